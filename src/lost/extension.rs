//! The extension schema against what the text says of its elements. Both main schemas skip those
//! elements, so this is a comparison of its own, on elements picked out of messages.

use std::sync::Arc;

use super::specification::Draft;
use super::{EXTENSION_NS, bundle};
use crate::audit::{self, Sentence};
use crate::compare::{Comparison, Progress};
use crate::engine::Engines;
use crate::files::Error;
use crate::finding::{Citation, ExtensionRun, Finding, Kind, Label, Report, Subject};
use crate::generate::Generated;
use crate::grammar::Grammar;
use crate::instance::Xsi;
use crate::prove::{Holder, Universe};
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::source::{Document, Source};
use crate::validator::Validator;
use crate::words;
use crate::xml::{self, Element};

pub const STEM: &str = "extension";
pub const LABELS: Pair<&str> = Pair { reference: "the text", candidate: "the extension schema" };

const ELEMENTS: [&str; 2] = ["asOf", "revalidateAfter"];
const GENERATED: usize = 300;

/// Whether a schema's text is meant to be the extension's, though it may not compile.
pub fn is_meant(text: &str, namespace: Option<&str>) -> bool {
    let declares = |name: &&str| text.contains(&format!("name=\"{name}\""));
    namespace.is_some_and(|own| own.to_ascii_lowercase().contains("plannedchange"))
        || ELEMENTS.iter().any(declares)
}

/// The grammar that the extension schema is held to.
pub struct Reference {
    schema: Arc<Schema>,
    origin: String,
}

impl Reference {
    pub fn given(source: &Arc<Source>) -> Result<Self, Error> {
        let schema = Schema::compile(source, "extension-reference", &[])?.into();
        Ok(Self { schema, origin: source.file.clone() })
    }

    /// Ours, in the namespace of `extension`, or a note on why it does not apply.
    pub fn ours(draft: &Draft, extension: &Grammar) -> Result<Self, String> {
        let roots = extension.root_names();
        let ours = roots.iter().find(|root| ELEMENTS.contains(&&*root.local));
        let is_defined = |name: &&str| match &draft.document {
            Some(document) => about(document, name).next().is_some(),
            None => ours.is_some(),
        };
        if !ELEMENTS.iter().all(is_defined) {
            let lacking = ELEMENTS.iter().filter(|name| !is_defined(name));
            return Err(format!(
                "The built-in reference for the extension does not apply, since {} does not define {}. The extension schema was only compiled; --ext-reference names a grammar to hold it to.",
                draft.name,
                words::or(lacking.map(|name| format!("<{name}>")))
            ));
        }
        let namespace = ours.or(roots.first()).map_or(EXTENSION_NS, |root| &root.ns);
        // Without a namespace the elements could not stand at an extension point.
        let namespace = Some(namespace).filter(|own| !own.is_empty()).unwrap_or(EXTENSION_NS);
        let bundled = bundle::extension_reference();
        let escaped = namespace.replace('\\', "\\x{5C}").replace('"', "\" ~ '\"' ~ \"");
        let text = (draft.document.iter().flat_map(dropped_from))
            .fold(bundled.text.clone(), |text, part| text.replace(part, ""))
            .replace(EXTENSION_NS, &escaped);
        let own = Self::given(&bundled.edited(text));
        own.map_err(|error| format!("The extension schema was only compiled: {error}."))
    }
}

fn about<'d>(document: &'d Document, name: &str) -> impl Iterator<Item = Sentence<'d>> {
    let tag = format!("<{name}>");
    document.prose().flat_map(audit::sentences).filter(move |sentence| sentence.has(&tag))
}

/// The parts of our grammar that the text no longer states, so that a conflict can be mended there too.
fn dropped_from(document: &Document) -> Vec<&'static str> {
    let zones = ["timezone", "time zone", "time-zone", "UTC", "offset"];
    let section = document.sections.iter().filter(|own| own.title.contains("asOf"));
    let of_as_of =
        section.flat_map(|own| audit::sentences(&own.prose)).chain(about(document, "asOf"));
    let mut of_zone = of_as_of.filter(|own| zones.iter().any(|zone| own.has(zone)));
    let is_loose = |own: &Sentence| {
        let is_firm = ["required", "must", "mandatory"].iter().any(|word| own.has(word));
        let waivers = ["optional", "not required", "without", "should", "recommended", "may "];
        own.has("not required") || (!is_firm && waivers.iter().any(|word| own.has(word)))
    };
    let parts = [
        (of_zone.any(|own| !is_loose(&own)), r#" { pattern = ".*(Z|[+\-][0-9]{2}:[0-9]{2})" }"#),
        (audit::sentence_with(document, &["NO-EXPIRATION"]).is_some(), r#" | "NO-EXPIRATION""#),
    ];
    parts.into_iter().filter(|(is_stated, _)| !is_stated).map(|(_, part)| part).collect()
}

/// Each outermost element of `message` that is in one of the grammar's namespaces.
pub fn pick(message: &str, grammar: &Grammar) -> Vec<Element> {
    let roots = grammar.root_names();
    let is_picked = |node: &xml::Node| {
        node.is_element() && roots.iter().any(|name| *name.ns == *xml::namespace_of(*node))
    };
    let Ok(tree) = xml::parse(message) else { return Vec::new() };
    let outermost = tree
        .descendants()
        .filter(|node| is_picked(node) && !node.ancestors().skip(1).any(|above| is_picked(&above)));
    outermost.map(Element::copy_of).collect()
}

pub struct Extension<'a> {
    pub draft: &'a Draft,
    pub schema: &'a Arc<Schema>,
    pub reference: Reference,
}

