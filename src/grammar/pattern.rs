//! Interned patterns. Equal patterns have equal ids, and a pattern's parts have lower ids.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pat(u32);

impl Pat {
    pub const NOT_ALLOWED: Self = Self(0);
    pub const EMPTY: Self = Self(1);
    pub const TEXT: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ElementId(pub(super) u32);
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AttributeId(pub(super) u32);
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DataId(pub(super) u32);

macro_rules! indexed {
    ($($id:ty),*) => {$(
        impl $id {
            /// Its place among the grammar's declarations of that kind.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
indexed!(ElementId, AttributeId, DataId);

/// One thing that a pattern can consume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    Element(ElementId),
    Attribute(AttributeId),
    /// The whole content of an element with no children, as a typed value.
    Data(DataId),
    /// Any amount of text, or none.
    Text,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    NotAllowed,
    Empty,
    /// The number tells apart the places that use one declaration, so that each has its own line.
    Leaf(Symbol, u32),
    Choice(Arc<[Pat]>),
    Group(Pat, Pat),
    Interleave(Pat, Pat),
    Repeat(Pat, u64, Option<u64>),
}

impl Shape {
    pub fn parts(&self) -> Vec<Pat> {
        match *self {
            Self::NotAllowed | Self::Empty | Self::Leaf(..) => Vec::new(),
            Self::Choice(ref branches) => branches.to_vec(),
            Self::Group(a, b) | Self::Interleave(a, b) => vec![a, b],
            Self::Repeat(body, ..) => vec![body],
        }
    }
}

#[derive(Clone, Debug)]
struct Entry {
    shape: Shape,
    is_nullable: bool,
    /// The least and the greatest of its attributes.
    attributes: Option<(AttributeId, AttributeId)>,
    has_counts: bool,
    depth: u32,
    /// The most leaves in a row, with shared parts counted each time.
    length: u32,
}

#[derive(Clone, Debug)]
pub struct Pool {
    entries: Vec<Entry>,
    ids: FxHashMap<Shape, Pat>,
    branches: usize,
}

impl Pool {
    pub fn new() -> Self {
        let mut pool = Self { entries: Vec::new(), ids: FxHashMap::default(), branches: 0 };
        for shape in [Shape::NotAllowed, Shape::Empty, Shape::Leaf(Symbol::Text, 0)] {
            pool.intern(shape);
        }
        pool
    }

    /// The number of patterns, with wide choices counted as several.
    pub fn weight(&self) -> usize {
        self.entries.len() + self.branches / 16
    }

    pub fn starting_at(&self, index: usize) -> impl Iterator<Item = Pat> + use<> {
        (index as u32..self.entries.len() as u32).map(Pat)
    }

    pub fn shape(&self, pattern: Pat) -> &Shape {
        &self.entries[pattern.index()].shape
    }

    pub fn is_nullable(&self, pattern: Pat) -> bool {
        self.entries[pattern.index()].is_nullable
    }

    pub fn has_attributes(&self, pattern: Pat) -> bool {
        self.entries[pattern.index()].attributes.is_some()
    }

    /// False only if `pattern` does not have the attribute.
    pub(super) fn may_have(&self, pattern: Pat, id: AttributeId) -> bool {
        self.entries[pattern.index()].attributes.is_some_and(|(low, high)| low <= id && id <= high)
    }

    pub fn has_counts(&self, pattern: Pat) -> bool {
        self.entries[pattern.index()].has_counts
    }

    pub fn depth(&self, pattern: Pat) -> u32 {
        self.entries[pattern.index()].depth
    }

    pub(super) fn length(&self, pattern: Pat) -> u32 {
        self.entries[pattern.index()].length
    }

    pub(super) fn intern(&mut self, shape: Shape) -> Pat {
        if let Some(&known) = self.ids.get(&shape) {
            return known;
        }
        let parts = shape.parts();
        let lengths = parts.iter().map(|part| self.entries[part.index()].length);
        let entry = Entry {
            is_nullable: match shape {
                Shape::Empty | Shape::Leaf(Symbol::Text, _) | Shape::Repeat(_, 0, _) => true,
                Shape::NotAllowed | Shape::Leaf(..) => false,
                Shape::Choice(_) => parts.iter().any(|&part| self.is_nullable(part)),
                _ => parts.iter().all(|&part| self.is_nullable(part)),
            },
            attributes: match shape {
                Shape::Leaf(Symbol::Attribute(id), _) => Some((id, id)),
                _ => parts
                    .iter()
                    .filter_map(|part| self.entries[part.index()].attributes)
                    .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))),
            },
            has_counts: matches!(shape, Shape::Repeat(_, 2.., _) | Shape::Repeat(_, _, Some(_)))
                || parts.iter().any(|&part| self.has_counts(part)),
            depth: parts.iter().map(|&part| self.depth(part) + 1).max().unwrap_or(0),
            length: match shape {
                Shape::Leaf(..) => 1,
                Shape::Choice(_) => lengths.max().unwrap_or(0),
                _ => lengths.fold(0, u32::saturating_add),
            },
            shape: shape.clone(),
        };
        let pattern = Pat(self.entries.len() as u32);
        self.branches += parts.len();
        self.entries.push(entry);
        self.ids.insert(shape, pattern);
        pattern
    }

    /// The branches of a choice, or else the pattern itself.
    pub fn branches<'a>(&'a self, pattern: &'a Pat) -> &'a [Pat] {
        match self.shape(*pattern) {
            Shape::Choice(branches) => branches,
            Shape::NotAllowed => &[],
            _ => std::slice::from_ref(pattern),
        }
    }

    pub fn choice(&mut self, patterns: &[Pat]) -> Pat {
        match *patterns {
            [only] | [only, Pat::NOT_ALLOWED] | [Pat::NOT_ALLOWED, only] => return only,
            _ => {}
        }
        let mut branches: Vec<Pat> =
            patterns.iter().flat_map(|pattern| self.branches(pattern)).copied().collect();
        branches.sort_unstable();
        branches.dedup();
        match *branches {
            [] => Pat::NOT_ALLOWED,
            [only] => only,
            _ => self.intern(Shape::Choice(branches.into())),
        }
    }

    pub fn optional(&mut self, pattern: Pat) -> Pat {
        self.choice(&[Pat::EMPTY, pattern])
    }

    pub fn group(&mut self, patterns: &[Pat]) -> Pat {
        self.join(patterns, Shape::Group)
    }

    pub fn interleave(&mut self, patterns: &[Pat]) -> Pat {
        self.join(patterns, Shape::Interleave)
    }

    fn join(&mut self, patterns: &[Pat], shape: fn(Pat, Pat) -> Shape) -> Pat {
        const LONGEST_CHAIN: usize = 32;
        // Attributes come in any order, and taking one out of a chain rebuilds all before it.
        if patterns.len() > LONGEST_CHAIN && patterns.iter().all(|&own| self.has_attributes(own)) {
            let (first, second) = patterns.split_at(patterns.len() / 2);
            let halves = [self.join(first, shape), self.join(second, shape)];
            return self.join(&halves, shape);
        }
        patterns.iter().rfold(Pat::EMPTY, |rest, &first| match (first, rest) {
            (Pat::NOT_ALLOWED, _) | (_, Pat::NOT_ALLOWED) => Pat::NOT_ALLOWED,
            (Pat::EMPTY, only) | (only, Pat::EMPTY) => only,
            _ => self.intern(shape(first, rest)),
        })
    }

    pub fn repeat(&mut self, body: Pat, min: u64, max: Option<u64>) -> Pat {
        let min = if self.is_nullable(body) { 0 } else { min };
        match (body, min, max) {
            (_, _, Some(0)) | (Pat::EMPTY, ..) | (Pat::NOT_ALLOWED, 0, _) => Pat::EMPTY,
            (Pat::NOT_ALLOWED | Pat::TEXT, ..) | (_, 1, Some(1)) => body,
            (_, 0, Some(1)) => self.optional(body),
            _ => match *self.shape(body) {
                Shape::Repeat(inner, least @ (0 | 1), None) => {
                    self.repeat(inner, min * least, None)
                }
                _ => self.intern(Shape::Repeat(body, min, max)),
            },
        }
    }

    /// `pattern` with its parts replaced by `parts`.
    pub fn rebuild(&mut self, pattern: Pat, parts: &[Pat]) -> Pat {
        match *self.shape(pattern) {
            Shape::Choice(_) => self.choice(parts),
            Shape::Group(..) => self.group(parts),
            Shape::Interleave(..) => self.interleave(parts),
            Shape::Repeat(_, min, max) => self.repeat(parts[0], min, max),
            _ => pattern,
        }
    }

    /// `pattern` and its parts, each once and in the schema's order. `into` picks the parts to enter.
    pub fn walk(&self, pattern: Pat, into: impl Fn(Pat) -> Vec<Pat>) -> Vec<Pat> {
        let (mut seen, mut found, mut stack) = (FxHashSet::default(), Vec::new(), vec![pattern]);
        while let Some(next) = stack.pop() {
            if seen.insert(next) {
                found.push(next);
                stack.extend(into(next).into_iter().rev());
            }
        }
        found
    }

    fn symbols_among(&self, patterns: Vec<Pat>) -> Vec<Symbol> {
        let mut seen = FxHashSet::default();
        patterns
            .into_iter()
            .filter_map(|pattern| self.symbol(pattern))
            .filter(|&symbol| seen.insert(symbol))
            .collect()
    }

    pub fn symbol(&self, pattern: Pat) -> Option<Symbol> {
        match self.shape(pattern) {
            Shape::Leaf(symbol, _) => Some(*symbol),
            _ => None,
        }
    }

    pub fn parts_within(&self, pattern: Pat) -> Vec<Pat> {
        self.walk(pattern, |part| self.shape(part).parts())
    }

    /// Everything that `pattern` can consume, anywhere.
    pub fn symbols(&self, pattern: Pat) -> Vec<Symbol> {
        self.symbols_among(self.parts_within(pattern))
    }

    /// What `pattern` can consume first, once its attributes are done with.
    pub fn first_symbols(&self, pattern: Pat) -> Vec<Symbol> {
        self.symbols_among(self.first_parts(pattern))
    }

    pub fn first_parts(&self, pattern: Pat) -> Vec<Pat> {
        self.walk(pattern, |part| match *self.shape(part) {
            Shape::Group(first, _) if !self.is_nullable(first) => vec![first],
            ref shape => shape.parts(),
        })
    }

    pub fn attributes(&self, pattern: Pat) -> Vec<AttributeId> {
        let parts = self.walk(pattern, |part| {
            if self.has_attributes(part) { self.shape(part).parts() } else { Vec::new() }
        });
        self.symbols_among(parts).into_iter().filter_map(Symbol::attribute).collect()
    }

    pub fn elements(&self, pattern: Pat) -> Vec<ElementId> {
        self.symbols(pattern).into_iter().filter_map(Symbol::element).collect()
    }
}

impl Symbol {
    pub fn element(self) -> Option<ElementId> {
        if let Self::Element(id) = self { Some(id) } else { None }
    }

    pub fn attribute(self) -> Option<AttributeId> {
        if let Self::Attribute(id) = self { Some(id) } else { None }
    }

    pub fn data(self) -> Option<DataId> {
        if let Self::Data(id) = self { Some(id) } else { None }
    }
}
