//! Draws single changes to the source of a schema.

use std::collections::BTreeSet;
use std::fmt;

use fastrand::Rng;

use super::parts::{BUILT_IN, Drawer, FORMS, NAMESPACES, PROCESS_CONTENTS, reference_to};
use super::{Node, OWN, Schema};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EditKind {
    Occurs,
    AddElement,
    RemoveParticle,
    Rename,
    Swap,
    Compositor,
    Type,
    Facet,
    Use,
    AddAttribute,
    RemoveAttribute,
    Wildcard,
    Form,
    FormDefault,
    /// To a key, a `unique`, a `keyref` or an ID.
    Identity,
}

/// One change in the source, which leaves a valid schema.
///
/// A few change no document's verdict: a `form` where there is no namespace, say, or a
/// `maxOccurs` inside a choice that repeats.
#[derive(Clone, Debug)]
pub struct Edit {
    pub kind: EditKind,
    target: u32,
    change: Change,
    /// The nodes that it changes, and those whose changes it could hide or pass for.
    touched: BTreeSet<u32>,
    description: String,
}

#[derive(Clone, Debug)]
enum Change {
    Assign(&'static str, Option<String>),
    Retag(&'static str),
    Remove,
    InsertBefore(Node),
    SwapWithNext,
}

impl Edit {
    /// Whether the two are to different particles, attributes, types or constraints, and
    /// neither takes away what the other changes. They may be in one content model.
    pub fn is_unrelated_to(&self, other: &Edit) -> bool {
        self.touched.is_disjoint(&other.touched)
    }

    /// Whether it drops or loosens the very constraint of `schema` whose field `first` has moved.
    pub fn loosens_what_was_moved_by(&self, first: &Edit, schema: &Schema) -> bool {
        let is_moved = |child: &Node| child.tag == "field" && child.id == first.target;
        let is_it = |node: &&Node| node.id == self.target && node.children.iter().any(is_moved);
        matches!(self.change, Change::Remove | Change::Retag("unique"))
            && schema.nodes().iter().any(is_it)
    }

    fn apply_among(&self, siblings: &mut Vec<Node>) {
        let Some(at) = siblings.iter().position(|node| node.id == self.target) else {
            return siblings.iter_mut().for_each(|node| self.apply_among(&mut node.children));
        };
        match self.change.clone() {
            Change::Assign(name, value) => siblings[at].assign(name, value),
            Change::Retag(tag) => siblings[at].tag = tag,
            Change::Remove => drop(siblings.remove(at)),
            Change::InsertBefore(node) => siblings.insert(at, node),
            Change::SwapWithNext => siblings.swap(at, at + 1),
        }
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?}: {}", self.kind, self.description)
    }
}

impl Schema {
    /// `edit` is one of this schema, or of this schema before an unrelated edit.
    pub fn with(&self, edit: &Edit) -> Schema {
        let mut edited = self.clone();
        edit.apply_among(&mut edited.files);
        edited
    }

    /// Each kind that the schema has room for is as likely as any other.
    pub fn unrelated_edits(&self, rng: &mut Rng) -> [Edit; 2] {
        let edits = self.edits(rng);
        loop {
            let [first, second] = [pick(&edits, rng), pick(&edits, rng)];
            if first.is_unrelated_to(second) {
                return [first.clone(), second.clone()];
            }
        }
    }

    /// An edit of each kind at each place that has room for it.
    pub fn edits(&self, rng: &mut Rng) -> Vec<Edit> {
        let nodes = self.nodes();
        let mut last_id = nodes.iter().map(|node| node.id).max().unwrap();
        let mut edits = Vec::new();
        for file in &self.files {
            for name in ["elementFormDefault", "attributeFormDefault"] {
                let change = toggle(file, name, FORMS[0]);
                edits.push(self.edit_of(EditKind::FormDefault, file, change, self.reach(file)));
            }
        }
        for parent in nodes {
            for (at, node) in parent.children.iter().enumerate() {
                last_id += 1;
                for (kind, change) in changes(parent, at, last_id, rng) {
                    let touched = self.touched(parent, at, kind, &change);
                    edits.push(self.edit_of(kind, node, change, touched));
                }
            }
        }
        edits
    }

    fn edit_of(&self, kind: EditKind, node: &Node, change: Change, touched: BTreeSet<u32>) -> Edit {
        let what = match &change {
            Change::InsertBefore(new) => format!("{} {:?} goes before", new.tag, new.attributes),
            other => format!("{other:?} on"),
        };
        let description = format!("{what} {} {:?}", node.tag, node.attributes);
        Edit { kind, target: node.id, change, touched, description }
    }

    fn touched(&self, parent: &Node, at: usize, kind: EditKind, change: &Change) -> BTreeSet<u32> {
        let node = &parent.children[at];
        let mut touched = match kind {
            EditKind::RemoveParticle | EditKind::RemoveAttribute => self.reach(node),
            EditKind::Rename | EditKind::Form | EditKind::Type => self.reach(node),
            // The facets of a type say one thing together, and so do the parts of a constraint.
            EditKind::Facet | EditKind::Identity => self.reach(parent),
            _ => BTreeSet::from([node.id]),
        };
        // What is added where another is taken away is that one, renamed.
        if matches!(change, Change::SwapWithNext | Change::Remove) {
            touched.extend(parent.children.get(at + 1).map(|next| next.id));
        }
        // The fields of a constraint are part of it.
        let constrained = self.nodes().into_iter().filter(|scope| {
            scope.children.iter().any(|child| matches!(child.tag, "key" | "unique"))
        });
        for scope in constrained.filter(|_| kind == EditKind::Identity) {
            let inside = self.reach(scope);
            if inside.contains(&node.id) {
                touched.extend(inside);
            }
        }
        touched
    }

