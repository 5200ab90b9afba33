//! "Known" means proved known.

mod drawn;

use super::outside::{accepts, jing_accepts};
use crate::*;

/// A folder with a baseline of `old` against `new`, both with the given ending.
struct Accepted {
    folder: Folder,
    ending: &'static str,
}

impl Accepted {
    fn new(ending: &'static str, old: &str, new: &str, options: &str) -> Self {
        let folder = Folder::new().with(&format!("old.{ending}"), old);
        let accepted = Self { folder: folder.with(&format!("new.{ending}"), new), ending };
        let ran = accepted.run("new", &format!("{options} --update-baseline"));
        assert_eq!(ran.code, 0, "{}", ran.stderr);
        accepted
    }

    fn run(&self, candidate: &str, options: &str) -> Ran {
        let ending = self.ending;
        let line = format!(
            "compare old.{ending} {candidate}.{ending} --engines lostcheck --count 100 --baseline known.json --format json {options}"
        );
        self.folder.run(&Vec::from_iter(line.split_whitespace()).join(" "))
    }

    fn run_on(&self, newer: &str, options: &str) -> Ran {
        std::fs::write(self.folder.path().join(format!("newer.{}", self.ending)), newer).unwrap();
        self.run("newer", options)
    }

    fn assert_passes(&self, newer: &str, options: &str) {
        let ran = self.run_on(newer, options);
        assert_eq!(ran.code, 0, "{newer}: {}", ran.stdout);
    }

    /// By Jing, `document` tells `newer` from the reference, and did not tell the accepted one from it.
    fn assert_fails(&self, newer: &str, options: &str, document: &str) {
        let ran = self.run_on(newer, options);
        let verdicts = ["old", "new", "newer"]
            .map(|name| jing_accepts(&self.folder, &format!("{name}.{}", self.ending), document));
        assert!(
            verdicts[0] == verdicts[1] && verdicts[1] != verdicts[2],
            "{document}: {verdicts:?}"
        );
        assert_eq!(ran.code, 1, "{newer}: {}", ran.stdout);
    }
}

/// Takes an entry out of `known.json`, and gives its title.
fn withdraw(folder: &Folder, entry: usize) -> Value {
    let mut stored: Value = serde_json::from_str(&folder.read("known.json")).unwrap();
    let title = stored["findings"].as_array_mut().unwrap().remove(entry)["title"].take();
    std::fs::write(folder.path().join("known.json"), stored.to_string()).unwrap();
    title
}

fn new_titles(report: &Value) -> Vec<&Value> {
    let new = items(&report["findings"]).iter().filter(|own| own["baseline"] == "new");
    new.map(|own| &own["title"]).collect()
}

fn holding(name: &str, content: &str, rules: &str) -> String {
    format!(
        "<element name='{name}'><complexType><sequence>{content}</sequence></complexType>{rules}</element>"
    )
}

fn rows(name: &str, kind: &str) -> String {
    format!(
        "<element name='{name}' minOccurs='0' maxOccurs='unbounded'><complexType><attribute name='tag' type='xs:{kind}'/><attribute name='age' type='xs:int'/></complexType></element>"
    )
}

/// `head` is the constraint's kind, name and any key that it refers to.
fn rule(head: &str, selector: &str, fields: &str) -> String {
    let head = Vec::from_iter(head.split(' '));
    let refer = head.get(2).map(|key| format!(" refer='{key}'")).unwrap_or_default();
    let fields = String::from_iter(fields.split(' ').map(|it| format!("<field xpath='{it}'/>")));
    let (kind, name) = (head[0], head[1]);
    format!("<{kind} name='{name}'{refer}><selector xpath='{selector}'/>{fields}</{kind}>")
}

fn farm_of(kind: &str, rules: &str) -> String {
    xsd(&holding("farm", &["cow", "pig", "vet"].map(|name| rows(name, kind)).concat(), rules))
}

fn farm(rules: &str) -> String {
    farm_of("string", rules)
}

const TWO_COWS: &str = "<farm><cow tag='x' age='1'/><cow tag='x' age='2'/></farm>";

#[test]
fn a_constraint_that_loosens_further_is_new() {
    let unique = |selector, fields| farm(&rule("unique u", selector, fields));
    let accepted = Accepted::new("xsd", &unique("cow|pig", "@tag"), &unique("cow", "@tag"), "");
    for newer in [farm(""), unique("pig", "@tag"), unique("cow", "@tag @age")] {
        accepted.assert_fails(&newer, "", TWO_COWS);
    }
    accepted.assert_passes(&unique("./cow", "@tag"), "");
    accepted.assert_passes(&unique("pig|cow", "@tag"), "");
    let apart = rule("unique u", "cow", "@tag") + &rule("unique v", "pig", "@tag");
    accepted.assert_passes(&farm(&apart), "");
}

