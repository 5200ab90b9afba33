//! Follows help texts to the letter, as a user who knows nothing else would.

use std::ops::Range;

use lostcheck::{Diagnostic, Severity};
use roxmltree::{Document, Node};

use super::addresses::{CIVIC, address, address_of, validation};
use super::services::service;
use super::shapes::*;
use super::*;

/// A message, and the place in it that a diagnostic points at.
struct Reader<'a> {
    text: &'a str,
    at: usize,
    element: Node<'a, 'a>,
    edits: Vec<(Range<usize>, String)>,
}

fn between<'a>(help: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(help.split_once(start)?.1.split_once(end)?.0)
}

impl<'a> Reader<'a> {
    fn name_span(&self, element: Node) -> Range<usize> {
        let start = element.range().start + 1;
        start..start + self.text[start..].find([' ', '>', '/']).unwrap()
    }

    fn rename(&mut self, name: &str) {
        let (span, end) = (self.name_span(self.element), self.element.range().end);
        if !self.text[..end].ends_with("/>") {
            self.edits.push((end - 1 - span.len()..end - 1, name.into()));
        }
        self.edits.push((span, name.into()));
    }

    fn rename_local(&mut self, local: &str) {
        let written = &self.text[self.name_span(self.element)];
        self.rename(&format!("{}{local}", &written[..written.find(':').map_or(0, |at| at + 1)]));
    }

    /// `attribute` is such as `a="b"`.
    fn set(&mut self, element: Node, attribute: &str) {
        let name = attribute.split('=').next().unwrap();
        let end = self.name_span(element).end;
        let tag = &self.text[end..end + self.text[end..].find('>').unwrap()];
        let old = tag.find(&format!(" {name}=")).map_or(end..end, |start| {
            let value = start + name.len() + 3;
            end + start..end + value + tag[value..].find(['"', '\'']).unwrap() + 1
        });
        self.edits.push((old, format!(" {attribute}")));
    }

    fn attribute(&self) -> Option<roxmltree::Attribute<'a, 'a>> {
        self.element.attributes().find(|attribute| attribute.range().start == self.at)
    }

    fn write(&mut self, element: Node, text: String) {
        self.edits.push((element.first_child().unwrap().range(), text));
    }

    fn shape(&self) -> Node<'a, 'a> {
        let is_holder =
            |node: Node| ["location", "serviceBoundary"].contains(&node.tag_name().name());
        self.element.ancestors().find(|node| node.parent().is_some_and(is_holder)).unwrap()
    }

    /// Rewrites each <pos> and <posList> under `scope`, whose positions have `width` numbers.
    fn positions(&mut self, scope: Node, width: usize, edit: impl Fn(&mut Vec<Vec<&str>>)) {
        for holder in scope.descendants().filter(|node| node.tag_name().name().starts_with("pos")) {
            let numbers: Vec<&str> = holder.text().unwrap().split_whitespace().collect();
            let mut all = numbers.chunks(width).map(<[_]>::to_vec).collect();
            edit(&mut all);
            self.write(holder, all.concat().join(" "));
        }
    }

    fn move_to(&mut self, at: usize) {
        let range = self.element.range();
        self.edits.extend([(at..at, self.text[range.clone()].into()), (range, String::new())]);
    }

    fn sibling(&self, name: &str) -> Range<usize> {
        let mut siblings = self.element.parent().unwrap().children();
        siblings.rfind(|node| node.tag_name().name() == name).unwrap().range()
    }

