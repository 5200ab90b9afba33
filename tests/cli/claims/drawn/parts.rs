//! Draws the components of a schema.

use fastrand::Rng;

use super::{FILE_NAMES, Node, OWN};

/// No two of these have the same lexical space.
pub const BUILT_IN: [&str; 6] =
    ["xs:string", "xs:int", "xs:boolean", "xs:date", "xs:decimal", "xs:NCName"];
pub const FORMS: [&str; 2] = ["qualified", "unqualified"];
pub const PROCESS_CONTENTS: [&str; 2] = ["skip", "lax"];
pub const NAMESPACES: [&str; 4] = ["##any", "##other", "##targetNamespace", "##local"];

/// The `xs:schema` element of each file.
pub fn draw_files(rng: &mut Rng) -> Vec<Node> {
    let mut drawer = Drawer::new(rng, 0);
    let content = drawer.complex_type(2);
    let root = drawer.node("element").set("name", "root").holding([content]);
    let mut files = vec![drawer.node("schema").holding([root])];
    if drawer.rng.bool() {
        files[0].children.insert(0, drawer.node("include").set("schemaLocation", FILE_NAMES[1]));
        files.push(drawer.node("schema"));
    }
    for global in std::mem::take(&mut drawer.globals) {
        let file = drawer.rng.usize(..files.len());
        files[file].children.push(global);
    }
    for file in &mut files {
        file.assign("elementFormDefault", (!drawer.one_in(3)).then(|| FORMS[0].into()));
        file.assign("attributeFormDefault", drawer.one_in(6).then(|| FORMS[0].into()));
    }
    files
}

pub struct Drawer<'a> {
    rng: &'a mut Rng,
    last_id: u32,
    /// Only complete components are here, so none comes to refer to itself.
    globals: Vec<Node>,
}