#[test]
fn a_constraint_that_tightens_further_is_new() {
    let unique = |selector| rule("unique u", selector, "@tag");
    let accepted = Accepted::new("xsd", &farm(""), &farm(&unique("cow")), "");
    for (newer, document) in [
        (farm(&unique("cow|pig")), "<farm><cow tag='x'/><pig tag='x'/></farm>"),
        (farm(&rule("key u", "cow", "@tag")), "<farm><cow/></farm>"),
        (farm_of("token", &unique("cow")), "<farm><cow tag='x'/><cow tag='x '/></farm>"),
    ] {
        accepted.assert_fails(&newer, "", document);
    }
    accepted.assert_passes(&farm(&rule("unique u", "cow", "@tag @age")), "");
}

#[test]
fn a_constraint_may_be_restyled_or_partly_mended() {
    let key = farm(&rule("key k", "cow|pig|vet", "@tag"));
    let accepted = Accepted::new("xsd", &farm(""), &key, "");
    for (head, selector) in
        [("key other", "*"), ("key k", ".//*"), ("unique k", "cow|pig|vet"), ("key k", "pig")]
    {
        accepted.assert_passes(&farm(&rule(head, selector, "@tag")), "");
    }
}

#[test]
fn the_same_constraint_on_a_namesake_is_new() {
    let barns = |north: &str, south: &str| {
        let barn = |side, rules| holding(side, &holding("barn", &rows("cow", "string"), rules), "");
        xsd(&holding("farm", &(barn("north", north) + &barn("south", south)), ""))
    };
    let [u, v] = ["unique u", "unique v"].map(|head| rule(head, "cow", "@tag"));
    let document = "<farm><north><barn/></north><south><barn><cow tag='x'/><cow tag='x'/></barn></south></farm>";
    let accepted = Accepted::new("xsd", &barns("", ""), &barns(&u, ""), "");
    accepted.assert_fails(&barns(&u, &v), "", document);
    accepted.assert_fails(&barns("", &u), "", document);
    accepted.assert_passes(&barns(&v, ""), "");
}

#[test]
fn a_constraint_that_moves_up_is_new_and_one_that_moves_down_is_a_mend() {
    let barns = |inner: &str, outer: &str| {
        let barn = holding("barn", &rows("cow", "string"), inner);
        xsd(&holding("farm", &barn.replacen("'barn'", "'barn' maxOccurs='2'", 1), outer))
    };
    let [none, narrow] = ["".into(), rule("unique u", "cow", "@tag")].map(|own| barns(&own, ""));
    let document = "<farm><barn><cow tag='x'/></barn><barn><cow tag='x'/></barn></farm>";
    for selector in ["barn/cow", ".//cow"] {
        let wide = barns("", &rule("unique u", selector, "@tag"));
        Accepted::new("xsd", &none, &narrow, "").assert_fails(&wide, "", document);
        Accepted::new("xsd", &none, &wide, "").assert_passes(&narrow, "");
    }
}

#[test]
fn a_constraint_on_one_parent_does_not_stand_for_a_holder_that_has_another() {
    let schema = |inner: &str, outer: &str| {
        let barn = holding("barn", &rows("cow", "string"), inner);
        let side = |name, rules| holding(name, "<group ref='g'/>", rules);
        let farm = holding("farm", &(side("north", outer) + &side("south", "")), "");
        xsd(&format!("{farm}<group name='g'><sequence>{barn}</sequence></group>"))
    };
    let north = schema("", &rule("unique u", "barn/cow", "@tag"));
    let document = "<farm><north><barn/></north><south><barn><cow tag='x'/><cow tag='x'/></barn></south></farm>";
    let accepted = Accepted::new("xsd", &schema("", ""), &north, "");
    accepted.assert_fails(&schema(&rule("unique u", "cow", "@tag"), ""), "", document);
}

#[test]
fn a_reference_to_another_key_is_new() {
    let keys = rule("key cows", "cow", "@tag") + &rule("key pigs", "pig", "@tag");
    let referring = |head| farm(&(keys.clone() + &rule(head, "vet", "@tag")));
    let accepted = Accepted::new("xsd", &farm(&keys), &referring("keyref r cows"), "");
    let document = "<farm><cow tag='x'/><vet tag='x'/></farm>";
    accepted.assert_fails(&referring("keyref r pigs"), "", document);
    accepted.assert_passes(&referring("keyref s cows"), "");
}

#[test]
fn an_id_that_takes_another_role_is_new() {
    let with = |cow, pig| xsd(&holding("farm", &(rows("cow", cow) + &rows("pig", pig)), ""));
    let accepted = Accepted::new("xsd", &with("NCName", "NCName"), &with("ID", "NCName"), "");
    accepted.assert_fails(&with("IDREF", "NCName"), "", "<farm><cow tag='x'/></farm>");
    accepted.assert_fails(&with("ID", "ID"), "", "<farm><cow tag='x'/><pig tag='x'/></farm>");
    accepted.assert_passes(&with("ID", "NCName").replace("><", ">\n<"), "");

    let with = |cow: &str, pig: &str| {
        format!(
            "element farm {{ element cow {{ attribute tag {{ xsd:{cow} }} }}*, element pig {{ attribute tag {{ xsd:{pig} }} }}* }}"
        )
    };
    let accepted = Accepted::new("rnc", &with("ID", "ID"), &with("ID", "NCName"), "");
    let document = "<farm><cow tag='x'/><cow tag='x'/></farm>";
    accepted.assert_fails(&with("NCName", "NCName"), "", document);
}

