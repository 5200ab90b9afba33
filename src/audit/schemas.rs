//! What is amiss in the schemas themselves, apart from the documents that they accept.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Sentence, conflict};
use crate::engine::Engines;
use crate::finding::{Citation, Finding, Impact};
use crate::grammar::{Grammar, ValueDecl};
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::source::Document;
use crate::words::{self, quoted};
use crate::xml::Name;

/// Elements that are declared, but cannot stand in any document that has one of the reference's roots.
pub fn unreachable(
    grammars: Pair<&Grammar>,
    labels: Pair<&str>,
    documents: &[&Document],
) -> Vec<Finding> {
    let roots = grammars.reference.root_names();
    let mut reached: BTreeSet<&Name> = BTreeSet::new();
    for grammar in grammars.iter() {
        let mut own_roots = grammar.pool.elements(grammar.start);
        own_roots.retain(|&id| grammar[id].names.listed().iter().any(|name| roots.contains(name)));
        reached.extend(
            grammar.reachable_from(own_roots).into_iter().flat_map(|id| grammar[id].names.listed()),
        );
    }
    let mut stranded: BTreeMap<&Name, Vec<Citation>> = BTreeMap::new();
    for side in Side::BOTH {
        for element in grammars[side].element_ids().map(|id| &grammars[side][id]) {
            if let Some(name) = element.names.single().filter(|name| !reached.contains(name)) {
                stranded.entry(name).or_default().push(Citation::new(
                    &element.site,
                    &name.local,
                    Some(side),
                ));
            }
        }
    }
    let finding = |(name, mut sites): (&Name, Vec<Citation>)| {
        let declaring = Side::BOTH
            .into_iter()
            .filter(|&side| sites.iter().any(|site| site.side == Some(side)))
            .map(|side| labels[side]);
        let title = format!(
            "<{name}> is declared in {}, but no message can contain it.",
            words::and(declaring)
        );
        let mention = documents
            .iter()
            .find_map(|document| super::sentence_with(document, &[&format!("<{name}>")]));
        let cite =
            |own: &Sentence| Citation::new(&own.site_of(&format!("<{name}>")), &name.local, None);
        sites.extend(mention.iter().map(cite));
        // The first is the reference's, if that declares it.
        let blamed = sites[0].side.unwrap_or(Side::Candidate);
        let notes = mention
            .map(|_| "The text describes it, so a message that follows the text is invalid.");
        let notes = Vec::from_iter(notes.map(Into::into));
        Finding { blamed, notes, ..conflict(&format!("unreachable/{name}"), title, sites) }
            .advising("Either allow it where it belongs, in both schemas, or remove it.")
    };
    stranded.into_iter().map(finding).collect()
}

fn attributes_by_owner(grammar: &Grammar) -> BTreeMap<(&Name, &Name), &ValueDecl> {
    let elements = grammar
        .reachable()
        .into_iter()
        .filter_map(|id| Some((grammar[id].names.single()?, grammar[id].content)));
    let owned = |(element, content)| {
        grammar.pool.attributes(content).into_iter().filter_map(move |id| {
            Some(((element, grammar[id].names.single()?), &grammar[id].value))
        })
    };
    elements.flat_map(owned).collect()
}

pub fn defaults(grammars: Pair<&Grammar>, labels: Pair<&str>) -> Vec<Finding> {
    let attributes = Pair::new(|side| attributes_by_owner(grammars[side]));
    let mut findings = Vec::new();
    for (key @ (element, attribute), &reference) in &attributes.reference {
        let Some(&candidate) = attributes.candidate.get(key) else { continue };
        let declared = Pair { reference, candidate };
        let value = |side: Side| declared[side].default_as(&reference.datatype);
        if value(Side::Reference) != value(Side::Candidate) {
            let said = Pair::new(|side| {
                format!(
                    "{} in {}",
                    declared[side].default_text().map_or("nothing".into(), quoted),
                    labels[side]
                )
            });
            let title = format!(
                "`{attribute}` on <{element}> defaults to {}, but to {}.",
                said.reference, said.candidate
            );
            let sites = Side::BOTH.map(|side| {
                Citation::new(&declared[side].site, &attribute.to_string(), Some(side))
            });
            let finding = conflict(&format!("default/{element}/{attribute}"), title, sites.into());
            let advice = format!("Give it the default that it has in {}.", labels.reference);
            findings.push(finding.advising(advice).with_impact(Impact::Interoperation));
        }
    }
    findings
}

/// Imports with no location. The engines are given the schema as printed, to see whether that matters.
pub fn imports(schema: &Schema, role: &str, engines: &Engines) -> Vec<Finding> {
    let relowered = (!schema.unlocated_imports.is_empty())
        .then(|| Schema::lower(&schema.source, schema.language, "printed", &[]).ok())
        .flatten();
    let attempts = relowered.map_or(Vec::new(), |mut as_printed| {
        as_printed.files.remove(0);
        engines.try_loading(&Arc::new(as_printed))
    });
    let refusing: Vec<_> =
        attempts.iter().filter(|(_, error)| error.is_some()).map(|(engine, _)| engine).collect();
    if refusing.is_empty() && !attempts.is_empty() {
        return Vec::new();
    }
    let finding = |import: &crate::xsd::UnlocatedImport| {
        let title = format!(
            "The {role} imports {} with no schemaLocation, so common validators cannot load it as printed.",
            import.namespace
        );
        let sites = vec![Citation::new(&import.site, &import.namespace, Some(Side::Candidate))];
        let tried = if refusing.is_empty() {
            String::new()
        } else {
            format!("{} refused it in this run. ", words::and(&refusing))
        };
        let id = format!(
            "import/{}/{}",
            role.to_lowercase().replace(' ', "-"),
            Name::new(&import.namespace, "").prefix()
        );
        conflict(&id, title, sites)
            .noting(format!(
                "{tried}For the comparison, a schema for that namespace was loaded first."
            ))
            .advising("Give the import a schemaLocation.")
    };
    schema.unlocated_imports.iter().map(finding).collect()
}
