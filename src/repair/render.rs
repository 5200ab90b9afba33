//! Writes a part of the reference's grammar as XSD for the candidate.

use rustc_hash::FxHashMap;

use super::budget::BUDGET;
use super::layout::{self, within};
use super::lookalike;
use super::outline::{Attribute, Content, Outline, Reading};
use super::particle::{Compositor, Occurs, Particle, Term, Wildcard};
use super::piece::{Operation, Piece, Value};
use crate::datatype::{Spelling, Type};
use crate::grammar::ElementId;
use crate::xml::{Name, XSD_NS};
use crate::xsd::{Component, Components, SymbolSpace};

/// Where the declaration of a child comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// The candidate's own for that name, if it has one anywhere.
    Reused,
    /// The same, or else a new one with a type of the candidate's that looks right.
    Guessed,
    /// The reference's text, if that is an XSD.
    Copied,
    /// The reference's grammar.
    Fresh,
}

impl Style {
    pub const ALL: [Self; 4] = [Self::Reused, Self::Guessed, Self::Copied, Self::Fresh];

    fn reuses(self) -> bool {
        matches!(self, Self::Reused | Self::Guessed)
    }
}

pub enum Typed<'a> {
    Named(Name),
    Anonymous(Piece<'a>),
}

impl<'a> Typed<'a> {
    /// `user` with this as its type, which it names in `attribute` or holds.
    pub fn given_to(self, user: Piece<'a>, attribute: &'a str) -> Piece<'a> {
        match self {
            Self::Named(name) => user.with(attribute, name),
            Self::Anonymous(definition) => user.holding([definition]),
        }
    }
}

pub fn with_occurs(piece: Piece<'_>, occurs: Occurs) -> Piece<'_> {
    occurs
        .attributes()
        .into_iter()
        .fold(piece, |piece, (name, count)| piece.with_any(name, count.as_deref()))
}

/// The definition of a simple type in terms of the built-in ones alone.
pub fn spelt<'a>(spelling: &Spelling) -> Typed<'a> {
    let step = match spelling {
        Spelling::Builtin(name) => return Typed::Named(Name::new(XSD_NS, name)),
        Spelling::Restriction(base, facets) => {
            let facets = facets
                .iter()
                .map(|(tag, value)| Piece::new(tag).with("value", Value::Text(value.clone())));
            spelt(base).given_to(Piece::new("restriction"), "base").holding(facets)
        }
        Spelling::List(item) => spelt(item).given_to(Piece::new("list"), "itemType"),
        Spelling::Union(members) => {
            let (mut union, mut names) = (Piece::new("union"), Vec::new());
            for member in members {
                match spelt(member) {
                    Typed::Named(name) => names.push(name),
                    Typed::Anonymous(definition) => union.children.push(definition),
                }
            }
            union.with_any("memberTypes", (!names.is_empty()).then_some(Value::Names(names)))
        }
    };
    Typed::Anonymous(Piece::new("simpleType").holding([step]))
}

/// Takes a name from `stem` that no component of this kind has, nor any in `taken`.
pub fn unused_name(
    components: &Components,
    kind: SymbolSpace,
    stem: &Name,
    taken: &mut Vec<Name>,
) -> Name {
    let numbered = (2..).map(|number| Name::new(&stem.ns, &format!("{}{number}", stem.local)));
    let is_free = |name: &Name| components.global(kind, name).is_none() && !taken.contains(name);
    let name =
        std::iter::once(stem.clone()).chain(numbered).find(is_free).unwrap_or_else(|| stem.clone());
    taken.push(name.clone());
    name
}

pub struct Renderer<'a> {
    reference: Reading<'a>,
    candidate: &'a Components<'a>,
    /// Where in the candidate the result is to go.
    near: Component<'a>,
    style: Style,
    globals: Vec<Piece<'a>>,
    taken: Vec<Name>,
    /// The elements whose types needed a name.
    named: FxHashMap<ElementId, Name>,
    open: Vec<ElementId>,
    left: usize,
}

impl<'a> Renderer<'a> {
    pub fn new(
        reference: Reading<'a>,
        candidate: &'a Components<'a>,
        near: Component<'a>,
        style: Style,
    ) -> Self {
        Self {
            reference,
            candidate,
            near,
            style,
            globals: Vec::new(),
            taken: Vec::new(),
            named: FxHashMap::default(),
            open: Vec::new(),
            left: BUDGET.declarations,
        }
    }

