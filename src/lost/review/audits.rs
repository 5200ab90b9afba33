//! Looks for conflicts among the draft, the RFC and their schemas.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::compiled::Compiled;
use crate::audit;
use crate::engine::Panel;
use crate::finding::{Citation, Finding, Report};
use crate::lost::errata::Selection;
use crate::lost::specification::{Draft, LABELS, Rfc, STEM};
use crate::lost::{poll, rules};
use crate::prove::{self, Universe};
use crate::schema::Schema;
use crate::side::{Pair, Side};

pub struct Auditor<'a> {
    pub draft: &'a Draft,
    pub rfc: &'a Rfc,
    pub panel: &'a Panel,
}

impl Auditor<'_> {
    pub fn conflicts(&self, compiled: &Compiled) -> Vec<Finding> {
        let (extension, openapi) = (compiled.extension.iter(), self.draft.openapi.iter());
        (compiled.both().iter().flat_map(|schemas| self.schemas(schemas)))
            .chain(
                extension.flat_map(|schema| audit::imports(schema, "extension schema", self.panel)),
            )
            .chain(self.texts(compiled))
            .chain(openapi.flat_map(|openapi| poll::audit(openapi, self.draft.document.as_ref())))
            .collect()
    }

    fn schemas(&self, schemas: &Pair<Arc<Schema>>) -> Vec<Finding> {
        let grammars = Pair::new(|side| &schemas[side].grammar);
        let documents: Vec<_> = self.rfc.document.iter().chain(&self.draft.document).collect();
        [
            audit::unreachable(grammars, LABELS, &documents),
            audit::defaults(grammars, LABELS),
            audit::imports(&schemas.candidate, "XSD", self.panel),
        ]
        .concat()
    }

    fn texts(&self, compiled: &Compiled) -> Vec<Finding> {
        let labelled = [
            (LABELS.reference, &compiled.main.reference),
            (LABELS.candidate, &compiled.main.candidate),
            ("the extension schema", &compiled.extension),
        ];
        let grammars: Vec<_> = labelled
            .iter()
            .filter_map(|(label, schema)| Some((*label, &schema.as_ref()?.grammar)))
            .collect();
        let mut declared: BTreeSet<&str> = grammars
            .iter()
            .flat_map(|(_, grammar)| {
                grammar.element_ids().flat_map(|id| grammar[id].names.listed())
            })
            .map(|name| &*name.local)
            .collect();
        let mut foreign = rules::foreign_names();
        foreign.extend(
            grammars
                .iter()
                .flat_map(|(_, grammar)| grammar.attribute_decls())
                .filter_map(|attribute| Some(&*attribute.names.single()?.local)),
        );
        // A schema that does not compile still shows which names it means to declare.
        let broken = [
            (Some(&self.draft.xsd), &compiled.main.candidate),
            (self.draft.extension.as_ref(), &compiled.extension),
        ];
        declared.extend(
            broken
                .into_iter()
                .filter_map(|(source, schema)| source.filter(|_| schema.is_none()))
                .flat_map(|source| source.text.split(['"', '“', '”']))
                .filter(|word| crate::datatype::is_nc_name(word)),
        );

        let extension = compiled.extension.as_ref().map(|schema| &schema.grammar);
        let documents =
            [(&self.draft.name, &self.draft.document), (&self.rfc.name, &self.rfc.document)];
        let documents =
            documents.into_iter().filter_map(|(name, document)| Some((name, document.as_ref()?)));
        documents
            .flat_map(|(name, document)| {
                [
                    audit::examples(document, name, &grammars, |root| {
                        rules::errors_in_example(root, extension)
                    }),
                    audit::undeclared_names(document, name, &declared, &foreign),
                ]
                .concat()
            })
            .collect()
    }

    /// The RFC prints its schema in both syntaxes, and the two had better agree.
    pub fn restatement(&self, normative: &Schema, errata: &Selection, report: &mut Report) {
        let Some(source) = self.rfc.restatement.clone().map(|source| errata.apply(source).source)
        else {
            return;
        };
        let proof = match Schema::compile(&source, STEM, &[]) {
            Ok(restated) => prove::prove(
                Pair { reference: &normative.grammar, candidate: &restated.grammar },
                &Universe::default(),
            ),
            Err(error) => {
                return report.findings.push(Finding::schema_error(
                    "RELAX NG in XML syntax",
                    Side::Reference,
                    &error,
                ));
            }
        };
        let name = &self.rfc.name;
        if let Some(first) = proof.differences.iter().min_by_key(|difference| difference.size) {
            let sites = first
                .reading
                .sites
                .iter()
                .flatten()
                .map(|site| {
                    Citation::new(
                        site,
                        &first.reading.difference.place.holder.key(),
                        Some(Side::Reference),
                    )
                })
                .collect();
            let title = format!(
                "The compact and XML schemas of {name} differ in <{}>.",
                first.reading.difference.place.holder.key()
            );
            report.findings.push(
                audit::conflict("restatement", title, sites)
                    .noting("`lostcheck extract` and `lostcheck compare` list every difference."),
            );
        } else if proof.gaps.is_empty() {
            report
                .notes
                .push(format!("The compact and XML schemas of {name} are proved equivalent."));
        }
    }
}
