//! Verdicts of validators that others wrote.

use super::drawn::xmllint_accepts;
use crate::*;

/// Jing's verdict under RELAX NG, and xmllint's under an XSD. `schema` is a path in `folder`.
pub fn accepts(folder: &Folder, schema: &str, document: &str) -> bool {
    match schema.ends_with(".xsd") {
        true => xmllint_accepts(folder, schema, document),
        false => jing_accepts(folder, schema, document),
    }
}

/// Jing hands an XSD to Xerces, which follows an IDREF as xmllint does not.
pub fn jing_accepts(folder: &Folder, schema: &str, document: &str) -> bool {
    std::fs::write(folder.path().join("judged.xml"), document).unwrap();
    let syntax = schema.ends_with(".rnc").then_some("-c");
    let mut jing = Command::new("jing");
    let ran = Ran::of(jing.current_dir(folder.path()).args(syntax).args([schema, "judged.xml"]));
    let is_of_the_document = |line: &str| line.contains("judged.xml:") && !line.contains("fatal");
    assert!(ran.stdout.lines().all(is_of_the_document), "{}", ran.stdout);
    assert_eq!(ran.code == 0, ran.stdout.is_empty(), "{}", ran.stderr);
    ran.code == 0
}
