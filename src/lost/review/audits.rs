//! Looks for conflicts among the draft, the RFC and their schemas.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::compiled::{Attempt, Compiled};
use super::{DRAFT_ID, Review};
use crate::audit::{self, Audited, Declared, Description, Judge, Vocabulary};
use crate::finding::{Checked, Citation, Condition, EXTENSION_PREFIX, Finding, Report, Role};
use crate::grammar::Grammar;
use crate::lost::checker::LostChecker;
use crate::lost::specification::{LABELS, STEM};
use crate::lost::{extension, poll, rules};
use crate::prove::{self, Universe};
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::source::{Document, Source, Surroundings};
use crate::validate::Checker;

pub struct Auditor<'a> {
    pub review: &'a Review<'a>,
    pub compiled: &'a Compiled,
}

impl Auditor<'_> {
    pub fn run(&self, report: &mut Report) {
        let Review { draft, rfc, engines, .. } = self.review;
        report.findings.extend(self.compiled.both().iter().flat_map(|both| self.schemas(both)));
        let imports = |schema: &Arc<Schema>| audit::imports(schema, "extension schema", engines);
        report.findings.extend(self.compiled.extension().into_iter().flat_map(imports));
        let interface = draft.openapi.as_ref().map(|own| poll::audit(own, draft.document.as_ref()));
        let description = interface.as_ref().and_then(|own| own.description.as_ref());

        let rfc_id = audit::stable_name(&rfc.name);
        let documents = [
            (Side::Candidate, &draft.document, &draft.name, DRAFT_ID),
            (Side::Reference, &rfc.document, &rfc.name, &rfc_id),
        ];
        for (side, document, name, id) in documents {
            let Some(document) = document else {
                report.account.unexamined.extend(audit::id_prefixes(id));
                continue;
            };
            let first = report.findings.len();
            self.document(Audited { document, name, id }, description, report);
            report.findings[first..].iter_mut().for_each(|own| own.blamed = side);
            report.account.documents.push(id.into());
        }
        let is_examined = interface.as_ref().is_some_and(|own| own.is_examined);
        interface.into_iter().for_each(|own| report.record(own.checked));
        self.restatement(&rfc_id, report);

        let is_sound = self.compiled.extension().is_some();
        let unexamined = &mut report.account.unexamined;
        unexamined.extend((!is_examined).then(|| poll::ID_PREFIX.into()));
        unexamined.extend(report.extension.is_none().then(|| EXTENSION_PREFIX.into()));
        unexamined.extend((!is_sound).then(|| "spec-conflict/import/extension-schema/".into()));
        // The text and the examples are judged by the schemas and the description.
        let is_broken = |own: &&crate::finding::Accounted| {
            matches!(own.identity.role, Role::Schema | Role::Interface)
                && matches!(own.status, Condition::Invalid | Condition::Malformed)
        };
        if !is_sound || !is_examined || report.account.blocks.iter().any(|own| is_broken(&own)) {
            unexamined.extend(audit::id_prefixes(DRAFT_ID));
        }
    }

    fn schemas(&self, schemas: &Pair<Arc<Schema>>) -> Vec<Finding> {
        let Review { draft, rfc, engines, .. } = self.review;
        let grammars = Pair::new(|side| &schemas[side].grammar);
        let documents: Vec<_> = rfc.document.iter().chain(&draft.document).collect();
        [
            audit::unreachable(grammars, LABELS, &documents),
            audit::defaults(grammars, LABELS),
            audit::imports(&schemas.candidate, "XSD", engines),
        ]
        .concat()
    }

    /// The schemas of `document` that have no part in the comparisons.
    fn other_schemas(&self, audited: Audited) -> (Vec<Checked>, Vec<Arc<Schema>>) {
        let Review { draft, rfc, .. } = self.review;
        let taken = [&draft.xsd, &draft.extension, &rfc.restatement].into_iter().flatten();
        let taken = Vec::from_iter(taken.chain([&rfc.schema]));
        let catalogs = rfc.schema.surroundings.catalogs.clone();
        let neighbours = schemas_of(audited.document).chain(draft.xsd.iter().cloned());
        let mut surroundings = Surroundings { catalogs, ..Surroundings::default() };
        for source in neighbours {
            if surroundings.neighbours.iter().all(|own| !own.is(&source)) {
                surroundings.neighbours.push(source);
            }
        }
        audit::compile_others(audited, &taken, &surroundings)
    }

    fn document(&self, audited: Audited, description: Option<&Description>, report: &mut Report) {
        let (mut checked, others) = self.other_schemas(audited);
        let compiled = self.compiled;
        let named = [
            (LABELS.reference, compiled.main(Side::Reference)),
            (LABELS.candidate, compiled.main(Side::Candidate)),
            (extension::LABELS.candidate, compiled.extension()),
        ];
        let named =
            named.into_iter().filter_map(|(label, schema)| Some((label.to_owned(), schema?)));
        let others = others.iter().map(|schema| {
            let roots = schema.grammar.root_names();
            let namespace = roots.first().map(|root| &*root.ns).filter(|own| !own.is_empty());
            (audit::schema_name(schema.language.name(), namespace), schema)
        });
        let vocabulary =
            |(label, schema): (String, _)| Vocabulary { label, grammar: grammar_of(schema) };
        let vocabularies = Vec::from_iter(named.chain(others).map(vocabulary));

        let extension = compiled.extension().map(grammar_of);
        let main = Side::BOTH.map(|side| compiled.main(side).or(compiled.main(side.other())));
        let mut checker = main[0].zip(main[1]).map(|(reference, candidate)| {
            let main = Pair { reference: &reference.grammar, candidate: &candidate.grammar };
            LostChecker::under(main, extension, description)
        });
        let mut judge = Judge {
            vocabularies: &vocabularies,
            checker: checker.as_mut().map(|own| own as &mut dyn Checker),
            rules: &|root| rules::errors_in_example(root, extension),
        };
        checked.extend(audit::examples(audited, &mut judge));

        let roots = vocabularies.iter().flat_map(|own| own.grammar.root_names());
        let mut namespaces = BTreeSet::from_iter(roots.map(|root| &*root.ns));
        namespaces.extend(audited.document.blocks.iter().filter_map(|block| block.namespace()));
        let (registrations, registering) =
            audit::registrations(audited, &Vec::from_iter(namespaces));
        checked.extend(registrations);
        checked.extend(audited.other_descriptions(self.review.draft.openapi.as_deref()));
        checked.extend(audited.other_code(&registering));
        checked.into_iter().for_each(|own| report.record(own));

        let members = description.map(Description::names).unwrap_or_default();
        let declared = self.declared(audited.document, &vocabularies, &members);
        report.findings.extend(audit::names(audited, &declared));
        report.findings.extend(audit::labels(audited));
    }

    fn declared<'d>(
        &'d self,
        document: &'d Document,
        vocabularies: &'d [Vocabulary],
        members: &'d [String],
    ) -> Declared<'d> {
        let mut declared = Declared {
            members: members.iter().map(String::as_str).collect(),
            foreign: rules::foreign_names().into_iter().collect(),
            ..Declared::default()
        };
        for &Vocabulary { grammar, .. } in vocabularies {
            let elements = grammar.element_ids().flat_map(|id| grammar[id].names.listed());
            declared.elements.extend(elements.map(|name| &*name.local));
            let attributes = grammar.attribute_decls().iter().filter_map(|own| own.names.single());
            declared.attributes.extend(attributes.map(|name| &*name.local));
        }
        // A schema that does not compile still shows which names it means to declare.
        let is_compiled = |source: &Arc<Source>| {
            vocabularies.iter().any(|own| own.grammar.start_site.source().is(source))
        };
        let blocks = document.blocks_of(crate::source::BlockKind::Xsd);
        let broken = blocks.filter(|own| !is_compiled(&own.source)).map(|own| &*own.source.text);
        let quoted =
            broken.chain(self.compiled.broken()).flat_map(|text| text.split(['"', '“', '”']));
        declared.elements.extend(quoted.filter(|word| crate::datatype::is_nc_name(word)));
        declared
    }

    /// The RFC prints its schema in both syntaxes, and the two had better agree.
    fn restatement(&self, document: &str, report: &mut Report) {
        let Review { rfc, errata, .. } = self.review;
        let Some(source) = rfc.restatement.clone().map(|own| errata.apply(own).source) else {
            return;
        };
        let restated = Attempt::new("RELAX NG in XML syntax", Side::Reference, &source, STEM, &[]);
        let both = self.compiled.relax_ng.schema().zip(restated.schema());
        restated.record(
            document,
            both.map_or("", |_| ", and compared with the compact one"),
            report,
        );
        let Some((normative, restated)) = both else { return };
        let grammars = Pair { reference: &normative.grammar, candidate: &restated.grammar };
        let (proof, name) = (prove::prove(grammars, &Universe::default()), &rfc.name);
        if let Some(first) = proof.differences.iter().min_by_key(|difference| difference.size) {
            let holder = first.reading.difference.place.holder.key();
            let cite = |site| Citation::new(site, &holder, Some(Side::Reference));
            let sites = first.reading.sites.iter().flatten().map(cite).collect();
            let title = format!("The compact and XML schemas of {name} differ in <{holder}>.");
            let finding = audit::conflict("restatement", title, sites)
                .noting("`lostcheck extract` and `lostcheck compare` list every difference.");
            report.findings.push(Finding { blamed: Side::Reference, ..finding });
        } else if proof.gaps.is_empty() {
            report
                .notes
                .push(format!("The compact and XML schemas of {name} are proved equivalent."));
        }
    }
}

fn grammar_of(schema: &Arc<Schema>) -> &Grammar {
    &schema.grammar
}

fn schemas_of(document: &Document) -> impl Iterator<Item = Arc<Source>> {
    document.blocks.iter().filter(|block| block.is_schema()).map(|block| block.source.clone())
}
