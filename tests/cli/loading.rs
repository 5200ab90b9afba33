//! Schemas as they are published: imports by address, catalogs, and documents as operands.

use serde_json::Value;

use super::{Folder, Ran, assert_upheld, findings, items, project_file};

const OWN: &str = "--engines lostcheck";
const ADDRESS: &str = "http://schemas.example/v1/units.xsd";

fn schema(attributes: &str, body: &str) -> String {
    format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:u='urn:units' {attributes}>\n{body}\n</schema>\n"
    )
}

fn units(base: &str) -> String {
    schema(
        "targetNamespace='urn:units'",
        &format!("<simpleType name='Mass'><restriction base='{base}'/></simpleType>"),
    )
}

fn importing(location: &str) -> String {
    schema(
        "",
        &format!("<import namespace='urn:units' {location}/><element name='load' type='u:Mass'/>"),
    )
}

/// `main.xsd` imports by address, and takes `load.xml` only if a schema of decimals stands in.
fn folder() -> Folder {
    Folder::new()
        .with("main.xsd", importing(&format!("schemaLocation='{ADDRESS}'")))
        .with("load.xml", "<load>1.5</load>")
}

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

fn notes(report: &Value) -> String {
    items(&report["notes"]).iter().map(|note| note.as_str().unwrap()).collect()
}

fn assert_all_engines_loaded(report: &Value) {
    for engine in items(&report["engines"]).iter().filter(|engine| !engine["version"].is_null()) {
        assert_eq!(items(&engine["problems"]), &[] as &[Value], "{engine}");
    }
}

