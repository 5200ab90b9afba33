//! Element declarations, with all that the xsi attributes can make of them.

use rustc_hash::FxHashMap;

use super::components::{Component, SymbolSpace};
use super::derivation::{Blocked, Method, TypeRef};
use super::types::Content;
use super::wildcard::{Process, Wildcard};
use super::{Lower, Lowering, constraints};
use crate::datatype::{self, Reading, Scope, Type};
use crate::grammar::{Assessment, ElementId, NameClass, Pat, ValueDecl};
use crate::source::Site;
use crate::xml::{Literal, Name, XSD_NS, XSI_NS};

/// An element whose content has yet to be lowered.
pub enum Pending<'a> {
    Declared(Component<'a>),
    /// One that only a wildcard, or xsi:type on a root, lets in.
    Undeclared(Process),
}

/// What many elements have in common.
#[derive(Default)]
pub struct Shared<'a> {
    /// For each type, the named types that derive from it, with the methods on the way.
    derived: FxHashMap<TypeRef<'a>, Vec<(Name, TypeRef<'a>, Vec<Method>)>>,
    attributes: FxHashMap<TypeRef<'a>, Pat>,
    undeclared: FxHashMap<(Process, Option<(String, usize)>), Pat>,
    /// The xsi:type attribute that names a type.
    namers: FxHashMap<TypeRef<'a>, Pat>,
    /// What a type holds where the element adds no nil, default or fixed value.
    contents: FxHashMap<TypeRef<'a>, Pat>,
}

impl<'a> Lowering<'a> {
    pub(super) fn lower_elements(&mut self) -> Lower<()> {
        self.find_substitutes()?;
        self.find_derived_types()?;
        self.grammar.start = self.wildcard(&Wildcard::any(Process::Strict))?;
        // Each global element is a root by its own right, not a part of some wildcard.
        self.grammar.writing.wildcards.clear();
        // Unused components are lowered for the sake of their errors.
        self.components.all(SymbolSpace::Type).try_for_each(|(_, definition)| {
            self.definition(TypeRef::Defined(definition)).map(drop)
        })?;
        self.components
            .all(SymbolSpace::Group)
            .try_for_each(|(_, group)| self.model_group(group).map(drop))?;
        self.components
            .all(SymbolSpace::AttributeGroup)
            .try_for_each(|(_, group)| self.attribute_group(group).map(drop))?;
        while let Some((id, pending)) = self.pending.pop_front() {
            let site = self.grammar[id].site.clone();
            let content = match pending {
                Pending::Declared(declaration) => {
                    self.grammar.element_mut(id).constraints = constraints::of(declaration)?;
                    if declaration.flag("nillable") == Some(true) {
                        self.grammar.element_mut(id).assessment = Assessment::Nillable;
                    }
                    self.declared_content(declaration)?
                }
                Pending::Undeclared(process) => self.undeclared_content(process, &site)?,
            };
            self.grammar.element_mut(id).content = self.grammar.locate(content, &site)?;
        }
        Ok(())
    }

    fn find_derived_types(&mut self) -> Lower<()> {
        let builtins = datatype::builtin_names()
            .filter(|&name| name != "NOTATION")
            .map(|name| (Name::new(XSD_NS, name), TypeRef::Builtin(name)));
        let defined = self
            .components
            .all(SymbolSpace::Type)
            .map(|(name, definition)| (name.clone(), TypeRef::Defined(definition)));
        for (name, of) in defined
            .chain(builtins)
            .chain([(Name::new(XSD_NS, "anyType"), TypeRef::Any)])
            .filter(|(_, of)| !of.is_abstract())
        {
            let mut methods = Vec::new();
            for (ancestor, method) in self.lineage(of)? {
                methods.extend(method.filter(|method| !methods.contains(method)));
                self.shared.derived.entry(ancestor).or_default().push((
                    name.clone(),
                    of,
                    methods.clone(),
                ));
            }
        }
        Ok(())
    }

    /// A use of `declaration` at `site`.
    pub(super) fn element(&mut self, declaration: Component<'a>, site: &Site) -> Lower<Pat> {
        if declaration.flag("abstract") == Some(true) {
            return Ok(Pat::NOT_ALLOWED);
        }
        let name = NameClass::Name(declaration.name()?);
        let id = *self.elements.entry(declaration.key()).or_insert_with(|| {
            let id = self.grammar.declare_element(name, declaration.site());
            self.pending.push_back((id, Pending::Declared(declaration)));
            id
        });
        Ok(self.grammar.use_element(id, site))
    }

