//! The one grammar that both schema languages are lowered to: patterns, names and derivatives.
//!
//! It is RELAX NG's simplified form with counted repetition, and has RELAX NG's rules for white
//! space: between elements it is ignored, and as a whole content it matches an empty pattern too.
//! XSD's own rules (empty content, xsi attributes, substitution) are spelt out as patterns.
//!
//! The derivative of a pattern by a symbol matches what may follow that symbol, so a content
//! matches if the last derivative is nullable. Validating and proving both take that one step, and
//! cannot disagree about it. Nothing here reads or builds a document, or compares two grammars.

mod constraint;
mod derive;
mod joined;
mod names;
mod paths;
mod pattern;
mod renamed;
mod terms;
mod vocabulary;
mod wide;
mod writing;

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

pub use constraint::{Assessment, Breach, Constraint, ConstraintKind, IdRules, Path, Place, Trail};
pub use derive::Deriver;
pub use names::{Alphabet, FOREIGN_NS, NameClass};
pub use paths::end_of;
pub use pattern::{AttributeId, DataId, ElementId, Pat, Pool, Shape, Symbol};
pub use terms::{Compositor, Term};
pub use vocabulary::likely_changes;
pub use writing::{ClauseId, Notation, Says, Wildcard, Writing};

use crate::datatype::{Scope, Type, Value};
use crate::limits;
use crate::source::{Site, SourceError};
use crate::xml::{Literal, Name};

#[derive(Clone, Debug)]
pub struct ElementDecl {
    pub names: NameClass,
    pub content: Pat,
    pub site: Site,
    pub constraints: Vec<Constraint>,
    pub assessment: Assessment,
}

#[derive(Clone, Debug)]
pub struct AttributeDecl {
    pub names: NameClass,
    pub value: ValueDecl,
}

#[derive(Clone, Debug)]
pub struct ValueDecl {
    pub datatype: Type,
    pub default: Option<Literal>,
    pub site: Site,
}

impl ValueDecl {
    pub fn default_text(&self) -> Option<&str> {
        self.default.as_ref().map(|default| default.text.as_str())
    }

    /// The default as `datatype` reads it, or as text if that cannot.
    pub fn default_as(&self, datatype: &Type) -> Option<Result<Value, &str>> {
        let default = self.default.as_ref()?;
        Some(datatype.value(&default.text, Scope::Literal(default)).ok_or(&*default.text))
    }
}