    /// `node`, what it holds, and the components that those refer to.
    fn reach(&self, node: &Node) -> BTreeSet<u32> {
        let mut reached = BTreeSet::new();
        for inner in node.descendants_and_self() {
            reached.insert(inner.id);
            for name in ["type", "ref", "base"].iter().filter_map(|name| inner.get(name)) {
                let mut globals = self.files.iter().flat_map(|file| &file.children);
                let global =
                    globals.find(|it| it.get("name").is_some() && reference_to(it) == name);
                reached.extend(global.into_iter().flat_map(|global| self.reach(global)));
            }
        }
        reached
    }
}

fn pick<'a>(edits: &'a [Edit], rng: &mut Rng) -> &'a Edit {
    let kinds: BTreeSet<_> = edits.iter().map(|edit| edit.kind).collect();
    let kind = rng.choice(kinds).unwrap();
    rng.choice(edits.iter().filter(|edit| edit.kind == kind).collect::<Vec<_>>()).unwrap()
}

fn toggle(node: &Node, name: &'static str, value: &str) -> Change {
    Change::Assign(name, node.get(name).is_none().then(|| value.into()))
}

fn another(node: &Node, name: &'static str, among: &[&str], rng: &mut Rng) -> Change {
    let others: Vec<_> = among.iter().filter(|value| node.get(name) != Some(value)).collect();
    Change::Assign(name, rng.choice(others).map(|value| value.to_string()))
}

/// What can be done to the child of `parent` at `at`. A node that is added gets the id after `last_id`.
fn changes(parent: &Node, at: usize, last_id: u32, rng: &mut Rng) -> Vec<(EditKind, Change)> {
    use EditKind::*;
    let node = &parent.children[at];
    let mut all = Vec::new();
    let is_particle = matches!(parent.tag, "sequence" | "choice" | "all");
    let is_alone = parent.children.len() == 1;
    let is_broad =
        node.tag == "any" && node.get("namespace").is_some_and(|it| NAMESPACES.contains(&it));
    if is_particle {
        all.push((Occurs, toggle(node, "minOccurs", "0")));
        if parent.tag != "all" {
            let now = node.get("maxOccurs").unwrap_or("1");
            let others: Vec<_> =
                ["1", "2", "unbounded"].into_iter().filter(|it| *it != now).collect();
            all.push((Occurs, another(node, "maxOccurs", &others, rng)));
        }
        if !is_broad {
            let mut new = Drawer::new(rng, last_id).leaf("element");
            new.assign("minOccurs", rng.bool().then(|| "0".into()));
            all.push((AddElement, Change::InsertBefore(new)));
        }
        if !is_alone {
            all.push((RemoveParticle, Change::Remove));
        }
        if parent.tag == "sequence" && at + 1 < parent.children.len() {
            all.push((Swap, Change::SwapWithNext));
        }
    }
    let is_local = node.tag == "attribute" || (node.tag == "element" && is_particle);
    if let Some(name) = node.get("name").filter(|_| is_local) {
        all.push((Rename, Change::Assign("name", Some(format!("{name}x")))));
        all.push((Form, another(node, "form", &FORMS, rng)));
    }
    match node.get("type") {
        Some("xs:ID" | "xs:IDREF") => {
            all.push((Identity, another(node, "type", &["xs:NCName"], rng)))
        }
        Some(name) if !name.starts_with(OWN) && node.get("default").is_none() => {
            all.push((Type, another(node, "type", &BUILT_IN, rng)));
        }
        _ => {}
    }
    match node.tag {
        "sequence" if node.children.len() > 1 => all.push((Compositor, Change::Retag("choice"))),
        "choice" | "all" => all.push((Compositor, Change::Retag("sequence"))),
        "attribute" => {
            if node.get("default").is_none() {
                all.push((Use, toggle(node, "use", "required")));
            }
            let mut new = Drawer::new(rng, last_id + 10_000).leaf("attribute");
            new.assign("use", rng.bool().then(|| "required".into()));
            all.extend([
                (AddAttribute, Change::InsertBefore(new)),
                (RemoveAttribute, Change::Remove),
            ]);
        }
        "any" if is_broad => {
            all.push((Wildcard, another(node, "namespace", &NAMESPACES, rng)));
            all.push((Wildcard, another(node, "processContents", &PROCESS_CONTENTS, rng)));
        }
        "anyAttribute" => all.push((Wildcard, Change::Remove)),
        "enumeration" => all.push((Facet, another(node, "value", &["blue", "grey"], rng))),
        "minInclusive" => all.push((Facet, another(node, "value", &["0", "2"], rng))),
        "maxInclusive" | "maxLength" => {
            all.push((Facet, another(node, "value", &["3", "30"], rng)))
        }
        "pattern" => all.push((Facet, another(node, "value", &["[a-d]{2}", "[a-c]{1,2}"], rng))),
        "key" => all.push((Identity, Change::Retag("unique"))),
        "unique" => all.push((Identity, Change::Retag("key"))),
        _ => {}
    }
    if matches!(node.tag, "key" | "unique" | "keyref") && at + 1 == parent.children.len() {
        all.push((Identity, Change::Remove));
    }
    // A row's second attribute has the id after its first.
    let field = node.get("xpath").and_then(|path| path.strip_prefix("@a")?.parse::<u32>().ok());
    if let Some(id) = field {
        all.push((Identity, Change::Assign("xpath", Some(format!("@a{}", id + 1)))));
    }
    all
}