    pub(super) fn undeclared_element(
        &mut self,
        names: NameClass,
        process: Process,
        site: &Site,
    ) -> ElementId {
        let id = self.grammar.declare_element(names, site.clone());
        if process == Process::Skip {
            self.grammar.element_mut(id).assessment = Assessment::Skipped;
        }
        self.pending.push_back((id, Pending::Undeclared(process)));
        id
    }

    fn xsi(&mut self, local: &str, datatype: Type, site: &Site) -> Pat {
        self.grammar.attribute(
            NameClass::Name(Name::new(XSI_NS, local)),
            ValueDecl { datatype, default: None, site: site.clone() },
        )
    }

    fn optional_xsi(&mut self, local: &str, datatype: Type, site: &Site) -> Pat {
        let attribute = self.xsi(local, datatype, site);
        self.grammar.pool.optional(attribute)
    }

    fn data(&mut self, datatype: Type, default: Option<Literal>, site: &Site) -> Pat {
        self.grammar.data(ValueDecl { datatype, default, site: site.clone() })
    }

    fn declared_content(&mut self, declaration: Component<'a>) -> Lower<Pat> {
        let declared = self.element_type(declaration)?;
        let plain = if declared.is_abstract() {
            Pat::NOT_ALLOWED
        } else {
            self.typed_content(declared, Some(declaration), &declaration.site())?
        };
        self.with_xsi_type(plain, declared, Some(declaration), &declaration.site())
    }

    fn undeclared_content(&mut self, process: Process, site: &Site) -> Lower<Pat> {
        // Below a wildcard that skips, an element is that wildcard's, so that each edit has its line.
        let key =
            (process, (process == Process::Skip).then(|| (site.file().into(), site.offset())));
        if let Some(&known) = self.shared.undeclared.get(&key) {
            return Ok(known);
        }
        let content = if process == Process::Skip {
            let inner = self.undeclared_element(NameClass::Any, process, site);
            let branches = [
                self.grammar.use_element(inner, site),
                self.undeclared_attribute(NameClass::Any, site),
                Pat::TEXT,
            ];
            let any = self.grammar.pool.choice(&branches);
            self.grammar.pool.repeat(any, 0, None)
        } else {
            let plain = if process == Process::Lax {
                self.typed_content(TypeRef::Any, None, site)?
            } else {
                Pat::NOT_ALLOWED
            };
            // With no declaration to be nillable, xsi:nil is an attribute like any other.
            let parts = [
                self.optional_xsi("nil", Type::named("boolean"), site),
                self.with_xsi_type(plain, TypeRef::Any, None, site)?,
            ];
            self.grammar.pool.group(&parts)
        };
        self.shared.undeclared.insert(key, content);
        Ok(content)
    }

    /// `plain`, or any type that xsi:type may put in the place of `declared`, with the location hints.
    fn with_xsi_type(
        &mut self,
        plain: Pat,
        declared: TypeRef<'a>,
        declaration: Option<Component<'a>>,
        site: &Site,
    ) -> Lower<Pat> {
        let blocked = declaration.map(Blocked::by).unwrap_or_default().and(declared.blocked());
        let mut variants = vec![plain];
        let mut seen = rustc_hash::FxHashSet::default();
        for base in self
            .with_members(declared)?
            .into_iter()
            .filter(|&base| base == declared || !blocked.bars(Method::Restriction))
        {
            for (name, actual, methods) in
                self.shared.derived.get(&base).cloned().unwrap_or_default()
            {
                if !methods.iter().any(|&method| blocked.bars(method)) && seen.insert(actual) {
                    let content = if actual == declared && declaration.is_some() {
                        plain
                    } else {
                        self.variant(actual, declaration, site)?
                    };
                    let parts = [self.namer(actual, &name, site), content];
                    variants.push(self.grammar.pool.group(&parts));
                }
            }
        }
        let uri = Type::named("anyURI");
        let parts = [
            self.optional_xsi(
                "schemaLocation",
                Type::list(uri.clone()).illustrated_by("urn:a a.xsd"),
                site,
            ),
            self.optional_xsi("noNamespaceSchemaLocation", uri.illustrated_by("a.xsd"), site),
            self.grammar.pool.choice(&variants),
        ];
        Ok(self.grammar.pool.group(&parts))
    }

