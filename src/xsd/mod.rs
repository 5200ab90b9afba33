//! XML Schema 1.0, lowered to the grammar.
//!
//! `documents` gathers the files and `components` indexes them. Each declaration then becomes a
//! pattern, with substitution groups, wildcards and the xsi attributes spelt out, and what cannot be
//! spelt out is listed as an omission. The lowering trusts the schema to be valid only as far as it
//! must: the `xsd-schema` crate judges the rest, and validates for the schemas that need XSD 1.1.
//! It knows nothing of RELAX NG, or of a second schema.

mod attributes;
mod clauses;
mod components;
mod constraints;
mod derivation;
mod documents;
mod elements;
mod library;
mod outside;
mod particles;
mod reading;
mod terms;
mod types;
mod wildcard;

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use components::{Component, Components, SymbolSpace};
pub use documents::{FIRST_XML_SCHEMA, SUPPLIED_XML_SCHEMA, UnlocatedImport};
pub use library::COMPONENTS_ROOT;
pub use outside::{Compiled, Objection};
pub use particles::PARTICLES;
pub use reading::with_components;
pub use wildcard::Wildcard;
pub use xsd_schema::XsdVersion as Version;

use crate::grammar::{ElementId, Grammar, IdRules, Pat};
use crate::limits;
use crate::source::{SchemaFile, Source, SourceError};
use crate::xml::NamespaceMap;
use components::Key;
use derivation::TypeRef;
use types::Definition;

type Lower<T> = Result<T, SourceError>;

pub struct Lowered {
    pub grammar: Grammar,
    /// The first file is the one to give to a validator.
    pub files: Vec<SchemaFile>,
    pub unlocated_imports: Vec<UnlocatedImport>,
}

/// `companions` satisfy imports that give no location.
pub fn lower(source: &Arc<Source>, stem: &str, companions: &[Arc<Source>]) -> Lower<Lowered> {
    let documents = documents::load(source, stem, companions)?;
    let trees: Vec<_> =
        documents.members.iter().map(|member| member.source.parse_xml()).collect::<Lower<_>>()?;
    let as_written = NamespaceMap::default();
    let components = Components::index(&documents.members, &trees, &as_written)?;
    let mut lowering = Lowering {
        grammar: Grammar::new(source.site(trees[0].root_element().range().start)),
        components: &components,
        types: FxHashMap::default(),
        patterns: FxHashMap::default(),
        attribute_groups: FxHashMap::default(),
        group_uses: 0,
        uses_within: FxHashMap::default(),
        elements: FxHashMap::default(),
        substitutes: FxHashMap::default(),
        pending: VecDeque::new(),
        entered: FxHashSet::default(),
        shared: elements::Shared::default(),
    };
    lowering.lower_elements()?;
    let mut grammar = lowering.grammar;
    clauses::record(&components, &lowering.elements, &lowering.substitutes, &mut grammar.writing);
    grammar.id_rules = IdRules::Xsd;
    grammar.libraries = documents.given_namespaces.clone();
    grammar.libraries.retain(|namespace| library::is_library(&components, namespace));
    grammar.gaps = components.newer_constructs();
    if !grammar.gaps.is_empty() {
        grammar.spelt_out = components.spelt_out();
    }
    let unlocated_imports = documents.unlocated_imports.clone();
    Ok(Lowered { grammar, files: documents.files(), unlocated_imports })
}

struct Lowering<'a> {
    grammar: Grammar,
    components: &'a Components<'a>,
    types: FxHashMap<TypeRef<'a>, std::rc::Rc<Definition>>,
    /// The model groups and attribute declarations that have been lowered.
    patterns: FxHashMap<Key, Pat>,
    attribute_groups: FxHashMap<Key, attributes::Attributes>,
    /// Uses of named groups so far, were each written out; and how many one use of a group makes.
    group_uses: usize,
    uses_within: FxHashMap<Key, usize>,
    elements: FxHashMap<Key, ElementId>,
    substitutes: FxHashMap<Key, Vec<Component<'a>>>,
    pending: VecDeque<(ElementId, elements::Pending<'a>)>,
    entered: FxHashSet<Key>,
    shared: elements::Shared<'a>,
}

impl<'a> Lowering<'a> {
    /// We lower a group once, but other validators write out every use, which can double at each level.
    fn using_group<T>(
        &mut self,
        group: Component<'a>,
        lower: impl FnOnce(&mut Self) -> Lower<T>,
    ) -> Lower<T> {
        let before = self.group_uses;
        let lowered = lower(self)?;
        let uses = *self.uses_within.entry(group.key()).or_insert(self.group_uses - before + 1);
        self.group_uses = before + uses;
        if self.group_uses > limits::PATTERNS {
            return Err(group.site().refusal(format!(
                "groups multiply out past the limit of {} uses",
                limits::PATTERNS
            )));
        }
        Ok(lowered)
    }

    /// Runs `lower` for `component`, unless that would close a circle or pass the limit of depth.
    fn inside<T>(
        &mut self,
        component: Component<'a>,
        lower: impl FnOnce(&mut Self) -> Lower<T>,
    ) -> Lower<T> {
        if self.entered.len() > limits::REFERENCE_DEPTH {
            return Err(component.site().refusal(format!(
                "definitions are nested deeper than the limit of {}",
                limits::REFERENCE_DEPTH
            )));
        }
        if !self.entered.insert(component.key()) {
            return Err(component.fault("is defined in terms of itself"));
        }
        let lowered = lower(self);
        self.entered.remove(&component.key());
        lowered
    }
}
