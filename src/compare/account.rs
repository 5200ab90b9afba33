//! An account of the operands: all of them is compared, or the report says what is not.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::finding::{Citation, Novelty, Report, Undecided};
use crate::grammar::{ElementId, Grammar};
use crate::instance::{Sizes, Xsi};
use crate::prove::Universe;
use crate::schema::operand::{Loaded, Operand};
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::source::{Roots, Site, Source};
use crate::words;
use crate::xml;
use crate::xsd::COMPONENTS_ROOT;

#[derive(Default)]
pub struct Account {
    pub notes: Vec<String>,
    left_out: Vec<Undecided>,
}

impl Account {
    pub fn of(operands: Pair<&Operand>, loaded: &Pair<Loaded>) -> Self {
        let notes = loaded.iter().filter_map(|own| own.note.clone()).collect();
        let mut account = Self { notes, ..Self::default() };
        account.notes.dedup();
        let are_alike = operands.both(|own| matches!(own, Operand::Document(_)))
            && loaded.reference.schema.language == loaded.candidate.schema.language;
        for side in Side::BOTH {
            for why in operands[side].unread() {
                let what =
                    format!("what the {} brings in and was not read: {}", side.name(), why.message);
                account.leave_open(what, &why.site, None);
            }
            // Two documents answer for all their schemas. A file answers for its own namespace.
            let is_in_both = |own: &&Arc<Source>| {
                loaded[side.other()]
                    .left
                    .iter()
                    .any(|other| lines([&own.text]) == lines([&other.text]))
            };
            for left in loaded[side].left.iter().filter(|own| are_alike && !is_in_both(own)) {
                let what = format!(
                    "a further schema in the {} ({}), which was not compared, and which the {} does not print alike",
                    side.name(),
                    checksum(&lines([&left.text])),
                    side.other().name()
                );
                account.leave_open(what, &left.line(0), None);
            }
        }
        account
    }

    /// No document shows what a schema without a root defines, so both are given a root that does.
    /// What is then still in no document is undecided, unless both sides write it alike.
    pub fn reach_definitions(&mut self, schemas: &mut Pair<Arc<Schema>>, universe: &Universe) {
        let is_library =
            |side: &Side| universe.roots.is_empty() && !schemas[*side].grammar.libraries.is_empty();
        let libraries: Vec<Side> = Side::BOTH.into_iter().filter(is_library).collect();
        let Some(&first) = libraries.first() else {
            if schemas.both(|schema| !universe.has_document_of(&schema.grammar)) {
                self.leave_whole(
                    schemas,
                    &Side::BOTH,
                    "which accepts no document that was compared",
                );
            }
            return;
        };
        let mut why = "only two XSDs are compared by those".to_owned();
        if schemas.both(|schema| schema.language == Language::Xsd) {
            let namespaces = schemas.iter().flat_map(|own| own.grammar.libraries.clone());
            let namespaces = BTreeSet::from_iter(namespaces);
            let (roots, what) =
                match schemas.both(|own| own.source.surroundings.partners.is_empty()) {
                    true => (Roots::Components, format!("The {}", first.name())),
                    false => (
                        Roots::ComponentsIn(namespaces.iter().cloned().collect()),
                        format!(
                            "The schema for {}",
                            words::or(namespaces.iter().map(|ns| format!("\"{ns}\"")))
                        ),
                    ),
                };
            match Side::BOTH.map(|side| schemas[side].with_components_as_elements(&roots)) {
                [Ok(reference), Ok(candidate)] => {
                    *schemas = Pair { reference: reference.into(), candidate: candidate.into() };
                    self.leave_without_instance(schemas, universe.xsi);
                    return self.notes.push(format!(
                        "{what} has no root of its own, so each named type, group and attribute was compared as the content of a child of <{COMPONENTS_ROOT}>."
                    ));
                }
                [Err(error), _] | [_, Err(error)] => why = error.message,
            }
        }
        self.leave_whole(schemas, &libraries, &format!("which has no root: {why}"));
    }

    fn leave_whole(&mut self, schemas: &Pair<Arc<Schema>>, sides: &[Side], why: &str) {
        let texts = Pair::new(|side| lines(schemas[side].files.iter().map(|own| &own.source.text)));
        for &side in sides.iter().filter(|_| texts.reference != texts.candidate) {
            let (name, sum) = (side.name(), checksum(&texts[side]));
            let what = format!("the definitions of the {name} ({sum}), {why}");
            self.leave_open(what, &schemas[side].grammar.start_site, None);
        }
    }

    fn leave_without_instance(&mut self, schemas: &Pair<Arc<Schema>>, xsi: Xsi) {
        let all = Pair::new(|side| Definition::all(&schemas[side].grammar, xsi));
        for side in Side::BOTH {
            for (label, own) in &all[side] {
                let Some(text) = &own.without_instance else { continue };
                // Where the other side's has instances, the prover has shown them.
                let is_settled = |other: &Definition| {
                    other.without_instance.as_ref().is_none_or(|other| other == text)
                };
                let other = all[side.other()].get(label);
                if !other.is_some_and(is_settled) {
                    let what = format!(
                        "<{label}> of the {} ({}), which has no instance among the documents that were compared",
                        side.name(),
                        checksum(&lines([text]))
                    );
                    self.leave_open(what, own.site, other.is_none().then_some(side));
                }
            }
        }
    }

    fn leave_open(&mut self, construct: String, site: &Site, accepted_by: Option<Side>) {
        let site = Citation::new(site, "", None);
        self.left_out.push(Undecided { construct, site, accepted_by, novelty: Novelty::Unknown });
    }

    pub fn add_to(self, report: &mut Report) {
        report.notes.extend(self.notes);
        report.undecided.extend(self.left_out);
    }
}

/// A component of a library.
struct Definition<'g> {
    site: &'g Site,
    /// Its lines, if no document can show it.
    without_instance: Option<String>,
}

impl<'g> Definition<'g> {
    /// By the local name of the element that was made for each.
    fn all(grammar: &'g Grammar, xsi: Xsi) -> BTreeMap<&'g str, Self> {
        let sizes = Sizes::of(grammar, xsi);
        let definition = |id: ElementId| {
            let (label, site) = (&*grammar[id].names.single()?.local, grammar[id].site.original());
            let is_made = !std::ptr::eq(site, &grammar[id].site) && label != COMPONENTS_ROOT;
            let has_instance = is_made.then(|| sizes.element(id).exists())?;
            let without_instance = (!has_instance).then(|| lines([&written_at(site)]).join("\n"));
            Some((label, Self { site, without_instance }))
        };
        grammar.element_ids().filter_map(definition).collect()
    }
}

/// The XML element that starts at `site`.
fn written_at(site: &Site) -> String {
    let source = site.source();
    let span = source.parse_xml().ok().and_then(|tree| {
        tree.descendants().map(|node| node.range()).find(|span| span.start == site.offset())
    });
    source.text[span.unwrap_or(0..source.text.len())].into()
}

/// The lines of `texts` that hold anything, without their margins.
fn lines<'a>(texts: impl IntoIterator<Item = &'a String>) -> Vec<&'a str> {
    let all = texts.into_iter().flat_map(|text| text.lines()).map(xml::trim);
    all.filter(|line| !line.is_empty()).collect()
}

/// A baseline accepts an undecided point by its words, so those must change when the text does.
fn checksum(lines: &[&str]) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(lines.join("\n").as_bytes());
    format!("checksum {:08x}", crc.sum())
}
