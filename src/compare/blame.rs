//! Why an engine contradicts ours, found by experiment: the document is shrunk while that engine's
//! dissent lasts, and the value at fault is the one that ends it by being made plain.

use std::cell::{OnceCell, RefCell};

use super::tree_of;
use crate::engine::{
    EngineName, EngineVerdicts, LoadedSchema, Standing, Topic, Verdict, own_verdicts,
};
use crate::generate::shrink;
use crate::grammar::{Grammar, Place, ValueDecl};
use crate::instance::set_value;
use crate::schema::Language;
use crate::validator::{Problem, Validator};
use crate::xml::{Element, Literal, Name, XSI_NS};
use crate::xsd::{Compiled, Version};

const MOST_MADE_PLAIN: usize = 50;

/// The smallest document on which one engine still dissents.
#[derive(Clone)]
pub struct Blame {
    pub engine: EngineName,
    pub topic: Topic,
    pub document: String,
    pub verdicts: EngineVerdicts,
}

pub struct BlameFinder<'a> {
    loaded: &'a LoadedSchema<'a>,
    /// The `xsd-schema` crate, as a second opinion where libxml2 is the only outside engine.
    tie_breaker: OnceCell<Option<Compiled>>,
    validator: OnceCell<RefCell<Validator<'a>>>,
}

/// A document with one value made plain, and what that value was.
struct Plainer<'g> {
    document: Element,
    place: Place,
    declared: &'g ValueDecl,
    was: Literal,
}

impl<'a> BlameFinder<'a> {
    pub fn new(loaded: &'a LoadedSchema<'a>) -> Self {
        Self { loaded, tie_breaker: OnceCell::new(), validator: OnceCell::new() }
    }

