//! Identity constraints and IDs: chosen pairs, and random ones against brute force.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::instance::{Completer, Xsi};
use crate::schema::{Language, Schema};
use crate::side::Side;
use crate::source::Source;
use crate::validator::Validator;
use crate::xml;

fn schema(text: &str) -> Schema {
    let (text, language) = match text.starts_with('<') {
        true => {
            let body = text.replace('<', "<xs:").replace("<xs:/", "</xs:");
            (format!("<xs:schema xmlns:xs='{}'>{body}</xs:schema>", xml::XSD_NS), Language::Xsd)
        }
        false => (text.into(), Language::RelaxNg),
    };
    Schema::lower(&Source::new("test", &text), language, "test", &[]).unwrap()
}

/// What is known of the documents that only one side accepts.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Surplus {
    Nothing,
    Open,
    Shown,
}
use Surplus::{Nothing, Open, Shown};

/// Counts only the differences and gaps that `counts`, and only witnesses that hold.
fn surplus(
    grammars: Pair<&Grammar>,
    proof: &Proof,
    counts: impl Fn(DifferenceKind) -> bool,
) -> Pair<Surplus> {
    let mut validators = Pair::new(|side| Completer::new(grammars[side]));
    Pair::new(|side| {
        let mut known = match proof.gaps.iter().any(|gap| gap.accepted_by != Some(side.other())) {
            true => Open,
            false => Nothing,
        };
        for Witnessed { reading: Reading { difference, .. }, witness, .. } in &proof.differences {
            if difference.accepted_by == side && counts(difference.kind()) {
                let text = validators[side].write_consistent(witness);
                let holds = Side::BOTH
                    .iter()
                    .all(|&own| validators[own].validator.judge(&text) == Some(own == side));
                assert!(
                    holds || difference.kind() != DifferenceKind::Constraint,
                    "{text} for {difference:?}"
                );
                known = if holds || known == Shown { Shown } else { Open };
            }
        }
        known
    })
}

fn universe() -> Universe {
    Universe { roots: vec!["r".into()], xsi: Xsi::Ignored }
}

#[track_caller]
fn assert_surplus(reference: &str, candidate: &str, expected: [Surplus; 2]) {
    let schemas = Pair { reference: schema(reference), candidate: schema(candidate) };
    let grammars = Pair::new(|side| &schemas[side].grammar);
    let proof = prove(grammars, &universe());
    let found = surplus(grammars, &proof, |_| true);
    assert_eq!(
        [found.reference, found.candidate],
        expected,
        "{reference}\n{candidate}\n{:?}",
        proof.gaps
    );
}

fn root(children: &str, constraints: &str) -> String {
    format!(
        "<element name='r'><complexType><sequence>{children}</sequence></complexType>{constraints}</element>"
    )
}

fn many(name: &str, content: &str) -> String {
    format!(
        "<element name='{name}' minOccurs='0' maxOccurs='unbounded'><complexType>{content}</complexType></element>"
    )
}

fn attribute(name: &str, datatype: &str) -> String {
    format!("<attribute name='{name}' type='xs:{datatype}'/>")
}

fn required(name: &str, datatype: &str) -> String {
    attribute(name, datatype).replace("/>", " use='required'/>")
}

/// A keyref refers to the constraint called `key`.
fn constraint(kind: &str, selector: &str, fields: &str) -> String {
    let head = if kind == "keyref" { "name='reference' refer='key'" } else { "name='key'" };
    let fields: String =
        fields.split(',').map(|field| format!("<field xpath='{field}'/>")).collect();
    format!("<{kind} {head}><selector xpath='{selector}'/>{fields}</{kind}>")
}

#[test]
fn a_constraint_that_is_added_or_tightened_leaves_the_other_direction_proved() {
    let items = many("i", &(attribute("k", "int") + &required("m", "date")))
        + &many("j", &attribute("k", "int"));
    let with = |constraints: &str| root(&items, constraints);
    let unique = constraint("unique", "i", "@k");
    for (loose, strict) in [
        (String::new(), unique.clone()),
        (String::new(), constraint("key", "i", "@m,@k")),
        (unique.clone(), constraint("key", "i", "@k")),
        (unique.clone(), constraint("unique", "i|j", "@k")),
        (constraint("unique", "i", "@k,@m"), unique.clone()),
        (unique.clone(), unique.clone() + &constraint("keyref", "j", "@k")),
    ] {
        assert_surplus(&with(&loose), &with(&strict), [Shown, Nothing]);
    }
    assert_surplus(&with(&unique), &with(&constraint("unique", "i", "@m")), [Shown, Shown]);
    for (first, second) in [
        (unique.clone(), constraint("unique", ".//i", "./@k").replace("'key'", "'renamed'")),
        (constraint("unique", "i", "@m"), constraint("key", "i", "@m")),
        (constraint("unique", "i|j", "@k"), constraint("unique", "*", "@k")),
        (String::new(), constraint("key", "absent", "@k")),
    ] {
        assert_surplus(&with(&first), &with(&second), [Nothing, Nothing]);
    }
}

