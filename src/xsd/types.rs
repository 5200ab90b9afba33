//! Type definitions: what each derives from, and the attributes and content that it allows.

use std::rc::Rc;

use super::attributes::Attributes;
use super::components::{Component, SymbolSpace};
use super::derivation::{Method, TypeRef};
use super::{Lower, Lowering};
use crate::datatype::{self, Restriction, Scope, Type};
use crate::grammar::Pat;
use crate::limits;
use crate::xml::{self, XSD_NS};

#[derive(Clone)]
pub enum Content {
    Empty,
    Simple(Type),
    Elements(Pat),
    Mixed(Pat),
}

pub struct Definition {
    pub attributes: Attributes,
    pub content: Content,
}

/// The `restriction` or `extension` in a type's definition.
fn derivation(definition: Component<'_>) -> Option<Component<'_>> {
    definition
        .child(&["simpleContent", "complexContent"])
        .unwrap_or(definition)
        .child(&["restriction", "extension"])
}

impl<'a> Lowering<'a> {
    fn named_type(&self, qname: &str, from: Component<'a>) -> Lower<TypeRef<'a>> {
        let name = from.resolve(qname)?;
        match datatype::builtin_names().find(|builtin| name.is(XSD_NS, builtin)) {
            Some(builtin) => Ok(TypeRef::Builtin(builtin)),
            None if name.is(XSD_NS, "anyType") => Ok(TypeRef::Any),
            None => self.components.find(SymbolSpace::Type, &name, from).map(TypeRef::Defined),
        }
    }

    /// The type that `owner` names in `attribute` or defines in place.
    pub(super) fn type_in(
        &self,
        owner: Component<'a>,
        attribute: &str,
    ) -> Lower<Option<TypeRef<'a>>> {
        match owner.get(attribute) {
            Some(qname) => self.named_type(qname, owner).map(Some),
            None => Ok(owner.child(&["simpleType", "complexType"]).map(TypeRef::Defined)),
        }
    }

    fn base(&self, of: TypeRef<'a>) -> Lower<Option<(TypeRef<'a>, Method)>> {
        let base = match of {
            TypeRef::Any => return Ok(None),
            TypeRef::Builtin(name) => {
                datatype::builtin_base(name).map_or(TypeRef::Any, TypeRef::Builtin)
            }
            TypeRef::Defined(definition) => match derivation(definition) {
                Some(step) => {
                    let base = self
                        .type_in(step, "base")?
                        .ok_or_else(|| step.fault("needs a base type"))?;
                    if step.tag() == "extension" {
                        return Ok(Some((base, Method::Extension)));
                    }
                    base
                }
                None if definition.tag() == "simpleType" => TypeRef::Builtin("anySimpleType"),
                None => TypeRef::Any,
            },
        };
        Ok(Some((base, Method::Restriction)))
    }

    /// `of` and its ancestors, each with the method by which the one before derives from it.
    pub(super) fn lineage(&self, of: TypeRef<'a>) -> Lower<Vec<(TypeRef<'a>, Option<Method>)>> {
        let mut lineage = vec![(of, None)];
        while lineage.len() <= limits::REFERENCE_DEPTH
            && let Some((base, method)) = self.base(lineage[lineage.len() - 1].0)?
        {
            lineage.push((base, Some(method)));
        }
        Ok(lineage)
    }

    /// `of`, and its member types at any depth if it is a union.
    pub(super) fn with_members(&self, of: TypeRef<'a>) -> Lower<Vec<TypeRef<'a>>> {
        let (mut found, mut next) = (vec![of], 0);
        while let Some(&current) = found.get(next) {
            for (ancestor, _) in self.lineage(current)? {
                if let TypeRef::Defined(definition) = ancestor
                    && let Some(union) = definition.child(&["union"])
                    && !self.is_complex(current)
                {
                    let mut members = self.member_types(union)?;
                    members.retain(|member| !found.contains(member));
                    found.extend(members);
                }
            }
            next += 1;
        }
        Ok(found)
    }

    fn is_complex(&self, of: TypeRef) -> bool {
        matches!(of, TypeRef::Defined(definition) if definition.tag() == "complexType")
    }

    fn member_types(&self, union: Component<'a>) -> Lower<Vec<TypeRef<'a>>> {
        let named = xml::tokens(union.get("memberTypes").unwrap_or(""))
            .map(|qname| self.named_type(qname, union));
        named.chain(union.children().map(|inline| Ok(TypeRef::Defined(inline)))).collect()
    }

    pub(super) fn definition(&mut self, of: TypeRef<'a>) -> Lower<Rc<Definition>> {
        if let Some(known) = self.types.get(&of) {
            return Ok(known.clone());
        }
        let simple = |datatype| Definition {
            attributes: Attributes::default(),
            content: Content::Simple(datatype),
        };
        let definition = Rc::new(match of {
            TypeRef::Any => Definition {
                attributes: Attributes::any(),
                content: Content::Mixed(self.any_children()?),
            },
            TypeRef::Builtin(name) => simple(Type::named(name)),
            TypeRef::Defined(complex) if self.is_complex(of) => {
                self.inside(complex, |this| this.complex_type(complex))?
            }
            TypeRef::Defined(definition) => {
                simple(self.inside(definition, |this| this.simple_definition(definition))?)
            }
        });
        self.types.insert(of, definition.clone());
        Ok(definition)
    }

    pub(super) fn simple_type(
        &mut self,
        of: Option<TypeRef<'a>>,
        user: Component<'a>,
    ) -> Lower<Type> {
        match of.map(|of| self.definition(of)).transpose()?.as_deref() {
            Some(Definition { content: Content::Simple(datatype), .. }) => Ok(datatype.clone()),
            _ => Err(user.fault("needs a simple type")),
        }
    }

    fn simple_definition(&mut self, definition: Component<'a>) -> Lower<Type> {
        let step = definition
            .child(&["restriction", "list", "union"])
            .ok_or_else(|| definition.fault("needs a restriction, a list or a union"))?;
        let datatype = match step.tag() {
            "restriction" => restrict(&self.simple_type(self.type_in(step, "base")?, step)?, step)?,
            "list" => Type::list(self.simple_type(self.type_in(step, "itemType")?, step)?),
            _ => Type::union(
                self.member_types(step)?
                    .into_iter()
                    .map(|member| self.simple_type(Some(member), step))
                    .collect::<Lower<Vec<_>>>()?,
            ),
        };
        if datatype.is_too_large() {
            Err(step.site().refusal("a simple type is past the limit of its size"))
        } else {
            Ok(datatype)
        }
    }

    fn complex_type(&mut self, complex: Component<'a>) -> Lower<Definition> {
        let step = derivation(complex);
        let body = step.unwrap_or(complex);
        let (base, method) =
            self.base(TypeRef::Defined(complex))?.unwrap_or((TypeRef::Any, Method::Restriction));
        let own_attributes = self.attributes_in(body)?;
        let base = match (base, method) {
            (TypeRef::Any, Method::Restriction) => {
                Rc::new(Definition { attributes: Attributes::default(), content: Content::Empty })
            }
            _ => self.definition(base)?,
        };
        let attributes = own_attributes.inheriting(&base.attributes, method);
        if complex.child(&["simpleContent"]).is_some() {
            let datatype = match (body.child(&["simpleType"]), &base.content) {
                (Some(inline), _) => self.simple_type(Some(TypeRef::Defined(inline)), body)?,
                (None, Content::Simple(datatype)) => datatype.clone(),
                (None, _) => return Err(body.fault("needs a base type with simple content")),
            };
            return Ok(Definition {
                attributes,
                content: Content::Simple(restrict(&datatype, body)?),
            });
        }

        let is_mixed = complex
            .child(&["complexContent"])
            .and_then(|content| content.flag("mixed"))
            .or(complex.flag("mixed"))
            == Some(true);
        let own = self.content_particle(body)?.or(is_mixed.then_some(Pat::EMPTY));
        let particle = match (own, &base.content, method) {
            (None, inherited, Method::Extension) => {
                return Ok(Definition { attributes, content: inherited.clone() });
            }
            (None, ..) => return Ok(Definition { attributes, content: Content::Empty }),
            (
                Some(own),
                Content::Elements(inherited) | Content::Mixed(inherited),
                Method::Extension,
            ) => self.grammar.pool.group(&[*inherited, own]),
            (Some(own), ..) => own,
        };
        self.grammar.locate(particle, &body.site())?;
        Ok(Definition {
            attributes,
            content: if is_mixed { Content::Mixed(particle) } else { Content::Elements(particle) },
        })
    }
}

fn restrict(base: &Type, step: Component) -> Lower<Type> {
    const NOT_FACETS: [&str; 7] = [
        "simpleType",
        "attribute",
        "attributeGroup",
        "anyAttribute",
        "assert",
        "assertion",
        "explicitTimezone",
    ];
    let mut facets = step.children().filter(|child| !NOT_FACETS.contains(&child.tag())).peekable();
    if facets.peek().is_none() {
        return Ok(base.clone());
    }
    let mut restriction = Restriction::of(base);
    for facet in facets {
        let value = facet.raw("value").ok_or_else(|| facet.fault("is not a facet with a value"))?;
        restriction
            .add(facet.tag(), value, Scope::Element(facet.node))
            .map_err(|error| facet.site().type_error(error))?;
    }
    restriction
        .finish()
        .map_err(|error| step.child(&["pattern"]).unwrap_or(step).site().type_error(error))
}