    fn follow(&mut self, help: &str) {
        let element = self.element;
        if let Some((move_help, first)) = help.split_once(", and move it").map(|(a, b)| (b, a)) {
            // The element moves as the first half leaves it.
            let mut inner = Reader { edits: Vec::new(), ..*self };
            inner.follow(first);
            let (mended, range) = (inner.finish(), element.range());
            self.follow(&format!("move it{move_help}"));
            self.edits[0].1 =
                mended[range.start..range.end + mended.len() - self.text.len()].into();
            return;
        }
        if let Some(start) = help.find("xmlns").filter(|_| !help.contains(" on <")) {
            let end = start + help[start..].match_indices('"').nth(1).unwrap().0;
            self.set(element, &help[start..=end]);
        }
        if let Some(name) = between(help, "did you mean <", ">") {
            self.rename_local(name);
        } else if let Some(name) = between(help, "write <", "> in its place") {
            self.rename_local(name);
        } else if let Some(name) = between(help, "write it as `", "`") {
            self.edits.push((self.attribute().unwrap().range_qname(), name.into()));
        } else if help.contains("write it without a prefix") {
            self.rename(element.tag_name().name());
        } else if let Some(urn) = between(help, "write srsName=\"", "\"") {
            self.set(self.shape(), &format!("srsName=\"{urn}\""));
        } else if let Some(profile) = between(help, "profile=\"", "\"") {
            let holder = element.ancestors().find(|node| node.has_attribute("profile")).unwrap();
            self.set(holder, &format!("profile=\"{profile}\""));
        } else if let Some(text) = between(help, "write \"", "\"") {
            self.write(element, text.into());
        } else if let Some(text) = between(help, "did you mean ", "?") {
            self.write(element, text.into());
        } else if let Some(first) = between(help, "repeat the first position, ", ",") {
            self.write(element, format!("{} {first}", element.text().unwrap()));
        } else if let Some(name) = between(help, "move it just before <", ">") {
            self.move_to(self.sibling(name).start);
        } else if let Some(name) = between(help, "move it just after <", ">") {
            self.move_to(self.sibling(name).end);
        } else if help.contains("move it to the end") {
            self.move_to(element.parent().unwrap().last_child().unwrap().range().end);
        } else if let Some(name) =
            between(help, "remove ", " ").filter(|name| name.starts_with("srs"))
        {
            let shape = self.shape();
            let parts = shape.descendants().filter(|&part| part != shape || name != "srsName");
            let ranges = parts.filter_map(|part| Some(part.attribute_node(name)?.range()));
            self.edits.extend(ranges.map(|range| (range, String::new())));
        } else if help.starts_with("remove the <warnings>") {
            self.edits.push((element.parent().unwrap().range(), String::new()));
        } else if help.contains("remove it") {
            let range = self.attribute().map_or(element.range(), |attribute| attribute.range());
            self.edits.push((range, String::new()));
        } else if help.starts_with("reverse the order") {
            self.positions(element, 2, |all| all.reverse());
        } else if help.ends_with("swapped?") {
            self.positions(self.shape(), 2, |all| all.iter_mut().for_each(|one| one.swap(0, 1)));
        } else if help.starts_with("add an altitude") {
            self.positions(self.shape(), 2, |all| all.iter_mut().for_each(|one| one.push("7")));
        } else if let Some((_, altitude)) = help.split_once("the same altitude, such as ") {
            let altitude: &'static str = altitude.to_owned().leak();
            self.positions(self.shape(), 3, |all| all.iter_mut().for_each(|one| one[2] = altitude));
        }
        if help.contains("drop the altitude") || help.contains("drop each altitude") {
            self.positions(self.shape(), 3, |all| all.iter_mut().for_each(|one| one.truncate(2)));
        }
    }

    fn finish(mut self) -> String {
        self.edits.sort_by_key(|(range, _)| std::cmp::Reverse((range.start, range.end)));
        let mut text = self.text.to_owned();
        self.edits.into_iter().for_each(|(range, new)| text.replace_range(range, &new));
        text
    }
}

/// `text` is one line of ASCII.
fn followed(text: &str, column: usize, help: &str) -> String {
    let (tree, at) = (Document::parse(text).unwrap(), column - 1);
    let element = tree.descendants().rfind(|node| node.is_element() && node.range().contains(&at));
    let mut reader = Reader { text, at, element: element.unwrap(), edits: Vec::new() };
    reader.follow(help);
    assert!(!reader.edits.is_empty(), "this cannot be followed: {help}\n{text}");
    reader.finish()
}

fn faults(text: &str) -> Vec<Diagnostic> {
    diagnostics(text).into_iter().filter(|one| one.severity != Severity::Note).collect()
}

/// Follows each way that each help offers, in every order, until no fault is left.
fn mend(text: &str) {
    let before = faults(text);
    for fault in &before {
        // To "give" other content is not something that a letter can be followed to.
        for way in fault.help.split(", or ").filter(|way| !way.starts_with("give a")) {
            if way.starts_with("put it in a namespace of your own") {
                continue;
            }
            let mended = followed(text, fault.column, way);
            let after = faults(&mended);
            let count =
                |all: &[Diagnostic], code| all.iter().filter(|one| one.code == code).count();
            assert!(
                count(&after, fault.code) < count(&before, fault.code)
                    && after.iter().all(|one| count(&after, one.code) <= count(&before, one.code)),
                "{text}\n{way}\n{mended}\n{after:#?}"
            );
            mend(&mended);
        }
    }
}

fn assert_all_mend(messages: impl IntoIterator<Item = String>) {
    for message in messages {
        assert!(!faults(&message).is_empty(), "{message}");
        mend(&message);
    }
}

