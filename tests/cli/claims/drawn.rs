//! Seeded schemas unlike LoST's, edits of them, and xmllint as their judge.
//!
//! ```text
//! for (seed, mut rng) in draws(4) {
//!     let old = Schema::draw(&mut rng, "urn:drawn");
//!     let [first, second] = old.unrelated_edits(&mut rng);
//!     let folder = Folder::new();
//!     old.write(&folder, "old");
//!     old.with(&first).with(&second).write(&folder, "new");
//!     let report = folder.json("compare old/main.xsd new/main.xsd --engines libxml2");
//! }
//! ```

mod edits;
mod parts;
mod tally;

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

pub use self::edits::{Edit, EditKind};
pub use self::tally::Tally;
use crate::Folder;

/// Each seed with its generator. `LOSTCHECK_DRAWS` and `LOSTCHECK_FIRST_SEED` choose others.
pub fn draws(by_default: u64) -> impl Iterator<Item = (u64, Rng)> {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let first = number("LOSTCHECK_FIRST_SEED").unwrap_or(0);
    let count = number("LOSTCHECK_DRAWS").unwrap_or(by_default);
    (first..first + count).map(|seed| (seed, Rng::with_seed(seed)))
}

/// Whether xmllint finds `document` valid. It must be able to load `schema`, a path in `folder`.
pub fn xmllint_accepts(folder: &Folder, schema: &str, document: &str) -> bool {
    std::fs::write(folder.path().join("judged.xml"), document).unwrap();
    let output = Command::new("xmllint")
        .current_dir(folder.path())
        .args(["--nonet", "--noout", "--schema", schema, "judged.xml"])
        .output()
        .expect("xmllint is installed");
    match output.status.code() {
        Some(0) => true,
        Some(3) => false,
        _ => panic!("xmllint gave no verdict: {}", String::from_utf8_lossy(&output.stderr)),
    }
}

/// An XSD in `main.xsd` and, in half of the draws, an included `part.xsd`.
///
/// Its first global element is `<root>`, from which every component is reached. No two
/// declarations share a name, so every content model is deterministic, before and after an edit.
#[derive(Clone, Debug)]
pub struct Schema {
    /// The target namespace, or empty for none. Nothing else in the schema depends on it.
    pub namespace: String,
    /// The `xs:schema` element of each file.
    files: Vec<Node>,
}

const FILE_NAMES: [&str; 2] = ["main.xsd", "part.xsd"];

/// The text of an annotation or a comment. It occurs once, and is part of no other.
#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    pub text: String,
    /// The `name` or `ref` of what it is on, without a prefix. Compositors and wildcards have none.
    pub on: Option<String>,
}

impl Schema {
    pub fn draw(rng: &mut Rng, namespace: &str) -> Self {
        Self { namespace: namespace.into(), files: parts::draw_files(rng) }
    }

    /// The name and text of each file, the main one first.
    pub fn texts(&self) -> Vec<(&'static str, String)> {
        let text = |file: &Node| {
            let mut file = file.clone().set("xmlns:xs", "http://www.w3.org/2001/XMLSchema");
            if !self.namespace.is_empty() {
                file = file.set("xmlns:t", &self.namespace).set("targetNamespace", &self.namespace);
            }
            let mut text = String::new();
            file.write(&mut text, 0, if self.namespace.is_empty() { "" } else { "t:" });
            text
        };
        FILE_NAMES.into_iter().zip(self.files.iter().map(text)).collect()
    }

    /// Writes the files into `subfolder`, and gives the path of the main one.
    pub fn write(&self, folder: &Folder, subfolder: &str) -> String {
        let path = folder.path().join(subfolder);
        std::fs::create_dir_all(&path).unwrap();
        for (name, text) in self.texts() {
            std::fs::write(path.join(name), text).unwrap();
        }
        format!("{subfolder}/{}", FILE_NAMES[0])
    }