impl Extension<'_> {
    /// What the extension schema declares beyond the reference, which is not compared.
    pub fn note(&self) -> Option<String> {
        let known = self.reference.schema.grammar.root_names();
        let mut others = self.schema.grammar.root_names();
        others.retain(|name| !known.contains(name));
        let others = Vec::from_iter(others.iter().map(|name| format!("<{}>", name.local)));
        (!others.is_empty()).then(|| {
            format!(
                "The reference for the extension does not know {}, so nothing holds that to the text; --ext-reference names another grammar.",
                words::and(others)
            )
        })
    }

    pub fn compare(
        &self,
        messages: &[Generated],
        seed: u64,
        engines: &Engines,
        progress: Progress,
    ) -> (Report, ExtensionRun) {
        let schemas =
            Pair { reference: self.reference.schema.clone(), candidate: self.schema.clone() };
        let grammar = &self.reference.schema.grammar;
        let roots = grammar.root_names().iter().map(|name| name.expanded()).collect();
        // Every XSD allows xsi attributes, whatever the text says.
        let universe = Universe { roots, xsi: Xsi::Ignored };
        let picked_from = |message: &Generated| {
            let picked =
                pick(&message.text, grammar).into_iter().filter(|own| universe.contains(own));
            let document =
                |own: Element| Generated { text: own.to_xml(), origin: message.origin.clone() };
            Vec::from_iter(picked.map(document))
        };
        let curated: Vec<Generated> = messages.iter().flat_map(picked_from).collect();
        let (picked, origins) = (
            curated.len(),
            Pair { reference: &self.reference.origin, candidate: &self.draft.name },
        );
        let subjects = Pair::new(|side| Subject {
            label: Label::Named(LABELS[side]),
            origin: origins[side].clone(),
            language: schemas[side].language,
            files: schemas[side].files.clone(),
        });
        let count = Some(GENERATED);
        let (mut report, trials) =
            Comparison { schemas, subjects, universe, seed, count, curated, engines, progress }
                .run();
        for finding in report.findings.iter_mut().filter(|own| own.kind == Kind::SchemaDifference) {
            finding.sites.extend(
                self.draft
                    .document
                    .iter()
                    .flat_map(|own| stating(own, finding))
                    .collect::<Vec<_>>(),
            );
            if finding.differences.len() == 1 && lacks_only_a_zone(finding, grammar) {
                finding.title = "The extension schema accepts a time without a time zone in <asOf>; the text requires one.".into();
            }
        }
        let valid = trials.iter().filter(|own| own.verdicts[Side::Candidate].ours() == Some(true));
        (report, ExtensionRun { picked, generated: trials.len() - picked, valid: valid.count() })
    }
}

/// Whether the witness is an `<asOf>` that `reference` would accept with a time zone.
fn lacks_only_a_zone(finding: &Finding, reference: &Grammar) -> bool {
    let Some(witness) =
        finding.examples.first().filter(|_| finding.accepted_by == Some(Side::Candidate))
    else {
        return false;
    };
    let zoned = witness.document.replace("</asOf>", "Z</asOf>");
    Validator::new(reference).judge(&zoned) == Some(true)
}

/// The sentence that defines each element that `finding` is about.
fn stating(document: &Document, finding: &Finding) -> Vec<Citation> {
    let names = finding.differences.iter().map(|own| match &own.place.holder {
        Holder::Element(name) => name.local.to_string(),
        _ => own.what.key(),
    });
    let cite = |name: String| {
        let defining = about(document, &name).find(|sentence| sentence.has("define"));
        Some(defining.or_else(|| about(document, &name).next())?.cite(&format!("<{name}>")))
    };
    std::collections::BTreeSet::from_iter(names).into_iter().filter_map(cite).collect()
}
