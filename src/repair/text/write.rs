//! Writes pieces with the prefixes and the indentation of the file that they go into.

use crate::repair::piece::{Piece, Value};
use crate::source::{escaped, written_name};
use crate::xml::{self, Name, XML_NS, XSD_NS};
use crate::xsd::Component;

/// The white space before `component`, if it starts its line.
pub fn indentation(component: Component<'_>) -> Option<&str> {
    margin_of(component.node)
}

pub fn margin_of(node: xml::Node<'_>) -> Option<&str> {
    let before = &node.document().input_text()[..node.range().start];
    let rest = before.trim_end_matches([' ', '\t']);
    (rest.is_empty() || rest.ends_with('\n')).then(|| &before[rest.len()..])
}

/// A line break and `margin`, unless all is on one line.
pub fn new_line(margin: Option<&str>) -> String {
    margin.map_or(String::new(), |margin| format!("\n{margin}"))
}

pub struct Writer<'a> {
    /// The element whose bindings are in scope.
    pub scope: Component<'a>,
}

impl<'a> Writer<'a> {
    /// One level of indentation, as the file's first nested component has it.
    pub fn step(&self) -> &'a str {
        let nested = |outer: Component<'a>| {
            indentation(outer.children().next()?)?.strip_prefix(indentation(outer)?)
        };
        let schema = self.scope.schema();
        schema.children().chain([schema]).find_map(nested).unwrap_or("  ")
    }

    pub fn tag(&self, local: &str) -> String {
        let written = written_name(self.scope.node);
        written.split_once(':').map_or(local.into(), |(prefix, _)| format!("{prefix}:{local}"))
    }

    /// `margin` is the indentation of the first line, which is not written; none keeps all on one line.
    /// There is no text for a piece that declares a name in a namespace other than the file's.
    pub fn piece(&self, piece: &Piece<'a>, margin: Option<&str>) -> Option<String> {
        if let Some([first, last]) = piece.kept {
            if first.schema() == self.scope.schema() {
                return Some(as_written([first, last], margin));
            }
            let copies = piece.children.iter().map(|copy| self.piece(copy, margin));
            return Some(copies.collect::<Option<Vec<_>>>()?.join(&new_line(margin)));
        }
        let mut attributes = Vec::new();
        for (name, value) in &piece.attributes {
            for written in self.attribute(piece.tag, name, value)? {
                if !attributes.contains(&written) {
                    attributes.push(written);
                }
            }
        }
        let tag = self.tag(piece.tag);
        let mut text = format!("<{tag}");
        text.extend(attributes.iter().map(|(name, value)| format!(" {name}=\"{value}\"")));
        if piece.children.is_empty() {
            return Some(text + "/>");
        }
        Some(format!("{text}>{}</{tag}>", self.content(&piece.children, margin)?))
    }

    /// What stands between the tags of an element at `margin` that holds `children`.
    pub fn content(&self, children: &[Piece<'a>], margin: Option<&str>) -> Option<String> {
        let inner = margin.map(|margin| format!("{margin}{}", self.step()));
        let mut text = String::new();
        for child in children {
            text.extend([new_line(inner.as_deref()), self.piece(child, inner.as_deref())?]);
        }
        Some(text + &new_line(margin))
    }

    /// The attribute with its value escaped, and then any others that it needs.
    pub fn attribute(&self, tag: &str, name: &str, value: &Value) -> Option<Vec<(String, String)>> {
        let mut needed = Vec::new();
        let text = match value {
            Value::Text(literal) => {
                let unbound = literal.bindings.iter().filter(|(prefix, ns)| {
                    !prefix.is_empty() && xml::in_scope(self.scope.node, prefix) != Some(ns)
                });
                needed.extend(unbound.map(|(prefix, ns)| (format!("xmlns:{prefix}"), escaped(ns))));
                literal.text.clone()
            }
            Value::Names(names) => names
                .iter()
                .map(|name| self.qname(name, &mut needed))
                .collect::<Option<Vec<_>>>()?
                .join(" "),
            Value::Local(name) => {
                let own = self.scope.namespace();
                (name.ns.is_empty() || *name.ns == *own).then_some(())?;
                let form = if name.ns.is_empty() { "unqualified" } else { "qualified" };
                let default =
                    self.scope.schema().get(&format!("{tag}FormDefault")).unwrap_or("unqualified");
                needed.extend(
                    (form != default && !own.is_empty()).then(|| ("form".into(), form.into())),
                );
                name.local.to_string()
            }
        };
        needed.insert(0, (name.into(), self.encodable(&escaped(&text))));
        Some(needed)
    }

    /// A file that is all ASCII may be in any encoding, and a draft is to stay ASCII.
    fn encodable(&self, value: &str) -> String {
        if value.is_ascii() || !self.scope.node.document().input_text().is_ascii() {
            return value.into();
        }
        value
            .chars()
            .map(|c| if c.is_ascii() { c.into() } else { format!("&#x{:X};", u32::from(c)) })
            .collect()
    }

    fn qname(&self, name: &Name, needed: &mut Vec<(String, String)>) -> Option<String> {
        let (node, local) = (self.scope.node, &name.local);
        let is_chameleon = self.scope.schema().get("targetNamespace").is_none()
            && *name.ns == *self.scope.namespace();
        let ns = if is_chameleon { "" } else { &*name.ns };
        let bound = node
            .namespaces()
            .filter(|binding| binding.uri() == ns)
            .find_map(|binding| binding.name());
        match bound.or((ns == XML_NS).then_some("xml")) {
            Some(prefix) if ns == XSD_NS => Some(format!("{prefix}:{local}")),
            _ if xml::in_scope(node, "") == Some(ns) => Some(local.to_string()),
            Some(prefix) => Some(format!("{prefix}:{local}")),
            None if ns.is_empty() => None,
            None => {
                let mut prefixes = (1..).map(|n| format!("{}{}", name.prefix(), "_".repeat(n - 1)));
                let prefix = prefixes.find(|prefix| xml::in_scope(node, prefix).is_none())?;
                needed.push((format!("xmlns:{prefix}"), escaped(ns)));
                Some(format!("{prefix}:{local}"))
            }
        }
    }
}

/// The text from the first component to the last, moved to `margin`.
fn as_written([first, last]: [Component; 2], margin: Option<&str>) -> String {
    let text = &first.node.document().input_text()[first.node.range().start..last.node.range().end];
    match indentation(first).zip(margin) {
        Some((old, new)) => reindented(text, old, new),
        None => text.into(),
    }
}

/// Moves each line but the first from the `old` margin to the `new` one.
pub fn reindented(text: &str, old: &str, new: &str) -> String {
    let moved = |(index, line): (usize, &str)| match line.strip_prefix(old) {
        Some(rest) if index > 0 && !xml::is_blank(line) => format!("{new}{rest}"),
        _ => line.into(),
    };
    text.split('\n').enumerate().map(moved).collect::<Vec<_>>().join("\n")
}
