//! Reads the XML syntax, and holds it to section 3 of the specification.

use std::sync::Arc;

use super::RELAX_NG_NS;
use super::ast::{ANNOTATIONS_NS, Component, Construct, Datatype, Join, Pattern, Wrap};
use super::loader::{Loader, Reference};
use crate::datatype::{Scope, Type, is_nc_name};
use crate::grammar::NameClass;
use crate::source::{Site, Source, SourceError};
use crate::xml::{self, Literal, Name, Node, XML_NS};

type Read<T> = Result<T, SourceError>;

pub fn parse(loader: &mut Loader, source: &Arc<Source>, inherited_ns: &str) -> Read<Pattern> {
    let tree = source.parse_xml()?;
    Reader { loader, source, inherited_ns }.pattern(tree.root_element())
}

struct Reader<'r> {
    loader: &'r mut Loader,
    source: &'r Arc<Source>,
    inherited_ns: &'r str,
}

fn inherited<'a>(node: Node<'a>, attribute: &str) -> Option<&'a str> {
    node.ancestors().find_map(|above| own(above, attribute))
}

fn own<'a>(node: Node<'a>, attribute: &str) -> Option<&'a str> {
    xml::attribute(node, attribute).map(|own| own.value())
}

fn lookup<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
}

impl<'r> Reader<'r> {
    fn site(&self, node: Node) -> Site {
        self.source.site(node.range().start)
    }

    fn fail<T>(&self, node: Node, why: impl std::fmt::Display) -> Read<T> {
        Err(self.site(node).fault(format!("<{}> {why}", node.tag_name().name())))
    }

