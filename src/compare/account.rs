//! An account of the operands: all of them is compared, or the report says what is not.

use std::sync::Arc;

use crate::finding::{Citation, Novelty, Report, Undecided};
use crate::schema::operand::{Loaded, Operand};
use crate::schema::{Language, Schema};
use crate::side::{Pair, Side};
use crate::source::{Site, Source};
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
    pub fn give_roots(&mut self, schemas: &mut Pair<Arc<Schema>>) {
        let libraries: Vec<Side> =
            Side::BOTH.into_iter().filter(|&side| schemas[side].grammar.is_library).collect();
        let Some(&first) = libraries.first() else { return };
        let mut why = "only two XSDs are compared by those".to_owned();
        if schemas.both(|schema| schema.language == Language::Xsd) {
            match Side::BOTH.map(|side| schemas[side].with_components_as_elements()) {
                [Ok(reference), Ok(candidate)] => {
                    *schemas = Pair { reference: reference.into(), candidate: candidate.into() };
                    return self.notes.push(format!(
                        "The {} has no root of its own, so each named type, group and attribute was compared as the content of a child of <{COMPONENTS_ROOT}>.",
                        first.name()
                    ));
                }
                [Err(error), _] | [_, Err(error)] => why = error.message,
            }
        }
        let texts = Pair::new(|side| lines(schemas[side].files.iter().map(|own| &own.source.text)));
        for side in libraries.into_iter().filter(|_| texts.reference != texts.candidate) {
            let what = format!(
                "the definitions of the {} ({}), which has no root: {why}",
                side.name(),
                checksum(&texts[side])
            );
            self.leave_open(what, &schemas[side].grammar.start_site, None);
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
