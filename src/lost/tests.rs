//! The bundle and the curated corpus, against outside validators.

use std::sync::Arc;

use super::{bundle, corpus, errata::Selection, extension};
use crate::engine::{EngineName, Engines};
use crate::schema::Schema;
use crate::side::{Pair, Side};
use crate::source::Source;

fn compile(source: &Arc<Source>) -> Arc<Schema> {
    Arc::new(Schema::compile(source, "test", &[]).unwrap())
}

#[test]
fn every_engine_gives_the_curated_verdicts() {
    let engines = Engines::start(&EngineName::ALL);
    let curated = corpus::bundled();
    assert!(curated.len() >= 100);
    assert_eq!(
        curated.len(),
        walkdir::WalkDir::new("corpus")
            .into_iter()
            .flatten()
            .filter(|file| file.file_type().is_file())
            .count()
            - 1
    );
    let texts: Vec<&str> = curated.iter().map(|curated| curated.document.text.as_str()).collect();
    let errata = Selection::default();
    let relax_ng = [bundle::compact_schema(), bundle::xml_schema()]
        .map(|source| (Side::Reference, errata.apply_to_bundled(source)));
    let witnesses = Pair { reference: EngineName::Jing, candidate: EngineName::Xerces };
    for (side, source) in relax_ng.into_iter().chain([(Side::Candidate, bundle::xsd())]) {
        for (curated, verdicts) in curated.iter().zip(engines.load(&compile(&source)).judge(&texts))
        {
            let (file, expected) = (&curated.entry.file, curated.entry.expected(side));
            assert!(expected.is_some() && !curated.entry.section.is_empty(), "{file}");
            assert_eq!(
                (verdicts.ours(), verdicts.of(witnesses[side]), verdicts.dissenters().count()),
                (expected, expected, 0),
                "{file} under {}",
                source.file
            );
        }
    }

    let schema = compile(&bundle::extension());
    let loaded = engines.load(&schema);
    for curated in &curated {
        let picked = extension::pick(&curated.document.text, &schema.grammar);
        let picked = Vec::from_iter(picked.iter().map(|own| own.to_xml()));
        let verdicts = loaded.judge(&picked.iter().map(String::as_str).collect::<Vec<_>>());
        for engine in [EngineName::Lostcheck, EngineName::Xerces] {
            let verdict = (!picked.is_empty())
                .then(|| verdicts.iter().all(|verdicts| verdicts.of(engine) == Some(true)));
            assert_eq!(verdict, curated.entry.extension, "{} by {engine}", curated.entry.file);
        }
    }
}

#[test]
fn each_erratum_fits_both_syntaxes_once() {
    let all: Selection = "all".parse().unwrap();
    for source in [bundle::compact_schema(), bundle::xml_schema()] {
        let once = all.apply(source);
        assert_eq!(once.applied, ["4174", "4176", "8200"]);
        assert_eq!(all.apply(once.source).unfit, once.applied);
    }
}