#[test]
fn an_entry_that_is_taken_out_is_new_though_another_reads_alike() {
    let schema = |first: &str, second: &str| {
        let named =
            |holder, kind| holding(holder, &format!("<element name='size' type='xs:{kind}'/>"), "");
        xsd(&holding("farm", &(named("barn", first) + &named("field", second)), ""))
    };
    let new = schema("byte", "language");
    for entry in 0..2 {
        let accepted = Accepted::new("xsd", &schema("long", "Name"), &new, "--ignore-xsi");
        let title = withdraw(&accepted.folder, entry);
        for newer in [new.clone(), new.replace("><", ">\n<")] {
            let ran = accepted.run_on(&newer, "--ignore-xsi");
            assert_eq!((ran.code, new_titles(&ran.json())), (1, vec![&title]));
        }
    }
}

#[test]
fn what_only_another_root_or_xsi_shows_is_new() {
    let schema = |barn: &str, field: &str, spare: &str| {
        let root = |name, kind| {
            let size = format!("<element name='size' type='xs:{kind}'/>");
            holding(name, &holding("floor", &size, ""), "")
        };
        let spare =
            format!("<simpleType name='spare'><restriction base='xs:{spare}'/></simpleType>");
        xsd(&[root("barn", barn), root("field", field), spare].concat())
    };
    let (old, narrow) = (schema("int", "int", "int"), "--ignore-xsi --root barn");
    let new = schema("byte", "byte", "int");
    let accepted = Accepted::new("xsd", &old, &new, narrow);
    let document = "<field><floor><size>300</size></floor></field>";
    assert!(accepts(&accepted.folder, "old.xsd", document));
    assert!(!accepts(&accepted.folder, "new.xsd", document));
    for wider in
        ["--ignore-xsi", "--ignore-xsi --root field", "--ignore-xsi --root barn --root field"]
    {
        assert_eq!(accepted.run("new", wider).code, 1, "{wider}");
    }

    let new = schema("byte", "int", "byte");
    let accepted = Accepted::new("xsd", &old, &new, narrow);
    accepted.assert_passes(&new, "--ignore-xsi");
    assert_eq!(accepted.run("new", "--root barn").code, 1);
    Accepted::new("xsd", &old, &new, "").assert_passes(&new, narrow);
}

#[test]
fn a_choice_of_names_that_moves_is_new() {
    let schema = |names: [&str; 3]| {
        let children = names.map(|names| format!("element {names} {{ empty }}"));
        format!("element farm {{ {} }}", children.join(", "))
    };
    let (old, new) = (schema(["cow", "vet", "cow"]), schema(["cow", "cow|pig", "cow"]));
    let accepted = Accepted::new("rnc", &old, &new, "");
    for (names, document) in [
        (["cow|pig", "cow", "cow"], "<farm><pig/><cow/><cow/></farm>"),
        (["cow", "cow", "cow|pig"], "<farm><cow/><cow/><pig/></farm>"),
    ] {
        accepted.assert_fails(&schema(names), "", document);
    }
    accepted.assert_passes(&schema(["cow", "pig|cow", "cow"]), "");
}

#[test]
fn the_stored_schema_keeps_the_lines_around_a_comment_in_a_value() {
    let schema = |value: &str| {
        format!(
            "<element name='sign' xmlns='http://relaxng.org/ns/structure/1.0'>\n<value type='string'>{value}</value></element>"
        )
    };
    let commented = schema("no\n  <!-- why -->\nentry");
    let accepted = Accepted::new("rng", &schema("open"), &commented, "");
    accepted.assert_fails(&schema("no\nentry"), "", "<sign>no\nentry</sign>");
    accepted.assert_passes(&schema("no\n  \nentry"), "");
}

#[test]
fn a_namespace_may_be_mended_while_the_rest_stays_known() {
    let schema = |namespace: &str, kind: &str| {
        format!(
            "default namespace = '{namespace}' element farm {{ element size {{ xsd:{kind} }} }}"
        )
    };
    let old = schema("urn:v1", "long");
    let accepted = Accepted::new("rnc", &old, &schema("urn:v2", "short"), "");
    for (namespace, kind, status) in [
        ("urn:v1", "short", 0),
        ("urn:v1", "int", 0),
        ("urn:v2", "int", 0),
        ("urn:v1", "byte", 1),
        ("urn:v2", "byte", 1),
        ("urn:v3", "short", 1),
    ] {
        assert_eq!(
            accepted.run_on(&schema(namespace, kind), "").code,
            status,
            "{namespace} {kind}"
        );
    }
    let accepted = Accepted::new("rnc", &old, &schema("urn:v1", "short"), "");
    let moved = schema("urn:v2", "short");
    assert_eq!(new_titles(&accepted.run_on(&moved, "").json()).len(), 1);
    accepted.assert_passes(&moved, "--map-namespace urn:v1=urn:v2");
}
