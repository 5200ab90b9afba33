//! A named type of the candidate that may be the one an edit needs. The prover says whether it is.

use std::collections::BTreeSet;

use super::layout::{Layout, attribute_name, everything};
use super::outline::{Content, Outline};
use super::particle::Particle;
use super::piece::Piece;
use super::proposal::Usage;
use crate::xml::Name;
use crate::xsd::{Component, Components, SymbolSpace};

/// The types that nothing names. A fault often leaves one behind.
fn unused(components: &Components) -> BTreeSet<Name> {
    let mut names: BTreeSet<Name> =
        components.all(SymbolSpace::Type).map(|(name, _)| name.clone()).collect();
    for part in everything(components) {
        for (_, name) in
            Piece::head(part).references().iter().filter(|(kind, _)| *kind == SymbolSpace::Type)
        {
            names.remove(name);
        }
    }
    names
}

/// An unused simple type that is a restriction, a list or a union as `wanted` is.
pub fn simple(components: &Components, wanted: &Piece) -> Option<Name> {
    let step = wanted.children.first()?.tag;
    let is_alike = |name: &Name| {
        let definition = components.global(SymbolSpace::Type, name);
        definition.is_some_and(|own| own.tag() == "simpleType" && own.child(&[step]).is_some())
    };
    unused(components).into_iter().find(is_alike)
}

/// A complex type with the children and attributes of `wanted`, and if there is one an unused one.
pub fn complex<'a>(components: &Components<'a>, wanted: &Outline) -> Option<Name> {
    let names = |particle: &Particle| -> BTreeSet<Name> {
        particle.names().into_iter().flatten().cloned().collect()
    };
    let children = match &wanted.content {
        Content::Elements(particle) | Content::Mixed(particle) => names(particle),
        Content::Simple(_) => BTreeSet::new(),
    };
    let attributes: BTreeSet<Name> = wanted.attributes.iter().map(|own| own.name.clone()).collect();
    let is_alike = |(_, definition): &(&Name, Component<'a>)| {
        let usage = Usage::new(*definition);
        Layout::with_type(components, usage.clone(), Some(usage)).is_some_and(|layout| {
            let own = layout.attributes.iter().filter_map(|own| attribute_name(components, own.at));
            names(&layout.particle) == children && own.collect::<BTreeSet<_>>() == attributes
        })
    };
    (!children.is_empty() || !attributes.is_empty()).then_some(())?;
    let alike: Vec<&Name> =
        components.all(SymbolSpace::Type).filter(is_alike).map(|(name, _)| name).collect();
    let unused = if alike.len() > 1 { unused(components) } else { BTreeSet::new() };
    alike.into_iter().min_by_key(|name| !unused.contains(name)).cloned()
}