#[test]
fn on_shapes() {
    let point = |system, text| shape("gml:Point", system, &pos(text));
    let circle = |system, text| shape("gs:Circle", system, &(pos(text) + RADIUS));
    let ringed = |system, text| polygon(system, &[list(text)]);
    let triangle = ringed(FLAT, "1 1 1 1.5 1.5 1 1 1");
    let areas = [
        circle(FLAT, "1 2 30"),
        circle(HIGH, "1 2 30"),
        circle(HIGH, "1 2"),
        circle("", "1 2 30"),
        circle(FLAT, "1 2").replace("radius", "raduis"),
        circle(FLAT, "1 2").replace("Circle", "Disc"),
        circle(FLAT, "1 2").replace("</gs:C", "<gs:outerRadius/></gs:C"),
        ringed(FLAT, "1 1 5 1 1.5 5 1.5 1 5 1 1 5"),
        ringed(FLAT, "1 1 5 1 1.5 6 1.5 1 7 1 1 5"),
        ringed(HIGH, "1 1 5 1 1.5 6 1.5 1 7 1 1 5"),
        ringed(HIGH, "1 1 5 1 1.5 5 1.5 1 5"),
        ringed(HIGH, "1 1 1 1.5 1.5 1 1 1"),
        ringed("", "1 1 5 1 1.5 5 1.5 1 5 1 1 5"),
        ringed(FLAT, "1 1 1.5 1 1 1.5 1 1"),
        ringed(FLAT, "1 1 1 1.5 1.5 1"),
        ringed(FLAT, "101 1 101.5 1 101 1.5 101 1"),
        ringed(FLAT, "101 1 101 1.5 101.5 1 101 1"),
        ringed(FLAT, "1 1 5 1 1.5 5 1.5 1 5 1 1 5")
            .replace("<gml:posList", "<gml:posList srsDimension='2'")
            .replace(FLAT, HIGH),
        triangle.replace("Polygon", "Square"),
        triangle.replace("Polygon", "polygon").replace(FLAT, ""),
        triangle.replace("exterior", "outerBoundaryIs"),
        triangle.replace("<gml:LinearRing", &format!("<gml:LinearRing {FLAT}")),
    ];
    assert_all_mend(areas.iter().flat_map(|area| [geodetic(area), boundary(area)]));
    let points = [
        point(FLAT, "1 2 30"),
        point(HIGH, "1 2"),
        point("", "1 2 30"),
        point("srsName='EPSG:4979'", "1 2 30"),
        point(FLAT, "1.5, 2.5"),
        point(FLAT, "1,5 2,5"),
        point(FLAT, "1,5 2"),
        point(FLAT, "1,2").replace("gml:pos", "gml:coordinates"),
    ];
    assert_all_mend(points.iter().map(|point| geodetic(point)));
    assert_all_mend(["civic", "geodetic2d"].map(|profile| request(profile, &point(FLAT, "1 2 3"))));
}

#[test]
fn a_boundary_is_never_told_to_be_a_point() {
    for content in
        ["", "<gml:Pont/>", "<gml:Spot><gml:pos>1 2</gml:pos></gml:Spot>", "<civicAddress/>"]
    {
        assert!(
            faults(&boundary(content)).iter().all(|one| !one.help.contains("Point")),
            "{content}"
        );
    }
}

#[test]
fn on_addresses_and_services() {
    let parts = [
        "RD STP",
        "STP RD",
        "HNO MP PN",
        "cae:STP RD x:gate HNO",
        "HNO RD country x:gate",
        "RD city",
        "RD HN HNO",
        "RD cae:mp",
    ];
    assert_all_mend(parts.map(address));
    assert_all_mend([
        address_of("<country xml:lang='en'>US</country>"),
        request(
            "civic",
            &format!("<c:civicAddress xmlns:c='{CIVIC}s'><c:RD>a</c:RD></c:civicAddress>"),
        ),
        validation("<valid>country A1 STP x:gate</valid><invalid>PC</invalid>"),
        response("<locationValidation><valid>country A1</valid></locationValidation>"),
        validation("<valid>c:city</valid>"),
    ]);
    assert_all_mend(
        ["sos..police", "sos.Fire", "sos:gas", "sos.animal_control."]
            .map(|labels| service(&format!("urn:service:{labels}"))),
    );
}

#[test]
fn on_the_names_and_places_of_elements() {
    let as_of = "<asOf>2027-01-01T00:00:00Z</asOf>";
    let lost = "urn:ietf:params:xml:ns:lost1";
    assert_all_mend([
        format!(
            "<l:listServices xmlns:l='{lost}x'><l:service>urn:service:sos</l:service></l:listServices>"
        ),
        format!("<l:listServices xmlns:l='{lost}x' {LOST}/>"),
        "<listServices/>".into(),
        address("RD").replace("<location ", &format!("{as_of}<location ")),
        address("RD").replace("<service>", &format!("{as_of}<service>")),
        response(as_of),
        response("").replace("</path>", &format!("</path><locationUsed id='a'/>{as_of}")),
        response("<warnings source='a.example'><locationValidationUnavailable/></warnings>"),
        response("").replace("<service>", "<displayName lang='en'>a</displayName><service>"),
    ]);
}

#[test]
fn on_an_attribute_that_needs_a_prefix() {
    let schema = "namespace q = 'urn:example:q' element q:run { attribute q:state { text } }";
    for run in
        ["<run xmlns='urn:example:q' state='ok'/>", "<p:run xmlns:p='urn:example:q' state='ok'/>"]
    {
        let folder = Folder::new().with("run.rnc", schema).with("run.xml", run);
        let fault =
            &folder.json("validate --schema run.rnc run.xml")["messages"][0]["diagnostics"][0];
        let help = fault["help"].as_str().unwrap();
        assert!(help.contains("needs a prefix"), "{help}");
        let mended = followed(run, fault["column"].as_u64().unwrap() as usize, help);
        assert_eq!(folder.with("run.xml", mended).run("validate --schema run.rnc run.xml").code, 0);
    }
}
