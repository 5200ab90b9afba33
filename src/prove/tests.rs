//! Holds the prover against brute force: every small document, on random small grammars.

mod baseline;

use std::sync::LazyLock;

use proptest::prelude::*;

use super::*;
use crate::instance::Xsi;
use crate::schema::Schema;
use crate::side::Side;
use crate::source::Source;
use crate::validator::Validator;
use crate::xml;

/// A content model that can be written in either language.
#[derive(Clone, Debug)]
enum Model {
    /// A name, and which of the definitions gives its content.
    Child(char, usize),
    Empty,
    Text,
    Value(&'static str),
    Attribute(&'static str),
    Join(char, Box<Model>, Box<Model>),
    Repeat(Box<Model>, u8, Option<u8>),
    /// Five members, so that the prover takes its shortcut for interleaves.
    All(Vec<Model>),
}

impl Model {
    fn compact(&self) -> String {
        match self {
            Self::Child(name, content) => format!("element {name} {{ d{content} }}"),
            Self::Empty => "empty".into(),
            Self::Text => "text".into(),
            Self::Value(text) | Self::Attribute(text) => (*text).into(),
            Self::Join(mark, a, b) => format!("({} {mark} {})", a.compact(), b.compact()),
            Self::Repeat(body, min, max) => format!(
                "({}){}",
                body.compact(),
                if *min > 0 {
                    '+'
                } else if max.is_some() {
                    '?'
                } else {
                    '*'
                }
            ),
            Self::All(members) => {
                format!("({})", members.iter().map(Self::compact).collect::<Vec<_>>().join(" & "))
            }
        }
    }

    fn xsd(&self) -> String {
        match self {
            Self::Child(name, content) => format!("<element name='{name}' type='t:d{content}'/>"),
            Self::Join('|', a, b) => format!("<choice>{}{}</choice>", a.xsd(), b.xsd()),
            Self::Join(_, a, b) => format!("<sequence>{}{}</sequence>", a.xsd(), b.xsd()),
            Self::Repeat(body, min, max) => {
                let max = max.map_or("unbounded".into(), |max| (min + max).to_string());
                format!("<sequence minOccurs='{min}' maxOccurs='{max}'>{}</sequence>", body.xsd())
            }
            _ => "<sequence/>".into(),
        }
    }
}

fn model() -> impl Strategy<Value = Model> {
    let attributes = [
        "attribute x { text }",
        "attribute x { '1' }",
        "attribute y { xsd:int }",
        "attribute * { '1' }+",
    ];
    let leaf = prop_oneof![
        10 => (proptest::sample::select(&['a', 'b', 'a', 'b', '*'][..]), 0..3usize).prop_map(|(name, content)| Model::Child(name, content)),
        2 => Just(Model::Empty),
        1 => Just(Model::Text),
        1 => proptest::sample::select(&["'1'", "xsd:int", "string ''"][..]).prop_map(Model::Value),
        3 => proptest::sample::select(attributes.to_vec()).prop_map(Model::Attribute),
    ];
    let counts = || (0..2u8, proptest::option::of(1..5u8));
    let all = proptest::collection::vec((0..4u8, counts()), 5).prop_map(|members| {
        let member = |(name, (kind, (min, max))): (char, (u8, _))| match (name, kind) {
            ('e', 0) => Model::Text,
            _ => Model::Repeat(Model::Child(name, 2).into(), if kind == 1 { min } else { 0 }, max),
        };
        Model::All("abcde".chars().zip(members).map(member).collect())
    });
    prop_oneof![12 => leaf, 1 => all].prop_recursive(3, 8, 2, move |inner| {
        prop_oneof![
            2 => (proptest::sample::select(&['|', '|', ',', ',', '&'][..]), inner.clone(), inner.clone()).prop_map(|(mark, a, b)| Model::Join(mark, a.into(), b.into())),
            1 => (inner, counts()).prop_map(|(body, (min, max))| Model::Repeat(body.into(), min, max)),
        ]
    })
}

/// Skips the check for ambiguity, which the grammar does not need.
fn schema(models: &[Model; 2], as_xsd: bool) -> Option<Schema> {
    let text = if as_xsd {
        let types = models.iter().enumerate().map(|(index, model)| {
            format!(
                "<complexType name='d{index}'><sequence>{}</sequence></complexType>",
                model.xsd().replace("'*'", "'c'")
            )
        });
        let body =
            types.collect::<String>() + "<complexType name='d2'/><element name='a' type='t:d0'/>";
        format!(
            "<x:schema xmlns:x='{}'>{}</x:schema>",
            xml::XSD_NS,
            body.replace('<', "<x:").replace("<x:/", "</x:").replace("t:d", "d")
        )
    } else {
        format!(
            "start = element a {{ d0 }} d0 = {} d1 = {} d2 = empty",
            models[0].compact(),
            models[1].compact()
        )
    };
    let source = Source::new("test", &text);
    Schema::lower(&source, crate::schema::Language::of(&source).ok()?, "test", &[]).ok()
}

/// All roots with up to four flat children, or up to two children that have some content.
static DOCUMENTS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let words = |letters: &[String], longest: usize| {
        let longer = |words: &Vec<String>| {
            Some(
                words
                    .iter()
                    .flat_map(|word| letters.iter().map(move |letter| format!("{word}{letter}")))
                    .collect(),
            )
        };
        std::iter::successors(Some(vec![String::new()]), longer)
            .take(longest + 1)
            .flatten()
            .collect::<Vec<String>>()
    };
    let flat = ["<a/>", "<b/>", "<c/>", "<d/>", "t"].map(String::from);
    let inner =
        [">", " x='1'>", " y='2'>", "> ", ">1", ">t", "><a/>", "><b/>", "><a/><b/>", "><b/><b/>"];
    let nested: Vec<String> = ["a", "b"]
        .iter()
        .flat_map(|name| inner.map(|inner| format!("<{name}{inner}</{name}>")))
        .collect();
    let plain = words(&flat, 4)
        .into_iter()
        .chain(words(&flat[..2], 6))
        .chain(words(&nested, 2))
        .map(|content| format!("<a>{content}</a>"));
    let attributes = [
        "",
        " x='1'",
        " x='t'",
        " y='2'",
        " z='1'",
        " x='1' y='1'",
        " x='t' y='2'",
        " x='1' z='1'",
    ];
    let contents = [words(&flat, 2), ["1", "2", " "].map(String::from).into()].concat();
    plain
        .chain(
            attributes.iter().flat_map(|set| {
                contents.iter().map(move |content| format!("<a{set}>{content}</a>"))
            }),
        )
        .collect()
});

