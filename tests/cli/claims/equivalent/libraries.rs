//! A schema with no root is compared by its named types and groups.

use super::*;

const OPTIONS: &str = "--ignore-xsi --require backward";

/// Each definition with `VALUE` for a type, how a user's element takes it, and such an element.
const COMPONENTS: [(&str, &str, &str); 6] = [
    (
        "<simpleType name='c'><restriction base='VALUE'/></simpleType>",
        "<simpleType><restriction base='t:c'/></simpleType>",
        "<use>300</use>",
    ),
    (
        "<complexType name='c'><attribute name='n' type='VALUE'/></complexType>",
        "<complexType><complexContent><extension base='t:c'/></complexContent></complexType>",
        "<use n='300'/>",
    ),
    (
        "<complexType name='c' abstract='true'><attribute name='n' type='VALUE'/></complexType>",
        "<complexType><complexContent><extension base='t:c'/></complexContent></complexType>",
        "<use n='300'/>",
    ),
    (
        "<group name='c'><sequence><element name='n' type='VALUE'/></sequence></group>",
        "<complexType><group ref='t:c'/></complexType>",
        "<use><n xmlns='urn:parts'>300</n></use>",
    ),
    (
        "<attributeGroup name='c'><attribute name='n' type='VALUE'/></attributeGroup>",
        "<complexType><attributeGroup ref='t:c'/></complexType>",
        "<use n='300'/>",
    ),
    (
        "<attribute name='c' type='VALUE'/>",
        "<complexType><attribute ref='t:c'/></complexType>",
        "<use xmlns:t='urn:parts' t:c='300'/>",
    ),
];

fn library(definition: &str, value: &str) -> String {
    in_namespace("urn:parts", &definition.replace("VALUE", value))
}

#[test]
fn a_change_to_any_kind_of_named_component_is_found() {
    for (definition, usage, document) in COMPONENTS {
        let user = |file: &str| {
            let import = format!("<import namespace='urn:parts' schemaLocation='{file}'/>");
            xsd(&format!("{import}<element name='use' xmlns:t='urn:parts'>{usage}</element>"))
        };
        let folder = Folder::new()
            .with("old.xsd", library(definition, "xs:short"))
            .with("new.xsd", library(definition, "xs:byte"))
            .with("old-user.xsd", user("old.xsd"))
            .with("new-user.xsd", user("new.xsd"));
        assert!(accepts(&folder, "old-user.xsd", document), "{definition}");
        assert!(!accepts(&folder, "new-user.xsd", document), "{definition}");

        let (code, report) = compared(&folder, &format!("old.xsd new.xsd {OPTIONS}"));
        assert_eq!((code, items(&report["findings"]).len()), (1, 1), "{report:#}");
        assert!(has_note(&report, "has no root of its own"));
        assert_eq!(compared(&folder, &format!("new.xsd old.xsd {OPTIONS}")).0, 0, "{definition}");
        assert_eq!(compared(&folder, "old.xsd old.xsd").0, 0, "{definition}");
    }
}

#[test]
fn outside_engines_confirm_what_is_found_in_a_library() {
    let definition = COMPONENTS[3].0;
    let folder = Folder::new()
        .with("old.xsd", library(definition, "xs:short"))
        .with("new.xsd", library(definition, "xs:byte"));
    let report = folder.json("compare old.xsd new.xsd --count 50");
    assert_eq!(findings(&report, "schema-difference").len(), 1, "{report:#}");
    assert_upheld(&report);
}

#[test]
fn a_component_that_goes_breaks_and_one_that_comes_does_not() {
    let [first, second] = [0, 3].map(|at| COMPONENTS[at].0);
    let include =
        in_namespace("urn:parts", &format!("<include schemaLocation='one.xsd'/>{second}"));
    let folder = Folder::new()
        .with("one.xsd", library(first, "xs:int"))
        .with("both.xsd", include.replace("VALUE", "xs:int"));
    assert_eq!(compared(&folder, &format!("both.xsd one.xsd {OPTIONS}")).0, 1);
    assert_eq!(compared(&folder, &format!("one.xsd both.xsd {OPTIONS}")).0, 0);
}

#[test]
fn a_root_that_is_only_imported_or_abstract_does_not_hide_the_components() {
    for root in [
        "<import namespace='urn:other' schemaLocation='other.xsd'/>",
        "<element name='head' abstract='true'/>",
    ] {
        let definition = format!("{root}{}", COMPONENTS[3].0);
        let folder = Folder::new()
            .with("other.xsd", in_namespace("urn:other", "<element name='o' type='xs:int'/>"))
            .with("old.xsd", library(&definition, "xs:short"))
            .with("new.xsd", library(&definition, "xs:byte"));
        assert_eq!(compared(&folder, &format!("old.xsd new.xsd {OPTIONS}")).0, 1, "{root}");
    }
}

#[test]
fn a_library_is_held_to_its_baseline() {
    let definition = COMPONENTS[3].0;
    let run = "old.xsd new.xsd --baseline known.json";
    let mut folder = Folder::new()
        .with("old.xsd", library(definition, "xs:long"))
        .with("new.xsd", library(definition, "xs:short"));
    assert_eq!(compared(&folder, &format!("{run} --update-baseline")).0, 0);
    for (value, status) in [("xs:short", 0), ("xs:int", 0), ("xs:byte", 1)] {
        folder = folder.with("new.xsd", library(definition, value));
        assert_eq!(compared(&folder, run).0, status, "{value}");
    }
}

