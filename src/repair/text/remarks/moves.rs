//! Writes remarks into their new places.

use super::owner::{Located, Stand, end_of_start_tag, id, is_annotation, label, text_of};
use crate::repair::text::write::{margin_of, new_line, reindented};
use crate::source::{Splice, escaped, written_attributes, written_name};
use crate::xml::{self, Node};

/// A second set of splices, to the result of the first.
pub struct Moves<'a> {
    pub splices: Vec<Vec<Splice>>,
    /// Remarks that are to go inside a component.
    inside: Vec<(Located<'a>, Vec<(Stand, Node<'a>)>)>,
    /// Each remark of a removed component, after that component.
    pub orphans: Vec<(Located<'a>, Node<'a>)>,
}

/// `remark` as a child of `parent`, on a new line at `margin` if there is one.
fn on_a_line(remark: Node, parent: Node, margin: Option<&str>) -> String {
    let mut text = text_of(remark).to_owned();
    if is_annotation(remark) {
        text.insert_str(end_of_start_tag(remark) - remark.range().start, &bindings(remark, parent));
    }
    margin.map_or(text.clone(), |margin| format!("\n{margin}{}", at(remark, &text, margin)))
}

/// `text`, which is that of `remark`, at another margin, unless its white space may matter.
fn at(remark: Node, text: &str, margin: &str) -> String {
    let is_verbatim = text.contains("<![CDATA[") || text.contains("xml:space");
    let old = margin_of(remark).filter(|_| !is_verbatim);
    old.map_or(text.into(), |old| reindented(text, old, margin))
}

/// The namespace declarations that `annotation` inherits and may use, and that `parent` lacks.
fn bindings<'a>(annotation: Node<'a>, parent: Node<'a>) -> String {
    let written = written_attributes(annotation);
    let prefixes = annotation.namespaces().filter_map(|own| own.name());
    let used = prefixes.filter(|prefix| text_of(annotation).contains(&format!("{prefix}:")));
    let binding = |prefix: Option<&str>| {
        let [old, new] =
            [annotation, parent].map(|own| own.lookup_namespace_uri(prefix).unwrap_or(""));
        let name = prefix.map_or("xmlns".into(), |prefix| format!("xmlns:{prefix}"));
        (old != new && written.iter().all(|own| own.name != name))
            .then(|| format!(" {name}=\"{}\"", escaped(old)))
    };
    used.map(Some).chain([None]).filter_map(binding).collect()
}

impl<'a> Moves<'a> {
    pub fn new(files: usize) -> Self {
        Self { splices: vec![Vec::new(); files], inside: Vec::new(), orphans: Vec::new() }
    }

    fn insert(&mut self, file: usize, offset: usize, text: String) {
        self.splices[file].push(Splice::new(offset..offset, text));
    }

    /// An `id` and attributes from other namespaces annotate too, and a remark may need a prefix.
    pub fn attributes(&mut self, (_, old): Located<'a>, successor: Option<Located<'a>>) {
        let Some((file, new)) = successor else { return };
        let (text, present) = (old.document().input_text(), written_attributes(new));
        for own in written_attributes(old) {
            let is_missing = match own.name.strip_prefix("xmlns:") {
                Some(prefix) => xml::in_scope(new, prefix).is_none(),
                None => present.iter().all(|other| other.name != own.name),
            };
            if is_missing && (own.name == "id" || own.name.contains(':')) {
                let written = format!(" {}", text[own.span].trim_start());
                self.insert(file, end_of_start_tag(new), written);
            }
        }
    }

    /// With its line, if it has one to itself.
    pub fn take_out(&mut self, (file, stray): Located) {
        let (text, span) = (stray.document().input_text(), stray.range());
        let before = text[..span.start].trim_end_matches([' ', '\t']);
        let is_alone = xml::is_blank(text[span.end..].lines().next().unwrap_or(""));
        let start = match before.strip_suffix('\n') {
            Some(earlier) if is_alone => earlier.len(),
            Some(_) => span.start,
            None => before.len(),
        };
        self.splices[file].push(Splice::new(start..span.end, ""));
    }