    fn ns<'a>(&self, node: Node<'a>) -> &'a str
    where
        'r: 'a,
    {
        inherited(node, "ns").unwrap_or(self.inherited_ns)
    }

    fn check_attributes(&self, node: Node) -> Read<()> {
        let allowed: &[&str] = match node.tag_name().name() {
            "element" | "attribute" | "ref" | "parentRef" | "param" => &["name"],
            "value" | "data" => &["type"],
            "externalRef" | "include" => &["href"],
            "start" => &["combine"],
            "define" => &["name", "combine"],
            _ => &[],
        };
        for attribute in node.attributes() {
            let is_allowed = match (attribute.namespace(), attribute.name(), attribute.value()) {
                (Some(ns), ..) => ns != RELAX_NG_NS,
                (None, "datatypeLibrary", uri) => uri.is_empty() || is_absolute_uri(uri),
                (None, name, _) => name == "ns" || allowed.contains(&name),
            };
            if !is_allowed {
                return self.fail(
                    node,
                    format!("cannot have {}=\"{}\"", attribute.name(), attribute.value()),
                );
            }
        }
        Ok(())
    }

    /// The RELAX NG elements in `node`, which may not hold text.
    fn children<'a>(&self, node: Node<'a>) -> Read<Vec<Node<'a>>> {
        self.check_attributes(node)?;
        if !xml::is_blank(&xml::text_of(node)) {
            return self.fail(node, "cannot hold text");
        }
        Ok(xml::child_elements(node)
            .filter(|&child| xml::namespace_of(child) == RELAX_NG_NS)
            .collect())
    }

    fn text(&self, node: Node) -> Read<String> {
        self.check_attributes(node)?;
        if node.first_element_child().is_some() {
            self.fail(node, "cannot hold elements")
        } else {
            Ok(xml::text_of(node).into())
        }
    }

    fn nc_name(&self, node: Node, attribute: &str) -> Read<String> {
        match own(node, attribute).map(xml::trim) {
            Some(name) if is_nc_name(name) => Ok(name.into()),
            _ => self.fail(node, format!("needs a `{attribute}` that is a name without a colon")),
        }
    }

    fn qname(&self, node: Node, text: &str, default_ns: &str) -> Read<NameClass> {
        let (ns, local) = match xml::trim(text).split_once(':') {
            Some((prefix, local)) => {
                (xml::in_scope(node, prefix).filter(|_| is_nc_name(prefix)), local)
            }
            None => (Some(default_ns), xml::trim(text)),
        };
        match ns {
            Some(ns) if is_nc_name(local) => Ok(NameClass::Name(Name::new(ns, local))),
            _ => self.fail(
                node,
                format!("has \"{text}\" for a name, which is no name or has an unbound prefix"),
            ),
        }
    }

    fn name_class(&self, node: Node) -> Read<NameClass> {
        let base = match node.tag_name().name() {
            "name" => return self.qname(node, &self.text(node)?, self.ns(node)),
            "choice" => return self.name_classes(node),
            "anyName" => NameClass::Any,
            "nsName" => NameClass::Namespace(self.ns(node).into()),
            _ => return self.fail(node, "stands where a name class should"),
        };
        match *self.children(node)? {
            [] => Ok(base),
            [except] if except.has_tag_name("except") => {
                Ok(base.except(self.name_classes(except)?))
            }
            _ => self.fail(node, "can hold only one <except>"),
        }
    }

    fn name_classes(&self, parent: Node) -> Read<NameClass> {
        let classes: Vec<NameClass> = self
            .children(parent)?
            .into_iter()
            .map(|child| self.name_class(child))
            .collect::<Read<_>>()?;
        if classes.is_empty() {
            self.fail(parent, "needs a name class")
        } else {
            Ok(NameClass::Choice(classes))
        }
    }

    fn join(&mut self, join: Join, parent: Node, nodes: &[Node]) -> Read<Box<Pattern>> {
        let mut patterns: Vec<Pattern> =
            nodes.iter().map(|&node| self.pattern(node)).collect::<Read<_>>()?;
        match patterns.len() {
            0 => self.fail(parent, "needs a pattern"),
            1 => Ok(patterns.remove(0).into()),
            _ => Ok(Construct::Join(join, patterns).at(self.site(parent)).into()),
        }
    }

    fn datatype(&self, node: Node) -> Read<Datatype> {
        Ok(Datatype {
            library: inherited(node, "datatypeLibrary").unwrap_or("").into(),
            name: self.nc_name(node, "type")?,
        })
    }

    fn pattern(&mut self, node: Node) -> Read<Pattern> {
        let tag = node.tag_name().name();
        if xml::namespace_of(node) != RELAX_NG_NS {
            return self.fail(node, "is not in the RELAX NG namespace");
        }
        if tag == "value" {
            let datatype =
                if own(node, "type").is_some() { self.datatype(node)? } else { Datatype::token() };
            let prefixes =
                node.namespaces().filter_map(|ns| Some((ns.name()?.into(), ns.uri().into())));
            let bindings = prefixes.chain([(String::new(), self.ns(node).into())]).collect();
            return Ok(Construct::Value(datatype, Literal { text: self.text(node)?, bindings })
                .at(self.site(node)));
        }
        let children = self.children(node)?;
        let kind = match (tag, children.as_slice()) {
            ("element" | "attribute", _) => self.named(node, &children)?,
            ("ref", []) => Construct::Ref(self.nc_name(node, "name")?),
            ("parentRef", []) => Construct::ParentRef(self.nc_name(node, "name")?),
            ("empty", []) => Construct::Empty,
            ("text", []) => Construct::Text,
            ("notAllowed", []) => Construct::NotAllowed,
            ("externalRef", []) => return self.with_reference(node, Loader::external),
            ("data", _) => self.data(node, &children)?,
            ("grammar", _) => Construct::Grammar(self.components(node)?),
            _ => match (lookup(&Join::NAMES, tag), lookup(&Wrap::NAMES, tag)) {
                (Some(join), _) => return self.join(join, node, &children).map(|pattern| *pattern),
                (_, Some(wrap)) => Construct::Wrap(wrap, self.join(Join::Group, node, &children)?),
                _ => return self.fail(node, "is not a pattern, or holds what it may not"),
            },
        };
        // The annotation is an attribute by its specification, but is also met as an element.
        let as_element = xml::child_elements(node)
            .find(|child| child.has_tag_name((ANNOTATIONS_NS, "defaultValue")));
        let default = node
            .attribute((ANNOTATIONS_NS, "defaultValue"))
            .map(Into::into)
            .or(as_element.map(|child| xml::text_of(child).into()));
        Ok(Pattern { kind, site: self.site(node), default })
    }

    fn named(&mut self, node: Node, children: &[Node]) -> Read<Construct> {
        let is_element = node.has_tag_name("element");
        let default_ns = if is_element { self.ns(node) } else { own(node, "ns").unwrap_or("") };
        let (names, content) = match (own(node, "name"), children) {
            (Some(name), content) => (self.qname(node, name, default_ns)?, content),
            (None, [names, content @ ..]) => (self.name_class(*names)?, content),
            (None, []) => return self.fail(node, "needs a name"),
        };
        match content {
            _ if is_element => {
                Ok(Construct::Element(names, self.join(Join::Group, node, content)?))
            }
            [] => Ok(Construct::Attribute(names, Construct::Text.at(self.site(node)).into())),
            [value] => Ok(Construct::Attribute(names, self.pattern(*value)?.into())),
            _ => self.fail(node, "can hold only one pattern"),
        }
    }

    fn data(&mut self, node: Node, children: &[Node]) -> Read<Construct> {
        let (params, rest) = children
            .split_at(children.iter().take_while(|child| child.has_tag_name("param")).count());
        let params = params
            .iter()
            .map(|&param| Ok((self.nc_name(param, "name")?, self.text(param)?)))
            .collect::<Read<_>>()?;
        let except = match *rest {
            [] => None,
            [except] if except.has_tag_name("except") => {
                Some(self.join(Join::Choice, except, &self.children(except)?)?)
            }
            _ => return self.fail(node, "can hold only parameters and then one <except>"),
        };
        Ok(Construct::Data { datatype: self.datatype(node)?, params, except })
    }

    fn components(&mut self, parent: Node) -> Read<Vec<Component>> {
        let mut components = Vec::new();
        for node in self.children(parent)? {
            let enclosing = || node.ancestors().skip(1).find(|above| !above.has_tag_name("div"));
            match node.tag_name().name() {
                "div" => components.extend(self.components(node)?),
                "include" if enclosing().is_some_and(|above| above.has_tag_name("grammar")) => {
                    let overrides = self.components(node)?;
                    components.extend(self.with_reference(node, |loader, reference| {
                        loader.include(reference, overrides)
                    })?);
                }
                "start" | "define" => components.push(self.component(node)?),
                _ => return self.fail(node, "cannot stand here in a grammar"),
            }
        }
        Ok(components)
    }

    fn component(&mut self, node: Node) -> Read<Component> {
        let children = self.children(node)?;
        let name =
            if node.has_tag_name("define") { Some(self.nc_name(node, "name")?) } else { None };
        if name.is_none() && children.len() > 1 {
            return self.fail(node, "can hold only one pattern");
        }
        let combine = match own(node, "combine").map(xml::trim) {
            None => None,
            Some("choice") => Some(Join::Choice),
            Some("interleave") => Some(Join::Interleave),
            Some(_) => return self.fail(node, "can combine only by choice or interleave"),
        };
        Ok(Component {
            name,
            combine,
            pattern: *self.join(Join::Group, node, &children)?,
            site: self.site(node),
        })
    }

    fn with_reference<T>(
        &mut self,
        node: Node,
        load: impl FnOnce(&mut Loader, Reference) -> Read<T>,
    ) -> Read<T> {
        let Some(href) = xml::attribute(node, "href") else {
            return self.fail(node, "needs an href");
        };
        let bases = node.ancestors().filter_map(|above| above.attribute((XML_NS, "base")));
        let target = bases.fold(href.value().to_owned(), |target, base| match base.rfind('/') {
            Some(slash) if !target.starts_with('/') && !is_absolute_uri(&target) => {
                format!("{}{target}", &base[..=slash])
            }
            _ => target,
        });
        let reference = Reference {
            from: self.source,
            href: &target,
            span: href.range_value(),
            ns: self.ns(node),
        };
        load(self.loader, reference)
    }
}

fn is_absolute_uri(uri: &str) -> bool {
    let has_scheme = uri.split_once(':').is_some_and(|(scheme, _)| !scheme.contains(['/', '?']));
    uri == super::ast::XSD_DATATYPES
        || (has_scheme && !uri.contains('#') && Type::named("anyURI").accepts(uri, Scope::Bare))
}