#[test]
fn what_a_field_sees_of_an_attribute_counts() {
    let unique = |attributes: &str| root(&many("i", attributes), &constraint("unique", "i", "@k"));
    let string = unique(&attribute("k", "string"));
    assert_surplus(&string, &unique(&attribute("k", "token")), [Shown, Nothing]);
    assert_surplus(&string, &unique(&attribute("k", "anySimpleType")), [Nothing, Nothing]);
    assert_surplus(
        &string,
        &unique("<attribute name='k' type='xs:string' default='x'/>"),
        [Shown, Open],
    );
    let open = "<anyAttribute processContents='skip'/>";
    assert_surplus(&unique(open), &unique(&(attribute("k", "string") + open)), [Shown, Open]);
    let aside = |datatype| {
        unique(&format!(
            "{}<attribute name='m' type='xs:{datatype}' default='{datatype}'/>",
            attribute("k", "int")
        ))
    };
    assert_surplus(&aside("string"), &aside("token"), [Nothing, Nothing]);

    let linked = |datatype| {
        let children = many("i", &required("k", "string")) + &many("j", &required("k", datatype));
        root(&children, &(constraint("key", "i", "@k") + &constraint("keyref", "j", "@k")))
    };
    assert_surplus(&linked("string"), &linked("anySimpleType"), [Shown, Open]);
}

#[test]
fn a_default_qname_is_its_namespace_and_not_its_prefix() {
    let with_default = |prefix: &str, ns: &str| {
        let field = format!(
            "<attribute name='k' type='xs:QName' xmlns:{prefix}='{ns}' default='{prefix}:a'/>"
        );
        root(&many("i", &field), &constraint("unique", "i", "@k"))
    };
    let first = with_default("p", "urn:one");
    assert_surplus(&first, &with_default("q", "urn:one"), [Nothing, Nothing]);
    assert_surplus(&first, &with_default("p", "urn:two"), [Open, Open]);
}

#[test]
fn what_a_field_sees_of_an_element_counts() {
    let keyed = |kind, field: &str| {
        root(&many("i", &format!("<sequence>{field}</sequence>")), &constraint(kind, "i", "f"))
    };
    let string = "<element name='f' type='xs:string'/>";
    let nillable = "<element name='f' type='xs:string' nillable='true'/>";
    assert_surplus(&keyed("key", string), &keyed("key", nillable), [Shown, Nothing]);
    assert_surplus(&keyed("unique", string), &keyed("unique", nillable), [Nothing, Nothing]);
    for other in [
        "<element name='f'><complexType mixed='true'/></element>",
        "<element name='f' type='xs:string' default='x'/>",
    ] {
        assert_surplus(&keyed("unique", string), &keyed("unique", other), [Shown, Open]);
    }
    let any = |process| {
        keyed("unique", &format!("<any namespace='##local' processContents='{process}'/>"))
    };
    assert_surplus(&any("skip"), &any("lax"), [Shown, Open]);
}

#[test]
fn a_reference_depends_on_every_key_that_it_can_find() {
    let (key, reference) = (constraint("key", "i", "@k"), constraint("keyref", "j", "@k"));
    let item = |name| many(name, &required("k", "int"));
    let group = |name: &str, key: &str| {
        format!(
            "<element name='{name}'><complexType><sequence>{}</sequence></complexType>{key}</element>",
            item("i")
        )
    };
    let other = key.replace("'key'", "'other'");
    let with = |a, b| root(&(group("a", a) + &group("b", b) + &item("j")), &reference);
    assert_surplus(&with(&key, &other), &with(&other, &key), [Shown, Shown]);
    assert_surplus(
        &with(&key, ""),
        &with(&key, "").replace("'key'", "'renamed'"),
        [Nothing, Nothing],
    );
}