    /// Declares the global types that the results refer to.
    pub fn declarations(self) -> impl Iterator<Item = Operation<'a>> {
        self.globals.into_iter().map(move |global| Operation::declare(self.near, global))
    }

    fn type_name(&mut self, stem: &str) -> Name {
        let stem = Name::new(self.near.namespace(), stem);
        unused_name(self.candidate, SymbolSpace::Type, &stem, &mut self.taken)
    }

    pub fn simple(&self, datatype: &Type) -> Typed<'a> {
        let typed = spelt(&Spelling::of(datatype));
        let Typed::Anonymous(definition) = &typed else { return typed };
        let is_same = |(name, own): &(&Name, Component<'a>)| {
            self.style != Style::Fresh
                && *name.ns == *self.near.namespace()
                && own.tag() == "simpleType"
                && Piece::copy(*own).children == definition.children
        };
        let same =
            self.candidate.all(SymbolSpace::Type).find(is_same).map(|(name, _)| name.clone());
        let guessed = || {
            (self.style == Style::Guessed).then(|| lookalike::simple(self.candidate, definition))?
        };
        same.or_else(guessed).map_or(typed, Typed::Named)
    }

    /// Simple content can only extend a type that has a name.
    pub fn named_simple(&mut self, datatype: &Type, user: &str) -> Name {
        match self.simple(datatype) {
            Typed::Named(name) => name,
            Typed::Anonymous(definition) => {
                let name = self.type_name(&if *datatype == Type::blank() {
                    "blank".into()
                } else {
                    format!("{user}Value")
                });
                self.globals.push(definition.with("name", &*name.local));
                name
            }
        }
    }

    pub fn attribute(&self, attribute: &Attribute) -> Piece<'a> {
        let (name, piece) = (&attribute.name, Piece::new("attribute"));
        let piece = if name.ns.is_empty() || *name.ns == *self.near.namespace() {
            self.simple(&attribute.datatype)
                .given_to(piece.with("name", Value::Local(name.clone())), "type")
        } else {
            piece.with("ref", name.clone())
        };
        if attribute.is_required {
            piece.with("use", "required")
        } else {
            piece.with_any("default", attribute.default.as_deref())
        }
    }

    pub fn any_attribute(&self, wildcard: &Wildcard) -> Option<Piece<'a>> {
        self.wildcards("anyAttribute", wildcard).into_iter().next()
    }

    /// One wildcard for each value of `namespace` that it takes.
    fn wildcards(&self, tag: &'a str, wildcard: &Wildcard) -> Vec<Piece<'a>> {
        let piece = |namespace: String| {
            let namespace = Some(namespace.as_str()).filter(|&namespace| namespace != "##any");
            Piece::new(tag)
                .with_any("namespace", namespace)
                .with("processContents", wildcard.process)
        };
        wildcard.namespaces(self.near.namespace()).into_iter().map(piece).collect()
    }

    /// `wanted` is a part of the content of `owner`. Children that `present` has keep their declarations.
    pub fn particle(
        &mut self,
        wanted: &Particle<'a>,
        owner: &Outline<'a>,
        present: &Particle<'a>,
    ) -> Option<Piece<'a>> {
        if let Some(group) = self.existing_group(wanted) {
            return Some(group);
        }
        let piece = match &wanted.term {
            Term::Group(compositor, members) => {
                let members: Option<Vec<_>> =
                    members.iter().map(|member| self.particle(member, owner, present)).collect();
                Piece::new(compositor.tag()).holding(members?)
            }
            Term::Any(wildcard) => match <[Piece; 1]>::try_from(self.wildcards("any", wildcard)) {
                Ok([only]) => only,
                Err(several) => Piece::new("choice").holding(several),
            },
            Term::Element(name) => {
                let kept = present.leaves().into_iter().find(|leaf| leaf.name() == Some(name));
                let copied = wanted.path.last().filter(|_| self.style == Style::Copied);
                match kept.and_then(|leaf| leaf.path.last()).or(copied) {
                    Some(usage) => Piece::copy(usage.at),
                    None => self.child(name, owner)?,
                }
            }
        };
        Some(with_occurs(piece, wanted.occurs))
    }

    fn existing_group(&self, wanted: &Particle<'a>) -> Option<Piece<'a>> {
        (self.style.reuses()).then_some(())?;
        let holds_near = |group: &Component<'a>| within(*group).contains(&self.near);
        let mut groups = self
            .candidate
            .all(SymbolSpace::Group)
            .filter(|(name, group)| *name.ns == *self.near.namespace() && !holds_near(group));
        let (name, _) = groups.find(|(_, group)| {
            layout::group_content(self.candidate, *group)
                .is_some_and(|content| content.is_same(wanted))
        })?;
        Some(Piece::new("group").with("ref", name.clone()))
    }

    fn child(&mut self, name: &Name, owner: &Outline<'a>) -> Option<Piece<'a>> {
        let is_foreign = !name.ns.is_empty() && *name.ns != *self.near.namespace();
        if is_foreign
            || (self.style.reuses() && self.candidate.global(SymbolSpace::Element, name).is_some())
        {
            return Some(Piece::new("element").with("ref", name.clone()));
        }
        if self.style.reuses()
            && let Some(local) = within(self.near.schema()).into_iter().find(|own| {
                own.tag() == "element"
                    && own.get("name") == Some(&name.local)
                    && own.name().ok().as_ref() == Some(name)
            })
        {
            return Some(Piece::copy(local));
        }
        let id =
            *owner.children.iter().find(|&&id| self.reference.grammar[id].names.contains(name))?;
        // Declarations of one name in one content model must share a named type.
        let uses = match &owner.content {
            Content::Elements(all) | Content::Mixed(all) => {
                all.leaves().into_iter().filter(|leaf| leaf.name() == Some(name)).count()
            }
            Content::Simple(_) => 0,
        };
        self.element(id, name, uses)
    }

    /// A local declaration, for a content model that has it in `uses` places.
    pub fn element(&mut self, id: ElementId, name: &Name, uses: usize) -> Option<Piece<'a>> {
        self.left = self.left.checked_sub(1)?;
        let outline = Outline::of(self.reference, id)?;
        let declaration = Piece::new("element")
            .with("name", Value::Local(name.clone()))
            .with_any("default", outline.default.as_deref())
            .with_any("nillable", outline.is_nillable.then_some("true"));
        let stem = format!("{}Type", name.local);
        if self.open.contains(&id) && !self.named.contains_key(&id) {
            let type_name = self.type_name(&stem);
            self.named.insert(id, type_name);
        }
        if let Some(known) = self.named.get(&id) {
            return Some(declaration.with("type", known.clone()));
        }
        self.open.push(id);
        let typed = self.type_of(&outline, &name.local, &Particle::nothing());
        self.open.pop();
        let typed = match (typed?, self.named.get(&id).cloned()) {
            (Typed::Anonymous(definition), known) if known.is_some() || uses > 1 => {
                let type_name = known.unwrap_or_else(|| self.type_name(&stem));
                self.globals.push(definition.with("name", &*type_name.local));
                self.named.insert(id, type_name.clone());
                Typed::Named(type_name)
            }
            (typed, _) => typed,
        };
        Some(typed.given_to(declaration, "type"))
    }

    pub fn type_of(
        &mut self,
        outline: &Outline<'a>,
        user: &str,
        present: &Particle<'a>,
    ) -> Option<Typed<'a>> {
        if self.style == Style::Guessed
            && let Some(name) = lookalike::complex(self.candidate, outline)
        {
            return Some(Typed::Named(name));
        }
        let mut attributes: Vec<_> =
            outline.attributes.iter().map(|attribute| self.attribute(attribute)).collect();
        attributes.extend(outline.any_attribute.as_ref().and_then(|any| self.any_attribute(any)));
        let definition = Piece::new("complexType");
        Some(Typed::Anonymous(match &outline.content {
            Content::Simple(datatype) if *datatype == Type::empty() => {
                definition.holding(attributes)
            }
            Content::Simple(datatype) if attributes.is_empty() => {
                return Some(self.simple(datatype));
            }
            Content::Simple(datatype) => {
                definition.holding([self.simple_content(datatype, user, attributes)])
            }
            Content::Elements(particle) => {
                definition.holding([self.model(particle, outline, present)?]).holding(attributes)
            }
            Content::Mixed(particle) => definition
                .with("mixed", "true")
                .holding([self.model(particle, outline, present)?])
                .holding(attributes),
        }))
    }

    pub fn simple_content(
        &mut self,
        datatype: &Type,
        user: &str,
        attributes: Vec<Piece<'a>>,
    ) -> Piece<'a> {
        let extension = Piece::new("extension").with("base", self.named_simple(datatype, user));
        Piece::new("simpleContent").holding([extension.holding(attributes)])
    }

    /// A particle that can stand at the top of a type.
    pub fn model(
        &mut self,
        wanted: &Particle<'a>,
        owner: &Outline<'a>,
        present: &Particle<'a>,
    ) -> Option<Piece<'a>> {
        let piece = self.particle(wanted, owner, present)?;
        let is_leaf = matches!(piece.tag, "element" | "any");
        Some(if is_leaf { Piece::new(Compositor::Sequence.tag()).holding([piece]) } else { piece })
    }
}