#[test]
fn relax_ng_without_a_root_is_undecided_unless_it_reads_the_same() {
    let grammar = |kind: &str| format!("start = notAllowed\nsize = element size {{ xsd:{kind} }}");
    let folder = Folder::new().with("old.rnc", grammar("int")).with("new.rnc", grammar("short"));
    let (code, report) = compared(&folder, "old.rnc new.rnc");
    assert_eq!((code, &report["verdict"]), (3, &"undecided".into()));
    assert!(report["undecided"][0]["construct"].as_str().unwrap().contains("has no root"));
    assert_eq!(compared(&folder, "old.rnc old.rnc").0, 0);

    let run = "old.rnc new.rnc --baseline known.json";
    assert_eq!(compared(&folder, &format!("{run} --update-baseline")).0, 0);
    assert_eq!(compared(&folder, run).0, 0);
    assert_eq!(compared(&folder.with("new.rnc", grammar("byte")), run).0, 3);
}

#[test]
fn findings_cite_the_definitions_and_not_the_root_that_was_made_for_them() {
    let [simple, group] = [0, 3].map(|at| COMPONENTS[at].0);
    let folder = Folder::new()
        .with("old.xsd", library(&format!("{simple}\n{group}"), "xs:int"))
        .with("new.xsd", library(simple, "xs:byte"));
    let (_, report) = compared(&folder, &format!("old.xsd new.xsd {OPTIONS}"));
    let sites = items(&report["findings"]).iter().flat_map(|own| items(&own["sites"]));
    let mut cited = Vec::from_iter(sites.map(|own| format!("{}:{}", own["file"], own["line"])));
    cited.sort();
    cited.dedup();
    assert_eq!(cited, [r#""new.xsd":1"#, r#""new.xsd":2"#, r#""old.xsd":2"#, r#""old.xsd":3"#]);
}

#[test]
fn what_is_abstract_is_compared_as_a_user_would_extend_it() {
    let member = "<element name='use' xmlns:t='urn:parts' substitutionGroup='t:head'/>";
    let group = "<element name='use' xmlns:t='urn:parts'><complexType><group ref='t:c'/></complexType></element>";
    let holding = |particle: &str| {
        format!(
            "<group name='c'><sequence>{particle}<element name='n' type='VALUE'/></sequence></group>"
        )
    };
    for (definition, usage, document) in [
        ("<element name='head' abstract='true' type='VALUE'/>".to_owned(), member.to_owned(), "<use>300</use>"),
        (
            "<element name='head' abstract='true'/>".to_owned() + &holding("<element ref='t:head'/>"),
            member.replace("'use'", "'mine'") + group,
            "<use><mine/><n xmlns='urn:parts'>300</n></use>",
        ),
        (
            "<complexType name='base' abstract='true'/>".to_owned() + &holding("<element name='b' type='t:base'/>"),
            "<complexType name='mine' xmlns:t='urn:parts'><complexContent><extension base='t:base'/></complexContent></complexType>".to_owned() + group,
            "<use xmlns:t='urn:parts' xmlns:i='http://www.w3.org/2001/XMLSchema-instance'><t:b i:type='mine'/><t:n>300</t:n></use>",
        ),
    ] {
        let mut folder = Folder::new();
        for (name, value) in [("old", "xs:short"), ("new", "xs:byte")] {
            let user = xsd(&format!("<import namespace='urn:parts' schemaLocation='{name}.xsd'/>{usage}"));
            folder = folder.with(&format!("{name}.xsd"), library(&definition, value)).with("user.xsd", user);
            assert_eq!(accepts(&folder, "user.xsd", document), name == "old", "{definition}");
        }
        let (code, report) = compared(&folder, "old.xsd new.xsd --require backward");
        assert_eq!(code, 1, "{definition}: {report:#}");
        let without_xsi = compared(&folder, &format!("old.xsd new.xsd {OPTIONS}")).0;
        assert_eq!(without_xsi, if document.contains("i:type") { 3 } else { 1 }, "{definition}");
        assert_eq!(compared(&folder, "old.xsd old.xsd --ignore-xsi").0, 0, "{definition}");
    }
}

#[test]
fn two_schemas_that_accept_nothing_are_undecided_unless_they_read_the_same() {
    let abstract_root = "<element name='use' type='t:c'/>".to_owned() + COMPONENTS[2].0;
    let endless = |kind: &str| {
        format!("start = use\nuse = element use {{ attribute n {{ xsd:{kind} }}, use }}")
    };
    let folder = Folder::new()
        .with("old.xsd", library(&abstract_root, "xs:short"))
        .with("new.xsd", library(&abstract_root, "xs:byte"))
        .with("old.rnc", endless("short"))
        .with("new.rnc", endless("byte"));
    for (ending, options) in [("xsd", ""), ("xsd", " --root use"), ("rnc", "")] {
        let (code, report) = compared(&folder, &format!("old.{ending} new.{ending}{options}"));
        assert_eq!(code, 3, "{report:#}");
        assert!(report["undecided"][0]["construct"].as_str().unwrap().contains("no document"));
        assert_eq!(compared(&folder, &format!("old.{ending} old.{ending}{options}")).0, 0);
    }
}
