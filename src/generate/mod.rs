//! Documents from grammars: valid ones that cover them, and near misses of those.
//!
//! First comes one document through each pattern, then random ones and their mutants, all from one
//! seed. No verdict is assumed: every document is judged afterwards. It knows nothing of the proof,
//! which is what makes the corpus a check on it.

mod budget;
mod cover;
mod mutate;
mod random;
mod shrink;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::RangeInclusive;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;

pub use budget::BUDGET;
pub use shrink::{declared_type, one_step_smaller, shrink};

use crate::grammar::{Grammar, Pat};
use crate::instance::{Builder, Completer, Routes, Sizes};
use crate::prove::Universe;
use crate::xml::Element;
use cover::Target;
use mutate::Mutator;

pub const DEFAULT_SEED: u64 = 5222;

#[derive(Clone, Debug)]
pub struct Generated {
    pub text: String,
    /// How it came about, in a few words.
    pub origin: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Share {
    pub covered: usize,
    pub reachable: usize,
}

impl std::fmt::Display for Share {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}/{}", self.covered, self.reachable)
    }
}

/// What the corpus holds a valid document for.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Coverage {
    pub elements: Share,
    pub attributes: Share,
    pub alternatives: Share,
    pub bounds: Share,
}

impl std::fmt::Display for Coverage {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { elements, attributes, alternatives, bounds } = self;
        write!(
            f,
            "{elements} elements, {attributes} attributes, {alternatives} alternatives, {bounds} occurrence bounds"
        )
    }
}

pub struct Corpus {
    pub documents: Vec<Generated>,
    /// For each grammar.
    pub coverage: Vec<Coverage>,
}

/// A number of distinct documents in `count`: more than its start only to cover large grammars,
/// and fewer only if the grammars do not have that many.
pub fn generate(
    grammars: &[&Grammar],
    universe: &Universe,
    count: RangeInclusive<usize>,
    seed: u64,
) -> Corpus {
    let sizes: Vec<Sizes> =
        grammars.iter().map(|grammar| Sizes::of(grammar, universe.xsi)).collect();
    let builders: Vec<Builder> = grammars
        .iter()
        .zip(&sizes)
        .map(|(&grammar, sizes)| Builder { grammar, pool: &grammar.pool, sizes })
        .collect();
    let mut completers: Vec<Completer> =
        grammars.iter().map(|grammar| Completer::new(grammar)).collect();
    let mut collector =
        Collector { universe, documents: Vec::new(), seen: Default::default(), seeds: Vec::new() };
    let near_misses = count.start() / 3;
    let room = (count.end() - near_misses) / builders.len();
    let covers: Vec<Cover> =
        builders.par_iter().map(|&builder| Cover::of(builder, universe, room)).collect();
    let (mut coverage, mut starts) = (Vec::new(), Vec::new());
    for cover in covers {
        coverage.push(cover.coverage);
        starts.push(cover.starts);
        for (document, generated, is_seed) in cover.documents {
            collector.add(document, generated.text, generated.origin, is_seed);
        }
    }

    let count = (collector.documents.len() + near_misses).max(*count.start());
    let mut rng = fastrand::Rng::with_seed(seed);
    let mutator = Mutator::new(grammars);
    // A small grammar gives the same few documents again and again, and mending them takes time.
    let mut drawn = rustc_hash::FxHashSet::default();
    let mut is_fresh = |index: usize, document: &Element| {
        drawn.insert(BuildHasherDefault::<DefaultHasher>::default().hash_one((index, document)))
    };
    for attempt in 0..count * 4 {
        if collector.documents.len() >= count {
            break;
        }
        let index = rng.usize(..builders.len());
        if attempt % 4 == 0 {
            if let Some(document) = rng
                .choice(&starts[index])
                .and_then(|&root| random::document(builders[index], root, &mut rng))
                .filter(|document| is_fresh(index, document))
            {
                let text = completers[index].write_consistent(&document);
                collector.add(document, text, "random".into(), true);
            }
        } else if let Some((document, origin)) =
            rng.choice(&collector.seeds).and_then(|seed| mutator.near_miss(seed, &mut rng))
            && is_fresh(index, &document)
        {
            let text = completers[index].write_consistent(&document);
            collector.add(document, text, origin.into(), false);
        }
    }
    Corpus { documents: collector.documents, coverage }
}

/// A document for each target of one grammar, as far as there is room.
#[derive(Default)]
struct Cover {
    /// Each with whether near misses may start from it.
    documents: Vec<(Element, Generated, bool)>,
    coverage: Coverage,
    /// The roots.
    starts: Vec<Pat>,
}

impl Cover {
    fn of(builder: Builder, universe: &Universe, room: usize) -> Self {
        let grammar = builder.grammar;
        let (pool, start) = universe.start_of(grammar);
        let mut sizes = builder.sizes.clone();
        sizes.extend(grammar, &pool);
        let routes = Routes::from(start, grammar, &pool, &sizes);
        let builder = Builder { grammar, pool: &pool, sizes: &sizes };
        let starts =
            pool.branches(&start).iter().copied().filter(|&root| sizes[root].exists()).collect();
        let mut cover = Self { starts, ..Self::default() };
        let (mut completer, with_xsi) = (Completer::new(grammar), cover::with_xsi(grammar));
        let mut verdicts: FxHashMap<Element, bool> = FxHashMap::default();
        for target in cover::targets(builder, &routes) {
            let document =
                (cover.documents.len() < room).then(|| target.document(builder, &routes));
            let judge = |document: &Element| {
                let text = completer.write_consistent(document);
                let is_valid = completer.validator.judge(&text) == Some(true);
                let is_seed = is_valid && !matches!(target, Target::Value(..));
                cover.documents.push((
                    document.clone(),
                    Generated { text, origin: target.origin(grammar) },
                    is_seed,
                ));
                is_valid
            };
            let is_valid = document
                .flatten()
                .map(|own| universe.rooted(own, grammar))
                .is_some_and(|own| *verdicts.entry(own).or_insert_with_key(judge));
            target.count_in(&mut cover.coverage, &with_xsi, is_valid);
        }
        cover
    }
}

struct Collector<'a> {
    universe: &'a Universe,
    documents: Vec<Generated>,
    seen: rustc_hash::FxHashSet<String>,
    /// Valid documents with plain values, for near misses to start from.
    seeds: Vec<Element>,
}

impl Collector<'_> {
    fn add(&mut self, document: Element, text: String, origin: String, is_seed: bool) {
        if self.universe.contains(&document) && self.seen.insert(text.clone()) {
            // Every XSD takes xsi attributes, and a near miss with one would show nothing else.
            let has_xsi = text.contains("xsi:");
            self.seeds.extend((is_seed && !has_xsi && text.len() < 10_000).then_some(document));
            self.documents.push(Generated { text, origin });
        }
    }
}