impl<'a> Drawer<'a> {
    pub fn new(rng: &'a mut Rng, last_id: u32) -> Self {
        Self { rng, last_id, globals: Vec::new() }
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn pick(&mut self, among: &[&'static str]) -> &'static str {
        among[self.rng.usize(..among.len())]
    }

    pub fn node(&mut self, tag: &'static str) -> Node {
        self.last_id += 1;
        Node { id: self.last_id, tag, ..Node::default() }
    }

    fn named(&mut self, tag: &'static str) -> Node {
        let node = self.node(tag);
        self.name(node)
    }

    fn name(&mut self, node: Node) -> Node {
        let stem = match node.tag {
            "element" => "e",
            "attribute" => "a",
            other => other,
        };
        let name = format!("{stem}{}", node.id);
        node.set("name", name)
    }

    fn remarked(&mut self, mut node: Node) -> Node {
        node.annotation = self.one_in(3).then(|| format!("Annotation {}.", node.id));
        node.comment = self.one_in(4).then(|| format!("Comment {}.", node.id));
        node
    }

    /// Makes `node` global, and gives the name by which to refer to it.
    fn global(&mut self, node: Node) -> String {
        let node = self.name(node);
        let name = reference_to(&node);
        self.globals.push(node);
        name
    }

    /// Sometimes, a global component that is in use already.
    fn reused(&mut self, tag: &str) -> Option<String> {
        let known: Vec<_> = self.globals.iter().filter(|node| node.tag == tag).collect();
        self.rng.choice(known).map(reference_to).filter(|_| self.rng.bool())
    }

    fn simple_type(&mut self) -> Node {
        let (base, facets): (_, &[_]) = match self.rng.u32(..4) {
            0 => ("xs:token", &[("enumeration", "red"), ("enumeration", "green")]),
            1 => ("xs:int", &[("minInclusive", "1"), ("maxInclusive", "20")]),
            2 => ("xs:string", &[("maxLength", "4")]),
            _ => ("xs:string", &[("pattern", "[a-c]{2}")]),
        };
        let facets: Vec<_> =
            facets.iter().map(|(tag, value)| self.node(tag).set("value", value)).collect();
        let restriction = self.node("restriction").set("base", base).holding(facets);
        self.node("simpleType").holding([restriction])
    }

    fn simply_typed(&mut self, declaration: Node) -> Node {
        match self.rng.u32(..5) {
            0 => declaration.holding([self.simple_type()]),
            1 => {
                let name = self.reused("simpleType").unwrap_or_else(|| {
                    let definition = self.simple_type();
                    self.global(definition)
                });
                declaration.set("type", name)
            }
            _ => declaration.set("type", self.pick(&BUILT_IN)),
        }
    }

    /// An element or attribute that needs no other component.
    pub fn leaf(&mut self, tag: &'static str) -> Node {
        let node = self.named(tag).set("type", self.pick(&BUILT_IN));
        self.remarked(node)
    }

    fn local(&mut self, mut declaration: Node) -> Node {
        declaration.assign("form", self.one_in(8).then(|| self.pick(&FORMS).into()));
        declaration
    }

    fn attribute(&mut self) -> Node {
        let node = self.named("attribute");
        let node = match self.rng.u32(..12) {
            0 => node.set("type", "xs:ID"),
            1 => node.set("type", "xs:int").set("default", "1"),
            2..6 => self.simply_typed(node).set("use", "required"),
            _ => self.simply_typed(node),
        };
        let node = self.local(node);
        self.remarked(node)
    }

    fn attributes(&mut self) -> Vec<Node> {
        let mut all: Vec<_> = (0..self.rng.u32(..3)).map(|_| self.attribute()).collect();
        // A type may have one ID.
        all.dedup_by(|a, b| [a, b].iter().all(|node| node.get("type") == Some("xs:ID")));
        if self.one_in(6) {
            let name = self.reused("attributeGroup").unwrap_or_else(|| {
                let group = self.node("attributeGroup").holding([self.leaf("attribute")]);
                self.global(group)
            });
            all.push(self.node("attributeGroup").set("ref", name));
        }
        if self.one_in(10) {
            let wildcard = self.node("anyAttribute").set("namespace", "##other");
            all.push(wildcard.set("processContents", self.pick(&PROCESS_CONTENTS)));
        }
        all
    }

    fn complex_type(&mut self, depth: u32) -> Node {
        let content = if self.one_in(6) {
            let members: Vec<_> = (0..self.rng.u32(2..4))
                .map(|_| {
                    let mut member = self.local_element(depth);
                    member.assign("minOccurs", self.one_in(3).then(|| "0".into()));
                    self.remarked(member)
                })
                .collect();
            self.node("all").holding(members)
        } else {
            self.compositor(depth, true)
        };
        self.node("complexType").holding([content]).holding(self.attributes())
    }

    fn extension(&mut self) -> Node {
        let content = self.compositor(0, false);
        let base = self.node("complexType").holding([content]).holding([self.leaf("attribute")]);
        let base = self.global(base);
        let extension =
            self.node("extension").set("base", base).holding([self.compositor(0, false)]);
        let content = self.node("complexContent").holding([extension]);
        self.node("complexType").holding([content])
    }

    fn compositor(&mut self, depth: u32, may_nest: bool) -> Node {
        let tag = self.pick(&["sequence", "sequence", "choice"]);
        let count = self.rng.u32(2..4);
        let particles: Vec<_> = (0..count).map(|_| self.particle(depth, may_nest)).collect();
        self.node(tag).holding(particles)
    }

    fn particle(&mut self, depth: u32, may_nest: bool) -> Node {
        let particle = match self.rng.u32(..16) {
            0 | 1 if may_nest => self.compositor(depth.saturating_sub(1), false),
            2 if may_nest => {
                let group = self.node("group").holding([self.compositor(0, false)]);
                self.node("group").set("ref", self.global(group))
            }
            3 => {
                let element = self.element(depth);
                self.node("element").set("ref", self.global(element))
            }
            4 if may_nest => {
                let wildcard = self.wildcard();
                let namespace = format!("urn:foreign:{}", wildcard.id);
                wildcard.set("namespace", namespace)
            }
            _ => self.local_element(depth),
        };
        let particle = match self.rng.u32(..10) {
            0 | 1 => particle.set("minOccurs", 0),
            2 => particle.set("minOccurs", 0).set("maxOccurs", "unbounded"),
            3 => particle.set("maxOccurs", self.pick(&["2", "3", "unbounded"])),
            _ => particle,
        };
        self.remarked(particle)
    }

    fn wildcard(&mut self) -> Node {
        self.node("any").set("processContents", self.pick(&PROCESS_CONTENTS))
    }

    fn local_element(&mut self, depth: u32) -> Node {
        let element = self.element(depth);
        self.local(element)
    }

    fn element(&mut self, depth: u32) -> Node {
        let element = self.named("element");
        match self.rng.u32(..14) {
            _ if depth == 0 => self.simply_typed(element),
            0 | 1 => element.holding([self.complex_type(depth - 1)]),
            2..5 => {
                let name = self.reused("complexType").unwrap_or_else(|| {
                    let definition = if self.one_in(3) {
                        self.extension()
                    } else {
                        self.complex_type(depth - 1)
                    };
                    self.global(definition)
                });
                element.set("type", name)
            }
            5 => {
                let wildcard = self.wildcard().set("namespace", self.pick(&NAMESPACES));
                element.holding([self.sequence_type([any_number(wildcard)])])
            }
            6 | 7 => self.keyed(element),
            _ => self.simply_typed(element),
        }
    }

    fn sequence_type(&mut self, particles: impl IntoIterator<Item = Node>) -> Node {
        let sequence = self.node("sequence").holding(particles);
        self.node("complexType").holding([sequence])
    }

    /// Gives `element` rows that are told apart, and perhaps rows that refer to them.
    fn keyed(&mut self, element: Node) -> Node {
        let by_id = self.one_in(4);
        let types = if by_id { ["xs:ID", "xs:IDREF"] } else { [self.pick(&BUILT_IN[..2]); 2] };
        let (mut rows, mut constraints) = (Vec::new(), Vec::<Node>::new());
        for field_type in &types[..self.rng.usize(1..3)] {
            // With a `form` of their own, the paths hold whatever the defaults are.
            let fields = [*field_type, "xs:int"]
                .map(|name| self.named("attribute").set("type", name).set("form", FORMS[1]));
            let row = self.named("element").set("form", FORMS[0]);
            let path = format!("@{}", fields[0].get("name").unwrap());
            let selector = self.node("selector").set("xpath", reference_to(&row));
            let constraint = match constraints.first() {
                Some(key) => self.named("keyref").set("refer", reference_to(key)),
                None if self.rng.bool() => self.named("key"),
                None => self.named("unique"),
            };
            constraints.push(constraint.holding([selector, self.node("field").set("xpath", path)]));
            rows.push(any_number(row.holding([self.node("complexType").holding(fields)])));
        }
        element
            .holding([self.sequence_type(rows)])
            .holding(constraints.into_iter().filter(|_| !by_id))
    }
}

fn any_number(particle: Node) -> Node {
    particle.set("minOccurs", 0).set("maxOccurs", "unbounded")
}

pub fn reference_to(named: &Node) -> String {
    format!("{OWN}{}", named.get("name").unwrap())
}