    /// A component has one annotation at most.
    pub fn has_room(&self, component: Located, stand: Stand) -> bool {
        let coming = self.inside.iter().filter(|(own, _)| id(*own) == id(component));
        stand != Stand::Annotation
            || !(component.1.children().any(is_annotation)
                || coming.flat_map(|(_, all)| all).any(|(stand, _)| *stand == Stand::Annotation))
    }

    pub fn put(&mut self, remark: Node<'a>, stand: Stand, (file, component): Located<'a>) {
        let (span, margin) = (component.range(), margin_of(component));
        let rest = component.document().input_text()[span.end..].lines().next().unwrap_or("");
        match (stand, margin) {
            (Stand::After, _) if xml::is_blank(rest) => {
                self.insert(file, span.end, format!(" {}", text_of(remark)))
            }
            (Stand::Before | Stand::After, Some(margin)) => self.insert(
                file,
                span.start,
                format!("{}\n{margin}", at(remark, text_of(remark), margin)),
            ),
            (Stand::Before | Stand::After, None) => {
                self.insert(file, span.start, text_of(remark).into())
            }
            _ => match self.inside.iter_mut().find(|(own, _)| id(*own) == id((file, component))) {
                Some((_, all)) => all.push((stand, remark)),
                None => self.inside.push(((file, component), vec![(stand, remark)])),
            },
        }
    }

    /// Returns the components that the orphans were on, in words.
    pub fn finish(&mut self, after: &[roxmltree::Document]) -> Vec<String> {
        for ((file, component), mut remarks) in std::mem::take(&mut self.inside) {
            remarks.sort_by_key(|(stand, _)| *stand);
            let (margin, end) = (margin_of(component), end_of_start_tag(component));
            let inner = margin.map(|margin| {
                let child = component.first_element_child().and_then(margin_of);
                child.map_or(format!("{margin}{}", step_at(component)), Into::into)
            });
            let text = String::from_iter(
                remarks.iter().map(|own| on_a_line(own.1, component, inner.as_deref())),
            );
            if component.document().input_text()[end..].starts_with('>') {
                self.insert(file, end + 1, text);
                continue;
            }
            let line = new_line(margin);
            let text = format!(">{text}{line}</{}>", written_name(component));
            self.splices[file].push(Splice::new(end..end + 2, text));
        }
        let (mut removed, mut last) = (Vec::new(), None);
        for ((file, owner), remark) in std::mem::take(&mut self.orphans) {
            let schema = after[file].root_element();
            let (span, margin) = (schema.range(), schema.first_element_child().and_then(margin_of));
            let body = text_of(schema).rsplit_once("</").map_or("", |(body, _)| body);
            let end = span.start + body.trim_end_matches(xml::is_space).len();
            if last.replace(id((file, owner))) != Some(id((file, owner))) {
                let name = label(owner).map_or(String::new(), |name| format!(" \"{name}\""));
                removed.push(format!("xs:{}{name}", owner.tag_name().name()));
                let line = new_line(margin);
                let name = removed[removed.len() - 1].replace("--", "- -").replace("--", "- -");
                self.insert(file, end, format!("{line}<!-- On the former {name}: -->"));
            }
            self.insert(file, end, on_a_line(remark, schema, margin));
        }
        removed
    }
}

/// One level of indentation.
fn step_at(component: Node<'_>) -> &str {
    let nested = |inner: Node<'_>| {
        margin_of(inner)?.len().checked_sub(margin_of(inner.parent_element()?)?.len())
    };
    let margin = margin_of(component).unwrap_or("");
    &margin[margin.len() - nested(component).unwrap_or(0).min(margin.len())..]
}