#[test]
fn ids_and_references_are_checks_on_one_side() {
    let with = |id, reference| {
        root(&(many("i", &attribute("k", id)) + &many("j", &attribute("k", reference))), "")
    };
    assert_surplus(&with("NCName", "NCName"), &with("ID", "NCName"), [Shown, Nothing]);
    assert_surplus(&with("ID", "NCName"), &with("ID", "IDREF"), [Shown, Nothing]);
    assert_surplus(&with("ID", "NCName"), &with("ID", "ENTITY"), [Shown, Nothing]);
    assert_surplus(&with("NCName", "IDREF"), &with("ID", "IDREF"), [Shown, Shown]);
    assert_surplus("element r { xsd:NCName }", "element r { xsd:ENTITY }", [Shown, Nothing]);
    // Only XSD checks an ID that is an element's content, or limits an element to one ID.
    let element = root("<element name='i' type='xs:ID' maxOccurs='unbounded'/>", "");
    assert_surplus("element r { element i { xsd:ID }+ }", &element, [Shown, Nothing]);
    let globals = attribute("a", "ID") + &attribute("b", "ID");
    let both =
        format!("<element name='r'><complexType><anyAttribute/></complexType></element>{globals}");
    let two = "element r { attribute a { xsd:ID }?, attribute b { xsd:ID }?, string '' }";
    assert_surplus(two, &both, [Shown, Nothing]);
}

#[test]
fn witnesses_get_distinct_keys_and_targets_for_their_references() {
    let key = constraint("key", "i", "@k");
    let code = "<attribute name='k'><simpleType><restriction base='xs:string'><pattern value='[A-Z]{2}-[0-9]'/></restriction></simpleType></attribute>";
    for field in
        [code.into(), attribute("k", "date"), required("k", "unsignedByte"), required("k", "ID")]
    {
        let up_to = |most| root(&many("i", &field).replace("unbounded", most), &key);
        assert_surplus(&up_to("unbounded"), &up_to("40"), [Shown, Nothing]);
    }
    for (id, reference, constraints) in
        [("int", "int", key + &constraint("keyref", "j", "@k")), ("ID", "IDREF", String::new())]
    {
        let with = |extra: &str| {
            root(
                &(many("i", &required("k", id)) + &many("j", &(required("k", reference) + extra))),
                &constraints,
            )
        };
        assert_surplus(&with(&attribute("m", "int")), &with(""), [Shown, Nothing]);
    }
}

#[test]
fn what_is_written_alike_leaves_nothing_open() {
    let long = "<sequence maxOccurs='99999'><element name='a' type='xs:int'/><element name='b' type='xs:int'/></sequence>";
    let range = "xsd:double { minInclusive = '-0.25' maxInclusive = '0.25' }";
    let asserting = |test| root(&many("i", &format!("<assert test='{test}'/>")), "");
    for text in [
        root(long, ""),
        asserting("true()"),
        format!("element r {{ list {{ {range}, {range} }} }}"),
    ] {
        assert_surplus(&text, &text, [Nothing, Nothing]);
    }
    assert_surplus(&asserting("true()"), &asserting("false()"), [Open, Open]);
    let leaf = |name, datatype| format!("<element name='{name}' type='xs:{datatype}'/>");
    let at_least = long.replace("maxOccurs", "minOccurs='21000' maxOccurs");
    let before = |datatype| root(&(at_least.clone() + &leaf("c", datatype)), "");
    let proof = |a: &str, b: &str| {
        prove(Pair { reference: &schema(a).grammar, candidate: &schema(b).grammar }, &universe())
    };
    let Proof { differences, gaps, .. } = proof(&before("int"), &before("short"));
    assert_eq!((differences.len(), gaps.len()), (1, 0));
    let inside = |datatype| {
        root(
            &long.replace(&leaf("b", "int"), &long.replace("'a'", "'c'").replace("int", datatype)),
            "",
        )
    };
    assert_surplus(&inside("int"), &inside("short"), [Shown, Nothing]);
    let up_to = |most| root(&long.replace("99999", most), "");
    assert_surplus(&up_to("30"), &up_to("29"), [Shown, Nothing]);
    let beside = |datatype| root(&many("i", &(long.to_owned() + &attribute("k", datatype))), "");
    assert_surplus(&beside("int"), &beside("short"), [Shown, Nothing]);
}

const TYPES: [&str; 8] = ["string", "token", "int", "anySimpleType", "NCName", "ID", "ID", "IDREF"];

