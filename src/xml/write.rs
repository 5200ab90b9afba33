//! Writes an owned tree. Indentation goes only between elements, where no schema sees it.

use std::fmt::Write;

use super::tree::Binding;
use super::{Content, Element, Name, XML_NS};

/// A start tag longer than this gets a line for each attribute, so that it survives a mail.
const LINE_WIDTH: usize = 72;

impl Element {
    pub fn to_xml(&self) -> String {
        let mut writer = Writer {
            out: String::new(),
            scope: vec![Binding::default(), ("xml".into(), XML_NS.into())],
        };
        writer.element(self, 0);
        writer.out.push('\n');
        writer.out
    }
}

struct Writer {
    out: String,
    scope: Vec<Binding>,
}

impl Writer {
    fn element(&mut self, element: &Element, depth: usize) {
        let outer_scope = self.scope.len();
        let tag = self.start_tag(element, depth);
        if element.children.is_empty() {
            self.out.push_str("/>");
        } else {
            self.out.push('>');
            let indented = element.elements().count() == element.children.len();
            for child in &element.children {
                if indented {
                    self.new_line(depth + 1);
                }
                match child {
                    Content::Element(child) => self.element(child, depth + 1),
                    Content::Text(text) => escape(&mut self.out, text, &['\r']),
                    Content::Markup(markup) => self.out.push_str(markup),
                }
            }
            if indented {
                self.new_line(depth);
            }
            let _ = write!(self.out, "</{tag}>");
        }
        self.scope.truncate(outer_scope);
    }

    /// Writes up to the closing bracket, and returns the tag's name.
    fn start_tag(&mut self, element: &Element, depth: usize) -> String {
        let outer_scope = self.scope.len();
        let own_ns = &*element.name.ns;
        let wanted_default =
            element.bindings.iter().find(|(prefix, _)| prefix.is_empty() && !own_ns.is_empty());
        let default = wanted_default.map_or(own_ns, |(_, ns)| ns);
        self.declare("", default);
        for (prefix, ns) in element.bindings.iter().filter(|(prefix, _)| !prefix.is_empty()) {
            self.declare(prefix, ns);
        }
        let tag = if default == own_ns {
            element.name.local.to_string()
        } else {
            self.prefixed(&element.name)
        };
        let attributes: Vec<_> =
            element.attributes.iter().map(|(name, value)| (self.prefixed(name), value)).collect();
        let declarations = self.scope[outer_scope..].iter().map(|(prefix, ns)| match &**prefix {
            "" => ("xmlns".to_owned(), ns),
            _ => (format!("xmlns:{prefix}"), ns),
        });
        let pairs: Vec<String> =
            declarations.chain(attributes).map(|(name, value)| pair(name, value)).collect();
        let width =
            2 * depth + tag.len() + pairs.iter().map(|pair| pair.len() + 1).sum::<usize>() + 3;
        let _ = write!(self.out, "<{tag}");
        for (index, pair) in pairs.iter().enumerate() {
            if index > 0 && width > LINE_WIDTH {
                self.new_line(depth + 2)
            } else {
                self.out.push(' ')
            }
            self.out.push_str(pair);
        }
        tag
    }

    fn bound(&self, prefix: &str) -> Option<&str> {
        self.scope.iter().rev().find(|(known, _)| known == prefix).map(|(_, ns)| &**ns)
    }

    fn declare(&mut self, prefix: &str, ns: &str) {
        if self.bound(prefix) != Some(ns) {
            self.scope.push((prefix.into(), ns.into()));
        }
    }

    fn prefixed(&mut self, name: &Name) -> String {
        if name.ns.is_empty() {
            return name.local.to_string();
        }
        let mut prefix = name.prefix().to_owned();
        while self.bound(&prefix).is_some_and(|ns| ns != &*name.ns) {
            prefix.push('_');
        }
        self.declare(&prefix, &name.ns);
        format!("{prefix}:{}", name.local)
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", depth));
    }
}

fn pair(mut name: String, value: &str) -> String {
    name.push_str("=\"");
    escape(&mut name, value, &['"', '\t', '\n', '\r']);
    name + "\""
}

fn escape(out: &mut String, text: &str, as_references: &[char]) {
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            _ if as_references.contains(&c) || ('\u{7F}'..='\u{A0}').contains(&c) => {
                let _ = write!(out, "&#{};", u32::from(c));
            }
            _ => out.push(c),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::xml::{Element, Literal, Name, XSI_NS, in_scope, parse};

    #[test]
    fn a_qname_in_no_namespace_keeps_its_meaning_inside_a_namespace() {
        let mut element = Element::new(Name::new("urn:a", "e"));
        element.set_attribute(Name::new(XSI_NS, "type"), &Literal::qname(&Name::new("", "T")));
        element.set_attribute(Name::new("", "v"), &"\t\"<".into());
        let text = element.to_xml();
        let document = parse(&text).unwrap();
        let root = document.root_element();
        assert_eq!(Name::of(root), element.name);
        assert_eq!(in_scope(root, ""), Some(""));
        assert_eq!(root.attribute("v"), Some("\t\"<"));
    }
}
