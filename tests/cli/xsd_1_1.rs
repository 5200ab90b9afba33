//! Verdicts under a schema that uses XSD 1.1.

use crate::*;

fn statuses(schema: &str, documents: &[&str]) -> Vec<String> {
    let folder = Folder::new().with("a.xsd", xsd(schema));
    let add = |folder: Folder, (index, text): (usize, &&str)| {
        folder.with(&format!("d/{index}.xml"), text)
    };
    let report = documents.iter().enumerate().fold(folder, add).json("validate --schema a.xsd d");
    let status = |message: &Value| {
        format!("{} {}", message["status"].as_str().unwrap(), codes(message).join(" "))
    };
    items(&report["messages"]).iter().map(status).collect()
}

const ITEMS: &str =
    "<sequence><element name='i' type='xs:int' minOccurs='0' maxOccurs='3'/></sequence>";
const UNIQUE: &str = "<unique name='u'><selector xpath='i'/><field xpath='.'/></unique>";

#[test]
fn beside_assertions_the_grammar_decides() {
    let schema = format!(
        "<element name='r'><complexType>{ITEMS}<assert test='count(i) != 1'/></complexType>{UNIQUE}</element>"
    );
    assert_eq!(
        statuses(
            &schema,
            &["<r/>", "<r><i>1</i></r>", "<r><i>1</i><i>x</i></r>", "<r><i>1</i><i>01</i></r>"]
        ),
        [
            "valid ",
            "invalid schema-constraint",
            "invalid schema-value",
            "invalid schema-constraint"
        ]
    );
}

#[test]
fn open_content_is_the_crates_to_decide() {
    let open = "<openContent><any namespace='urn:x' processContents='skip'/></openContent>";
    let schema =
        format!("<element name='r'><complexType>{open}{ITEMS}</complexType>{UNIQUE}</element>");
    let statuses = statuses(
        &schema,
        &["<r><x xmlns='urn:x'/></r>", "<r><x/></r>", "<r><i>1</i><i>01</i></r>"],
    );
    let valid: Vec<bool> = statuses.iter().map(|status| status == "valid ").collect();
    assert_eq!(valid, [true, false, false], "{statuses:?}");
}