/// One of the parts from which [`assembled`] makes a schema.
fn part(index: usize) -> BoxedStrategy<String> {
    let value = |tag: &'static str, name: &'static str, extras: &'static [&'static str]| {
        (select(&TYPES[..]), select(extras)).prop_map(move |(datatype, extra)| {
            let extra = if datatype == "ID" && extra.contains("default") { "" } else { extra };
            let extra = if datatype == "int" { extra.replace("'a'", "'1'") } else { extra.into() };
            format!("<{tag} name='{name}' type='xs:{datatype}' {extra}/>")
        })
    };
    let any = |what: &'static str| {
        select(&["skip", "lax"][..])
            .prop_map(move |process| format!("<{what} processContents='{process}'/>"))
    };
    let paths = |kinds: &'static [&'static str], selectors: &'static [&'static str]| {
        let fields = select(&["@k", "@k", "@k", "f", "f", "@k|f", "@*", ".//f"][..]);
        (select(kinds), select(selectors), fields).prop_map(|(kind, selector, field)| match kind {
            "" => String::new(),
            kind => constraint(kind, selector, field),
        })
    };
    const SELECTORS: &[&str] = &["i", "i", "j", "i|j", "*", ".//j", "i/j"];
    match index {
        0 | 1 => prop_oneof![
            8 => value("attribute", "k", &["", "", "use='required'", "default='a'"]),
            1 => any("anyAttribute"),
        ]
        .boxed(),
        2 | 3 => prop_oneof![
            6 => value("element", "f", &["", "", "nillable='true'", "default='a'"]),
            1 => Just("<element name='f'><complexType mixed='true'/></element>".into()),
            1 => any("any"),
        ]
        .boxed(),
        4 => paths(&["unique", "key", "unique", ""], SELECTORS).boxed(),
        5 => paths(&["keyref", ""], SELECTORS).boxed(),
        _ => paths(&["unique", "key", "", ""], &["j", "."]).boxed(),
    }
}

/// An `r` holds `i` and `j`, and an `i` holds `j`. Each has an attribute `k` and a child `f`.
fn assembled([i_k, j_k, i_f, j_f, outer, reference, inner]: &[String; 7]) -> Schema {
    let content = |field: &str, more: &str, attribute: &str| {
        format!("<sequence><choice minOccurs='0'>{field}</choice>{more}</sequence>{attribute}")
    };
    let j = many("j", &content(j_f, "", j_k));
    // The reference finds the outer key if there is one, and otherwise the inner.
    let inner =
        if outer.is_empty() { inner.clone() } else { inner.replace("name='key'", "name='inner'") };
    let reference = if outer.is_empty() && inner.is_empty() { "" } else { reference };
    let nested = if i_f.contains("<any ") { "" } else { &j };
    let i = many("i", &content(i_f, nested, i_k));
    let i = format!("{}{inner}</element>", i.strip_suffix("</element>").unwrap());
    schema(&root(&(i + &j), &format!("{outer}{reference}")))
}

/// Every root with up to two children from a list of short ones.
static DOCUMENTS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let bodies = [
        ">",
        " k='a'>",
        " k=' a'>",
        " k='1'>",
        " k='01'>",
        "><f/>",
        "><f>a</f>",
        "><f>a </f>",
        "><f>1</f>",
        "><f>01</f>",
        " k='a'><f>a</f>",
        " k='b'><f>a</f>",
        " k='1'><f>2</f>",
    ];
    let named = |name: &str| bodies.map(|body| format!("<{name}{body}</{name}>"));
    let nested = ["<j k='a'/>", "<j k='1'/>", "<j k='a'/><j k='a'/>", "<j><f>a</f></j>"];
    let firsts = [
        &named("i")[..],
        &nested.map(|inner| format!("<i>{inner}</i>")),
        &named("j"),
        &[String::new()],
    ]
    .concat();
    let pairs = firsts.iter().enumerate().flat_map(|(index, first)| {
        firsts[index..].iter().map(move |second| format!("<r>{first}{second}</r>"))
    });
    pairs.collect()
});

proptest! {
    #![proptest_config(crate::seeded_cases(120))]

    #[test]
    fn no_difference_through_a_constraint_or_an_id_is_missed(
        first in std::array::from_fn::<_, 7, _>(part),
        changes in proptest::collection::vec((0..7usize).prop_flat_map(|index| (Just(index), part(index))), 1..3),
    ) {
        static PARSED: LazyLock<Vec<roxmltree::Document>> =
            LazyLock::new(|| DOCUMENTS.iter().map(|text| xml::parse(text).unwrap()).collect());
        let mut second = first.clone();
        changes.into_iter().for_each(|(index, part)| second[index] = part);
        let schemas = Pair { reference: assembled(&first), candidate: assembled(&second) };
        let grammars = Pair::new(|side| &schemas[side].grammar);
        let proof = prove(grammars, &universe());
        // A difference in the patterns must not cover for one in the rules.
        let known = surplus(grammars, &proof, |kind| kind == DifferenceKind::Constraint);
        let mut validators = Pair::new(|side| Validator::new(grammars[side]));
        for root in PARSED.iter().map(roxmltree::Document::root_element) {
            let accepts = Pair::new(|side| validators[side].accepts(root).unwrap());
            if let Some(side) = accepts.only(|&accepts| accepts) && validators[side.other()].matches(root).unwrap() {
                prop_assert!(known[side] != Nothing, "missed {}, which only the {side:?} accepts", root.document().input_text());
            }
        }
    }
}