/// A use of XSD 1.1, by the name that it is written with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Newer {
    Assertion(&'static str),
    Element(&'static str),
    Attribute(&'static str),
}

/// Something in a schema that the grammar does not account for.
#[derive(Clone, Debug)]
pub struct Omission {
    pub construct: Newer,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct Grammar {
    pub pool: Pool,
    pub start: Pat,
    pub start_site: Site,
    /// Constructs that were left out, so that the grammar is not the whole schema.
    pub gaps: Vec<Omission>,
    /// With gaps, the whole schema in a canonical form; otherwise empty.
    pub spelt_out: String,
    /// The target namespaces of the schemas that were given with definitions, and with no root of
    /// their own to use them. RELAX NG has none, which counts as the empty one.
    pub libraries: Vec<String>,
    pub id_rules: IdRules,
    pub writing: Writing,
    elements: Vec<ElementDecl>,
    attributes: Vec<AttributeDecl>,
    data: Vec<ValueDecl>,
    sites: FxHashMap<Pat, Site>,
}

impl Grammar {
    pub fn new(start_site: Site) -> Self {
        Self {
            pool: Pool::new(),
            start: Pat::NOT_ALLOWED,
            start_site,
            gaps: Vec::new(),
            spelt_out: String::new(),
            libraries: Vec::new(),
            id_rules: IdRules::RelaxNg,
            writing: Writing::default(),
            elements: Vec::new(),
            attributes: Vec::new(),
            data: Vec::new(),
            sites: FxHashMap::default(),
        }
    }

    /// Declares an element whose content is set later, which is how recursion ends.
    pub fn declare_element(&mut self, names: NameClass, site: Site) -> ElementId {
        self.elements.push(ElementDecl {
            names,
            content: Pat::NOT_ALLOWED,
            site,
            constraints: Vec::new(),
            assessment: Assessment::Checked,
        });
        ElementId(self.elements.len() as u32 - 1)
    }

    pub fn element_mut(&mut self, id: ElementId) -> &mut ElementDecl {
        &mut self.elements[id.0 as usize]
    }

    pub fn use_element(&mut self, id: ElementId, site: &Site) -> Pat {
        self.leaf(Symbol::Element(id), site.clone())
    }

    pub fn attribute(&mut self, names: NameClass, value: ValueDecl) -> Pat {
        let site = value.site.clone();
        self.attributes.push(AttributeDecl { names, value });
        self.leaf(Symbol::Attribute(AttributeId(self.attributes.len() as u32 - 1)), site)
    }

    pub fn data(&mut self, value: ValueDecl) -> Pat {
        let site = value.site.clone();
        self.data.push(value);
        self.leaf(Symbol::Data(DataId(self.data.len() as u32 - 1)), site)
    }

    fn leaf(&mut self, symbol: Symbol, site: Site) -> Pat {
        let leaf = self.pool.intern(Shape::Leaf(symbol, self.sites.len() as u32));
        self.sites.insert(leaf, site);
        leaf
    }

    /// Records where `pattern` is written, and refuses it if the grammar has outgrown its limits.
    pub fn locate(&mut self, pattern: Pat, site: &Site) -> Result<Pat, SourceError> {
        if self.pool.depth(pattern).max(self.pool.length(pattern)) > limits::PATTERN_DEPTH {
            return Err(site.refusal(format!(
                "a content model is longer than the limit of {} particles",
                limits::PATTERN_DEPTH
            )));
        }
        if self.pool.weight() > limits::PATTERNS {
            return Err(site.refusal(format!(
                "the schema has more than the limit of {} patterns",
                limits::PATTERNS
            )));
        }
        if pattern > Pat::TEXT {
            self.sites.entry(pattern).or_insert_with(|| site.clone());
        }
        Ok(pattern)
    }

    pub fn site(&self, pattern: Pat) -> Option<&Site> {
        self.sites.get(&pattern)
    }

    pub fn element_ids(&self) -> impl Iterator<Item = ElementId> + use<> {
        (0..self.elements.len() as u32).map(ElementId)
    }

    pub fn element_decls(&self) -> &[ElementDecl] {
        &self.elements
    }

    /// The declarations for this one name.
    pub fn namesakes(&self, name: &Name) -> impl Iterator<Item = ElementId> {
        self.element_ids().filter(move |&id| self[id].names.single() == Some(name))
    }

    pub fn data_decls(&self) -> &[ValueDecl] {
        &self.data
    }

    pub fn attribute_decls(&self) -> &[AttributeDecl] {
        &self.attributes
    }

    pub fn values(&self) -> impl Iterator<Item = &ValueDecl> {
        self.attributes.iter().map(|attribute| &attribute.value).chain(&self.data)
    }

    pub fn has_constraints(&self) -> bool {
        self.elements.iter().any(|element| !element.constraints.is_empty())
    }

    /// The names that a document's root may have, wildcards aside.
    pub fn root_names(&self) -> Vec<&Name> {
        self.pool
            .elements(self.start)
            .into_iter()
            .flat_map(|root| self[root].names.listed())
            .collect()
    }

    /// `roots` and every element that can stand below them.
    pub fn reachable_from(&self, roots: Vec<ElementId>) -> Vec<ElementId> {
        let mut seen: FxHashSet<ElementId> = roots.iter().copied().collect();
        let (mut found, mut next) = (roots, 0);
        while let Some(&element) = found.get(next) {
            found.extend(
                self.pool
                    .elements(self[element].content)
                    .into_iter()
                    .filter(|&child| seen.insert(child)),
            );
            next += 1;
        }
        found
    }

    pub fn reachable(&self) -> Vec<ElementId> {
        self.reachable_from(self.pool.elements(self.start))
    }

    /// The names that `symbol` matches, if it is an element or an attribute.
    pub fn names_of(&self, symbol: Symbol) -> Option<&NameClass> {
        match symbol {
            Symbol::Element(id) => Some(&self[id].names),
            Symbol::Attribute(id) => Some(&self[id].names),
            Symbol::Data(_) | Symbol::Text => None,
        }
    }
}

impl Index<ElementId> for Grammar {
    type Output = ElementDecl;
    fn index(&self, id: ElementId) -> &ElementDecl {
        &self.elements[id.0 as usize]
    }
}

impl Index<AttributeId> for Grammar {
    type Output = AttributeDecl;
    fn index(&self, id: AttributeId) -> &AttributeDecl {
        &self.attributes[id.0 as usize]
    }
}

impl Index<DataId> for Grammar {
    type Output = ValueDecl;
    fn index(&self, id: DataId) -> &ValueDecl {
        &self.data[id.0 as usize]
    }
}