proptest! {
    #![proptest_config(proptest::test_runner::Config { max_global_rejects: 100_000, ..crate::seeded_cases(600) })]

    #[test]
    fn the_prover_agrees_with_enumeration(first in [model(), model()], change in model(), place in 0..4usize, as_xsd in [proptest::bool::weighted(0.2); 2]) {
        let mut second = first.clone();
        second[place % 2] = if place < 2 { change } else { Model::Join('|', first[place % 2].clone().into(), change.into()) };
        let (Some(reference), Some(candidate)) = (schema(&first, as_xsd[0]), schema(&second, as_xsd[0] || as_xsd[1])) else {
            return Err(TestCaseError::reject("breaks a restriction of RELAX NG"));
        };
        let grammars = Pair { reference: &reference.grammar, candidate: &candidate.grammar };
        let proof = prove(grammars, &Universe { roots: Vec::new(), xsi: Xsi::Ignored });
        prop_assert!(proof.gaps.is_empty(), "{:?}", proof.gaps);

        let mut validators = Pair::new(|side| Validator::new(grammars[side]));
        let mut accepted_only_by = |text: &str| {
            let document = xml::parse(text).unwrap();
            Pair::new(|side| validators[side].accepts(document.root_element()).unwrap()).only(|&accepts| accepts)
        };
        let mut proved = Pair::<bool>::default();
        for difference in &proof.differences {
            let witness = difference.witness.to_xml();
            let upheld = accepted_only_by(&witness) == Some(difference.reading.difference.accepted_by);
            prop_assert!(upheld || difference.is_behind_another, "{witness} for {:?}", difference.reading);
            proved[difference.reading.difference.accepted_by] |= upheld;
        }
        for text in DOCUMENTS.iter() {
            let side: Option<Side> = accepted_only_by(text);
            prop_assert!(side.is_none_or(|side| proved[side]), "missed {text}, which only the {side:?} accepts");
        }
    }
}
