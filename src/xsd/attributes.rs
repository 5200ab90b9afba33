//! Attribute uses and attribute wildcards.

use super::components::{Component, SymbolSpace};
use super::derivation::{Method, TypeRef};
use super::wildcard::{Process, Wildcard};
use super::{Lower, Lowering};
use crate::datatype::{Meaning, Reading, Role, Scope, Type};
use crate::grammar::{NameClass, Pat, Symbol, ValueDecl};
use crate::source::Site;
use crate::xml::{Name, XSI_NS};

#[derive(Clone, Default)]
pub struct Attributes {
    /// A prohibited attribute has no pattern.
    uses: Vec<(Name, Option<Pat>)>,
    wildcard: Option<Wildcard>,
}

impl Attributes {
    pub fn any() -> Self {
        Self { uses: Vec::new(), wildcard: Some(Wildcard::any(Process::Lax)) }
    }

    fn add(&mut self, name: Name, pattern: Option<Pat>) {
        if self.uses.iter().all(|(known, _)| *known != name) {
            self.uses.push((name, pattern));
        }
    }

    pub fn inheriting(mut self, base: &Self, method: Method) -> Self {
        if method == Method::Extension {
            self.uses.retain(|(_, pattern)| pattern.is_some());
            self.wildcard = match (self.wildcard, base.wildcard.clone()) {
                (Some(own), Some(inherited)) => Some(Wildcard {
                    names: NameClass::Choice(vec![own.names, inherited.names]),
                    ..own
                }),
                (own, inherited) => own.or(inherited),
            };
        }
        base.uses.iter().for_each(|(name, pattern)| self.add(name.clone(), *pattern));
        self.uses.retain(|(_, pattern)| pattern.is_some());
        self
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn attributes_in(&mut self, owner: Component<'a>) -> Lower<Attributes> {
        let mut attributes = Attributes {
            uses: Vec::new(),
            wildcard: owner.child(&["anyAttribute"]).map(Wildcard::of),
        };
        for child in owner.children() {
            if child.tag() == "attribute" {
                let name = self.components.target(SymbolSpace::Attribute, child)?.name()?;
                let attribute = self.attribute(child)?;
                attributes.add(
                    name,
                    match child.get("use") {
                        Some("required") => Some(attribute),
                        Some("prohibited") => None,
                        _ => Some(self.grammar.pool.optional(attribute)),
                    },
                );
            } else if child.tag() == "attributeGroup" {
                let inner = self
                    .attribute_group(self.components.target(SymbolSpace::AttributeGroup, child)?)?;
                // A prohibition has an effect only where it stands in the type itself.
                inner
                    .uses
                    .into_iter()
                    .filter(|(_, pattern)| pattern.is_some())
                    .for_each(|(name, pattern)| attributes.add(name, pattern));
                attributes.wildcard = match (attributes.wildcard, inner.wildcard) {
                    (Some(own), Some(other)) if own.names != other.names => {
                        Some(Wildcard { names: own.names.intersect(other.names), ..own })
                    }
                    (own, other) => own.or(other),
                };
            }
        }
        Ok(attributes)
    }

    pub(super) fn attribute_group(&mut self, group: Component<'a>) -> Lower<Attributes> {
        self.using_group(group, |this| {
            if let Some(known) = this.attribute_groups.get(&group.key()) {
                return Ok(known.clone());
            }
            let attributes = this.inside(group, |this| this.attributes_in(group))?;
            this.attribute_groups.insert(group.key(), attributes.clone());
            Ok(attributes)
        })
    }

    /// The pattern of a declaration, or of a reference to one.
    pub(super) fn attribute(&mut self, using: Component<'a>) -> Lower<Pat> {
        if let Some(&known) = self.patterns.get(&using.key()) {
            return Ok(known);
        }
        let declaration = self.components.target(SymbolSpace::Attribute, using)?;
        let declared =
            self.type_in(declaration, "type")?.or(Some(TypeRef::Builtin("anySimpleType")));
        let mut datatype = self.simple_type(declared, declaration)?;
        let constraint = |kind| {
            [using, declaration].into_iter().find_map(|owner| Some((owner.raw(kind)?, owner)))
        };
        if let Some((fixed, owner)) = constraint("fixed") {
            datatype = datatype
                .only(fixed, Scope::Element(owner.node))
                .ok_or_else(|| owner.fault("has a fixed value that its type does not allow"))?;
        }
        let default = constraint("fixed")
            .or(constraint("default"))
            .map(|(text, owner)| datatype.literal(text, Scope::Element(owner.node)));
        let pattern = self.grammar.attribute(
            NameClass::Name(declaration.name()?),
            ValueDecl { datatype, default, site: using.site() },
        );
        self.patterns.insert(using.key(), pattern);
        Ok(pattern)
    }

    fn is_id(&self, attribute: Pat) -> bool {
        self.grammar.pool.attributes(attribute).into_iter().any(|id| {
            let datatype = &self.grammar[id].value.datatype;
            datatype.has_role()
                && matches!(datatype.meaning(), Meaning::Atomic(_, _, Some(Role::Id), _))
        })
    }

    /// Only an attribute that its type declares is given its default.
    fn through_wildcard(&mut self, global: Component<'a>) -> Lower<Pat> {
        let pattern = self.attribute(global)?;
        let id = self.grammar.pool.symbol(pattern).and_then(Symbol::attribute);
        Ok(match id.map(|id| &self.grammar[id]) {
            Some(own) => {
                let (names, value) = (own.names.clone(), own.value.clone());
                self.grammar.attribute(names, ValueDecl { default: None, ..value })
            }
            None => pattern,
        })
    }

    pub(super) fn undeclared_attribute(&mut self, names: NameClass, site: &Site) -> Pat {
        let datatype = Type::text().read_as(Reading::NoValue);
        self.grammar.attribute(names, ValueDecl { datatype, default: None, site: site.clone() })
    }

    pub(super) fn attribute_pattern(
        &mut self,
        attributes: &Attributes,
        owner: &Site,
    ) -> Lower<Pat> {
        let mut patterns: Vec<Pat> =
            attributes.uses.iter().filter_map(|(_, pattern)| *pattern).collect();
        if let Some(wildcard) = &attributes.wildcard {
            // XSD reads these four itself, whatever a wildcard says.
            let xsi = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"]
                .map(|local| Name::new(XSI_NS, local));
            let mut taken: Vec<Name> =
                attributes.uses.iter().map(|(name, _)| name.clone()).chain(xsi).collect();
            let declares_id = patterns.iter().any(|&pattern| self.is_id(pattern));
            let mut branches = Vec::new();
            for (name, global) in self
                .components
                .all(SymbolSpace::Attribute)
                .filter(|_| wildcard.process != Process::Skip)
            {
                if wildcard.names.contains(name) && !taken.contains(name) {
                    let attribute = self.through_wildcard(global)?;
                    // A type that declares an ID lets no other in, even where its own is left out.
                    if !(declares_id && self.is_id(attribute)) {
                        branches.push(attribute);
                    }
                    taken.push(name.clone());
                }
            }
            if wildcard.process != Process::Strict {
                let names = wildcard.names.clone().except(NameClass::of(taken));
                let site = wildcard.site.as_ref().unwrap_or(owner);
                branches.push(self.undeclared_attribute(names, site));
            }
            wildcard.record(&branches, &mut self.grammar.writing);
            let any = self.grammar.pool.choice(&branches);
            patterns.push(self.grammar.pool.repeat(any, 0, None));
        }
        let all = self.grammar.pool.group(&patterns);
        self.grammar.locate(all, owner)
    }
}