#[test]
fn every_kind_of_catalog_entry_resolves() {
    let next = catalog(&format!(
        "<uri name='{ADDRESS}' uri='u.xsd'/><system systemId='{ADDRESS}' uri='u.xsd'/><public publicId='urn:units' uri='u.xsd'/>"
    ));
    for entries in [
        &format!("<uri name='{ADDRESS}' uri='lib/u.xsd'/>"),
        &format!("<system systemId='{ADDRESS}' uri='lib/u.xsd'/>"),
        &format!("<group xml:base='lib/'><uri name='{ADDRESS}' uri='u.xsd'/></group>"),
        "<rewriteURI uriStartString='http://' rewritePrefix='no/'/><rewriteURI uriStartString='http://schemas.example/' rewritePrefix='lib/'/>",
        "<rewriteSystem systemIdStartString='http://schemas.example/' rewritePrefix='lib/'/>",
        "<uriSuffix uriSuffix='/units.xsd' uri='lib/u.xsd'/>",
        "<systemSuffix systemIdSuffix='/units.xsd' uri='lib/u.xsd'/>",
        "<uri name='urn:units' uri='lib/u.xsd'/>",
        "<public publicId='urn:units' uri='lib/u.xsd'/>",
        "<delegateURI uriStartString='http://schemas.' catalog='lib/next.xml'/>",
        "<delegateSystem systemIdStartString='http://schemas.' catalog='lib/next.xml'/>",
        "<delegatePublic publicIdStartString='urn:' catalog='lib/next.xml'/>",
        "<nextCatalog catalog='c.xml'/><nextCatalog catalog='gone.xml'/><nextCatalog catalog='lib/next.xml'/>",
    ] {
        // The file beside the schema would reject the document: a catalog outranks it.
        let folder = folder()
            .with("units.xsd", units("integer"))
            .with("c.xml", catalog(entries))
            .with("lib/next.xml", &next)
            .with("lib/u.xsd", units("decimal"))
            .with("lib/v1/units.xsd", units("decimal"));
        let ran = folder.run("validate --schema main.xsd --catalog c.xml load.xml");
        assert_eq!(ran.code, 0, "{entries}: {}{}", ran.stdout, ran.stderr);
        assert!(
            ran.stderr.contains("note: lib") && ran.stderr.contains("stood in for"),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn the_environment_names_catalogs_and_only_a_named_one_must_exist() {
    let folder = folder()
        .with("my lib/c.xml", catalog(&format!("<uri name='{ADDRESS}' uri='u.xsd'/>")))
        .with("my lib/u.xsd", units("decimal"));
    let list = format!("gone.xml file://{}/my%20lib/c.xml", folder.path().display());
    let ran = Ran::of(
        folder.command("validate --schema main.xsd load.xml").env("XML_CATALOG_FILES", list),
    );
    assert_eq!(ran.code, 0, "{}", ran.stderr);
    for (name, cause) in
        [("gone.xml", "gone.xml: "), ("load.xml", "load.xml:1: it is not an XML catalog")]
    {
        let ran = folder.run(&format!("compare main.xsd main.xsd --catalog {name}"));
        assert!(ran.code == 2 && ran.stderr.contains(cause), "{}", ran.stderr);
    }
}

#[test]
fn a_file_stands_in_only_if_it_plainly_is_the_one() {
    let validate = |folder: Folder| folder.run("validate --schema main.xsd load.xml");
    for (name, why) in [
        ("units.xsd", "that name"),
        ("v1/units.xsd", "that name"),
        ("mass.xsd", "that target namespace"),
    ] {
        let ran = validate(folder().with(name, units("decimal")));
        assert_eq!(ran.code, 0, "{}", ran.stderr);
        assert!(
            ran.stderr.contains(&format!("{name} stood in for {ADDRESS}, since it has {why}")),
            "{}",
            ran.stderr
        );
    }
    let unlocated = folder().with("main.xsd", importing("")).with("mass.xsd", units("decimal"));
    assert_eq!(validate(unlocated).code, 0);
    for (folder, hint) in [
        (folder(), ""),
        (
            folder().with("units.xsd", schema("targetNamespace='urn:else'", "")),
            "units.xsd is not it",
        ),
        (folder().with("a.xsd", units("decimal")).with("b.xsd", units("int")), "a.xsd and b.xsd"),
    ] {
        let ran = validate(folder);
        assert_eq!(ran.code, 2);
        for part in [&format!("Download {ADDRESS} and save it as units.xsd"), "--catalog", hint] {
            assert!(ran.stderr.contains(part), "{}", ran.stderr);
        }
    }
}

#[test]
fn outside_engines_get_the_same_files() {
    // As XML Signature's schema does, this has a DOCTYPE with entities. Its include is a chameleon.
    let with_doctype = format!(
        "<!DOCTYPE schema PUBLIC '-//W3C//DTD XMLSchema 200102//EN' 'XMLSchema.dtd' [\n<!ATTLIST schema xmlns:u CDATA #FIXED 'urn:units'>\n<!ENTITY units 'urn:units'>\n<!ENTITY % p ''>]>\n{}",
        schema("targetNamespace='&units;'", "<include schemaLocation='../shared/mass.xsd'/>")
    );
    let main = importing(&format!(
        "schemaLocation='{ADDRESS}'/><import namespace='urn:units' schemaLocation='copy/units.xsd'/>
        <import namespace='http://www.w3.org/XML/1998/namespace' xml:base='http://www.w3.org/2001/' schemaLocation='xml.xsd'"
    ));
    let mut folder = Folder::new();
    for (release, base) in [("old", "decimal"), ("new", "integer")] {
        folder = folder
            .with(&format!("{release}/main.xsd"), &main)
            .with(&format!("{release}/units.xsd"), &with_doctype)
            .with(&format!("{release}/copy/units.xsd"), units("string"))
            .with(
                &format!("{release}/mass.xsd"),
                units(base).replace("targetNamespace='urn:units'", ""),
            );
    }
    let report = folder.json("compare old/main.xsd new/main.xsd --ignore-xsi");
    assert_all_engines_loaded(&report);
    assert_upheld(&report);
    assert_eq!(findings(&report, "schema-difference").len(), 1, "{report:#}");
    assert!(notes(&report).contains("new/mass.xsd stood in for ../shared/mass.xsd"));
}

#[test]
fn relax_ng_includes_by_address_in_both_syntaxes() {
    let rng = |body: &str| {
        format!("<grammar xmlns='http://relaxng.org/ns/structure/1.0'>{body}</grammar>")
    };
    let folder = Folder::new()
        .with(
            "a.rng",
            rng("<div xml:base='https://schemas.example/'><include href='base.rng'/></div>"),
        )
        .with("base.rng", rng("<start><externalRef href='parts/root.rng'/></start>"))
        .with("root.rng", rng("<start><element name='a'><empty/></element></start>"))
        .with("b.rnc", "include \"https://schemas.example/base.rnc\"")
        .with("base.rnc", "start = element a { text }");
    let report = folder.json("compare a.rng b.rnc");
    assert_all_engines_loaded(&report);
    assert_upheld(&report);
    assert_eq!(findings(&report, "schema-difference")[0]["accepted_by"], "candidate");
}

#[test]
fn one_file_for_two_addresses_is_pointed_out() {
    let newer = importing("schemaLocation='http://schemas.example/v2/units.xsd'");
    let folder = folder().with("new.xsd", newer).with("units.xsd", units("decimal"));
    let report = folder.json(&format!("compare main.xsd new.xsd {OWN}"));
    assert!(notes(&report).contains("one file stood in for both"), "{report:#}");
}

#[test]
fn drafts_are_operands_in_every_form() {
    let main = |kind| {
        schema(
            "targetNamespace='urn:a'",
            &format!(
                "<import namespace='urn:units' schemaLocation='units.xsd'/>\n<element name='load' type='u:Mass'/>\n<element name='tag' type='{kind}'/>"
            ),
        )
    };
    let other =
        |kind| schema("targetNamespace='urn:b'", &format!("<element name='extra' type='{kind}'/>"));
    let blocks = |kind| [main("int"), units("decimal"), other(kind)];
    let markdown = blocks("int").map(|block| format!("~~~ xml\n{block}~~~\n\n")).concat();
    let xml = blocks("long")
        .map(|block| format!("<sourcecode><![CDATA[\n{block}]]></sourcecode>\n"))
        .concat();
    let folder = Folder::new()
        .with("1.md", format!("---\ndocname: draft-a-01\n--- middle\n{markdown}"))
        .with("1.txt", format!("draft-a-01\n\n{}", blocks("int").join("\nAnd then:\n\n")))
        .with("2.xml", format!("<rfc docName='draft-a-02'>{xml}</rfc>"))
        .with("b/b.xsd", other("int"))
        .with("none.md", "No schema here.")
        .with("extra.xml", "<extra xmlns='urn:b'>1</extra>");
    let report = folder.json("compare 1.md 2.xml --ignore-xsi --engines libxml2");
    assert_all_engines_loaded(&report);
    let [widened] = findings(&report, "schema-difference")[..] else { panic!("{report:#}") };
    assert!(widened["witness"].as_str().unwrap().contains("extra"));
    assert_eq!(folder.run(&format!("compare 1.md 1.txt {OWN}")).code, 0);
    assert_eq!(folder.run(&format!("compare 1.txt b/b.xsd {OWN}")).code, 0);
    assert_eq!(folder.run("validate --schema 1.md extra.xml").code, 0);
    let ran = folder.run("compare none.md 1.md");
    assert!(ran.code == 2 && ran.stderr.contains("none.md: it is a document that holds no"));
}

#[test]
fn the_prose_of_a_markdown_draft_is_audited_and_its_includes_are_read() {
    let draft = "---\ndocname: draft-a-01\n--- middle\nIn &lt;findServiceRespponse&gt;:\n\n~~~\n{::include lost1.xsd}\n~~~\n";
    let folder =
        Folder::new().with("draft.md", draft).with("lost1.xsd", project_file("schemas/lost1.xsd"));
    let report = folder.json(&format!("check --draft draft.md {OWN}"));
    let is_slip =
        |finding: &&Value| finding["id"].as_str().unwrap().ends_with("/findServiceRespponse");
    let slip = findings(&report, "spec-conflict").into_iter().find(is_slip).unwrap();
    assert_eq!(slip["sites"][0]["line"], 4);
}