    /// Every annotation, and every comment. A comment stands on the line before what it is on.
    pub fn remarks(&self) -> Vec<Remark> {
        let on =
            |node: &Node| node.get("name").or(node.get("ref")).map(|name| name.replace(OWN, ""));
        let of = |node: &Node| {
            [node.annotation.clone(), node.comment.clone()]
                .map(|text| Some(Remark { text: text?, on: on(node) }))
        };
        self.nodes().into_iter().flat_map(of).flatten().collect()
    }

    fn nodes(&self) -> Vec<&Node> {
        self.files.iter().flat_map(Node::descendants_and_self).collect()
    }
}

/// In an attribute's value, stands for the prefix of the target namespace.
const OWN: &str = "~";

/// An element of a schema document.
#[derive(Clone, Debug, Default)]
struct Node {
    /// Unique in the schema, and kept by edits.
    id: u32,
    tag: &'static str,
    attributes: Vec<(&'static str, String)>,
    children: Vec<Node>,
    annotation: Option<String>,
    comment: Option<String>,
}

impl Node {
    fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| *known == name).map(|(_, value)| value.as_str())
    }

    fn set(mut self, name: &'static str, value: impl ToString) -> Self {
        self.assign(name, Some(value.to_string()));
        self
    }

    fn assign(&mut self, name: &'static str, value: Option<String>) {
        let at = self.attributes.iter().position(|(known, _)| *known == name);
        let end = self.attributes.len();
        self.attributes.splice(at.map_or(end..end, |at| at..at + 1), value.map(|it| (name, it)));
    }

    fn holding(mut self, children: impl IntoIterator<Item = Node>) -> Self {
        self.children.extend(children);
        self
    }

    fn descendants_and_self(&self) -> Vec<&Node> {
        let below = self.children.iter().flat_map(Node::descendants_and_self);
        std::iter::once(self).chain(below).collect()
    }

    fn write(&self, out: &mut String, depth: usize, prefix: &str) {
        let (indent, tag) = ("  ".repeat(depth), self.tag);
        if let Some(comment) = &self.comment {
            writeln!(out, "{indent}<!-- {comment} -->").unwrap();
        }
        write!(out, "{indent}<xs:{tag}").unwrap();
        for (name, value) in &self.attributes {
            let value = if name.starts_with("xmlns") || *name == "targetNamespace" {
                value.replace('&', "&amp;")
            } else {
                value.replace(OWN, prefix)
            };
            write!(out, " {name}=\"{value}\"").unwrap();
        }
        if self.children.is_empty() && self.annotation.is_none() {
            return out.push_str("/>\n");
        }
        out.push_str(">\n");
        if let Some(text) = &self.annotation {
            let documentation = format!("<xs:documentation>{text}</xs:documentation>");
            writeln!(out, "{indent}  <xs:annotation>{documentation}</xs:annotation>").unwrap();
        }
        self.children.iter().for_each(|child| child.write(out, depth + 1, prefix));
        writeln!(out, "{indent}</xs:{tag}>").unwrap();
    }
}

#[test]
fn xmllint_loads_what_is_drawn_and_each_edit_changes_the_text() {
    for (seed, mut rng) in draws(10) {
        let schema = Schema::draw(&mut rng, ["urn:drawn", ""][seed as usize % 2]);
        let [first, second] = schema.unrelated_edits(&mut rng);
        let both = schema.with(&first).with(&second);
        let versions = [schema.with(&first), schema.with(&second), both, schema];
        let folder = Folder::new();
        for (at, version) in versions.iter().enumerate() {
            let path = version.write(&folder, &format!("seed-{seed}-{at}"));
            assert!(!xmllint_accepts(&folder, &path, "<undeclared/>"));
            let repeated = versions[..at].iter().any(|other| other.texts() == version.texts());
            assert!(!repeated, "seed {seed}: {first}; {second}");
            let text: String = version.texts().into_iter().map(|(_, text)| text).collect();
            assert!(version.remarks().iter().all(|it| text.matches(&it.text).count() == 1));
        }
    }
}