    fn namer(&mut self, of: TypeRef<'a>, name: &Name, site: &Site) -> Pat {
        if let Some(&known) = self.shared.namers.get(&of) {
            return known;
        }
        let literal = Literal::qname(name);
        let only = Type::named("QName").only(&literal.text, Scope::Literal(&literal));
        let namer = only.map_or(Pat::NOT_ALLOWED, |only| self.xsi("type", only, site));
        *self.shared.namers.entry(of).or_insert(namer)
    }

    /// The content that xsi:type gives an element, which most elements can share.
    fn variant(
        &mut self,
        actual: TypeRef<'a>,
        declaration: Option<Component<'a>>,
        site: &Site,
    ) -> Lower<Pat> {
        let adds = |own: Component| {
            own.raw("default").or(own.raw("fixed")).is_some() || own.flag("nillable") == Some(true)
        };
        if declaration.is_some_and(adds) {
            return self.typed_content(actual, declaration, site);
        }
        if let Some(&known) = self.shared.contents.get(&actual) {
            return Ok(known);
        }
        let content = self.typed_content(actual, None, site)?;
        Ok(*self.shared.contents.entry(actual).or_insert(content))
    }

    /// The attributes and content of an element of type `actual`.
    fn typed_content(
        &mut self,
        actual: TypeRef<'a>,
        declaration: Option<Component<'a>>,
        site: &Site,
    ) -> Lower<Pat> {
        let definition = self.definition(actual)?;
        let type_site =
            if let TypeRef::Defined(component) = actual { component.site() } else { site.clone() };
        let attributes = match self.shared.attributes.get(&actual) {
            Some(&known) => known,
            None => self.attribute_pattern(&definition.attributes, &type_site)?,
        };
        self.shared.attributes.insert(actual, attributes);

        let given = |kind| {
            declaration.and_then(|declaration| {
                Some((declaration.raw(kind)?, Scope::Element(declaration.node)))
            })
        };
        let mut content = match (&definition.content, given("fixed"), given("default")) {
            (Content::Simple(datatype), Some(fixed), _) => self.fixed(datatype, fixed, site),
            (Content::Mixed(_), Some(fixed), _) => {
                self.fixed(&Type::text().read_as(Reading::NoValue), fixed, site)
            }
            (Content::Simple(datatype), None, Some((default, scope)))
                if datatype.accepts(default, scope) =>
            {
                self.data(
                    or_default(datatype.clone()),
                    Some(datatype.literal(default, scope)),
                    site,
                )
            }
            (Content::Simple(datatype), None, Some(_)) => {
                self.data(datatype.clone().except(Type::empty()), None, site)
            }
            (Content::Simple(datatype), ..) => self.data(datatype.clone(), None, &type_site),
            (Content::Empty, ..) => {
                self.data(Type::empty().read_as(Reading::NoValue), None, &type_site)
            }
            (Content::Elements(particle), ..) => *particle,
            (Content::Mixed(particle), ..) => self.grammar.pool.interleave(&[Pat::TEXT, *particle]),
        };
        if declaration.is_some_and(|declaration| declaration.flag("nillable") == Some(true)) {
            let [yes, no] = ["true", "false"].map(|truth| {
                Type::named("boolean").only(truth, Scope::Bare).unwrap_or_else(Type::empty)
            });
            let is_simple = matches!(definition.content, Content::Simple(_));
            let reading = if is_simple { Reading::Nil } else { Reading::NoValue };
            let present = [self.optional_xsi("nil", no, site), content];
            let nil = if given("fixed").is_some() {
                [Pat::NOT_ALLOWED; 2]
            } else {
                [self.xsi("nil", yes, site), self.data(Type::empty().read_as(reading), None, site)]
            };
            let branches = [present, nil].map(|parts| self.grammar.pool.group(&parts));
            content = self.grammar.pool.choice(&branches);
        }
        Ok(self.grammar.pool.group(&[attributes, content]))
    }

    fn fixed(&mut self, datatype: &Type, (text, scope): (&str, Scope), site: &Site) -> Pat {
        match datatype.only(text, scope) {
            Some(only) => self.data(or_default(only), Some(datatype.literal(text, scope)), site),
            None => Pat::NOT_ALLOWED,
        }
    }
}

fn or_default(datatype: Type) -> Type {
    Type::union([datatype, Type::empty().read_as(Reading::Default)])
}