    fn grammar(&self) -> &'a Grammar {
        &self.loaded.schema.grammar
    }

    /// One for each engine that dissents in `verdicts`.
    pub fn blames(&self, text: &str, verdicts: EngineVerdicts) -> Vec<Blame> {
        let Some(tree) = tree_of(text) else { return Vec::new() };
        verdicts
            .dissenters()
            .map(|engine| self.blame(engine, verdicts.ours() == Some(false), &tree, text))
            .collect()
    }

    /// Whether the verdicts on a document are no sign of a fault in lostcheck.
    pub fn excuses(&self, text: &str, verdicts: EngineVerdicts) -> bool {
        verdicts.standing() != Standing::Contradicted
            || self.overrules_libxml2(text, verdicts)
            || self.excuses_all(&self.blames(text, verdicts), verdicts)
    }

    /// The same, where the blames for `verdicts` have been found.
    pub fn excuses_all(&self, blames: &[Blame], verdicts: EngineVerdicts) -> bool {
        match blames {
            _ if verdicts.standing() != Standing::Contradicted => true,
            [only] => {
                only.topic.is_known_quirk_of(only.engine)
                    || self.overrules_libxml2(&only.document, only.verdicts)
            }
            // Engines that dissent for different reasons do not agree.
            _ => blames.iter().any(|blame| {
                blame.verdicts.standing() != Standing::Contradicted
                    || blame.topic != blames[0].topic
                    || blame.topic.is_left_open_by_the_specification()
            }),
        }
    }

    /// libxml2 strays in too many ways to speak against us alone. For RELAX NG there is nothing
    /// else to ask, and for XSD there is.
    fn overrules_libxml2(&self, text: &str, verdicts: EngineVerdicts) -> bool {
        let schema = &self.loaded.schema;
        let is_backed = || {
            let tie_breaker =
                self.tie_breaker.get_or_init(|| Compiled::new(&schema.files, Version::V1_0).ok());
            tie_breaker.as_ref().map(|tie_breaker| {
                tie_breaker
                    .with_validator(|objections| objections(&schema.as_published(text)).is_empty())
            }) == verdicts.ours()
        };
        let is_retyped = || tree_of(text).is_some_and(|tree| self.retypes_undeclared(&tree));
        verdicts.outside().all(|(engine, _)| engine == EngineName::Libxml2)
            && (schema.language == Language::RelaxNg || is_retyped() || is_backed())
    }

    /// For each text, our verdict and that of `engine`.
    fn verdicts(&self, engine: EngineName, texts: &[&str]) -> Vec<(Verdict, Verdict)> {
        let ours = own_verdicts(&self.loaded.schema, texts);
        ours.into_iter().zip(self.loaded.ask(engine, texts)).collect()
    }

    /// `tree` is `text` parsed, and `engine` gives the verdict `accepts` on it against ours.
    pub fn blame(&self, engine: EngineName, accepts: bool, tree: &Element, text: &str) -> Blame {
        let dissent = (Some(!accepts), Some(accepts));
        let keeps = |texts: &[&str]| {
            self.verdicts(engine, texts).into_iter().map(|own| own == dissent).collect::<Vec<_>>()
        };
        let blame = |topic, document: String| {
            let verdicts = self.loaded.judge(&[&document]).pop().unwrap_or_default();
            Blame { engine, topic, document, verdicts }
        };
        // The cause may be in how the text is written, which the tree does not keep.
        if keeps(&[&tree.to_xml()]) != [true] {
            return blame(self.topic(tree, text, None), text.into());
        }
        let mut document = shrink(tree.clone(), self.grammar(), keeps);
        let mut culprit = None;
        for _ in 0..MOST_MADE_PLAIN {
            let mut options = self.plainer(&document);
            let texts: Vec<String> = options.iter().map(|own| own.document.to_xml()).collect();
            let verdicts = self.verdicts(engine, &Vec::from_iter(texts.iter().map(String::as_str)));
            if let Some(bystander) = verdicts.iter().position(|&own| own == dissent) {
                document = options.swap_remove(bystander).document;
                continue;
            }
            let mended = verdicts.iter().position(|&own| own == (Some(true), Some(true)));
            culprit = mended.map(|index| options.swap_remove(index));
            break;
        }
        let text = document.to_xml();
        blame(self.topic(&document, &text, culprit), text)
    }

    /// What a dissent on this document would be about, going by its looks alone.
    pub fn likely_topic(&self, tree: &Element, text: &str) -> Topic {
        self.topic(tree, text, self.plainer(tree).into_iter().next())
    }

    fn plainer(&self, document: &Element) -> Vec<Plainer<'a>> {
        let outlines = self.grammar().outline(document).into_iter().enumerate();
        let values = outlines.flat_map(|(index, outline)| {
            outline.values.into_iter().map(move |value| (index, value))
        });
        let plainer =
            |(index, (place, value, declared)): (usize, (Place, Literal, &'a ValueDecl))| {
                let plain = declared.datatype.example().filter(|plain| plain.text != value.text)?;
                let document = document.edited(index, |element| set_value(element, &place, plain));
                Some(Plainer { document, place, declared, was: value })
            };
        values.filter_map(plainer).take(MOST_MADE_PLAIN).collect()
    }

    fn retypes_undeclared(&self, document: &Element) -> bool {
        let xsi_type = Name::new(XSI_NS, "type");
        let outlines = self.grammar().outline(document);
        let mut elements = document.descendants().into_iter().zip(outlines);
        elements.any(|(element, outline)| element.has_attribute(&xsi_type) && !outline.is_declared)
    }

    /// In a shrunk document, whatever is still unusual is there because the dissent needs it.
    fn topic(&self, document: &Element, text: &str, culprit: Option<Plainer>) -> Topic {
        let (elements, outlines) = (document.descendants(), self.grammar().outline(document));
        let validator = self.validator.get_or_init(|| Validator::new(self.grammar()).into());
        let broken = validator.borrow_mut().broken_rules(text).unwrap_or_default();
        match (broken.first(), culprit) {
            _ if text.contains("<![CDATA[") => Topic::Cdata,
            _ if text.contains("<!--") => Topic::Comment,
            (Some(Problem::Constraint(..)), _) => Topic::Constraints,
            (Some(_), _) => Topic::Identifiers,
            (_, Some(Plainer { place: Place::Attribute(name), .. })) if name.is_xsi() => Topic::Xsi,
            (_, Some(Plainer { declared, was, .. })) => Topic::of_value(declared, &was.text),
            _ if self.retypes_undeclared(document) => Topic::Undeclared,
            _ if elements.iter().flat_map(|own| &own.attributes).any(|(name, _)| name.is_xsi()) => {
                Topic::Xsi
            }
            _ if outlines
                .iter()
                .flat_map(|own| &own.values)
                .any(|(.., own)| own.datatype.has_role()) =>
            {
                Topic::Identifiers
            }
            _ if outlines.iter().any(|own| own.holds_constraints) => Topic::Constraints,
            _ => Topic::Structure,
        }
    }
}
