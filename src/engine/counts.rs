//! Foresees the content models on which Xerces would hang, so that no run waits for it.
//!
//! Xerces counts the occurrences of an element in the simplest places only. Elsewhere it writes
//! each occurrence out, and its time grows at least with the square of their number.

use rustc_hash::FxHashMap;

use crate::xml::{self, Node, XSD_NS};

/// Xerces takes a second or two for this many.
const MOST_WRITTEN_OUT: u64 = 2_500;

pub fn check_for_xerces<'t>(files: impl IntoIterator<Item = &'t str>) -> Result<(), String> {
    let trees: Vec<_> = files.into_iter().filter_map(|text| xml::parse(text).ok()).collect();
    let all = |tag| {
        let nodes = trees.iter().flat_map(|tree| tree.descendants());
        nodes.filter(move |node| node.has_tag_name((XSD_NS, tag)))
    };
    let groups = all("group").filter_map(|group| Some((group.attribute("name")?, group))).collect();
    let mut models = Models { groups, measured: FxHashMap::default() };
    let owners = ["complexType", "extension", "restriction"].into_iter().flat_map(all);
    match owners.flat_map(particles).any(|model| models.measure(model).is_too_large()) {
        true => Err(format!(
            "Xerces would hang on a content model whose counts multiply out to more than {MOST_WRITTEN_OUT} particles"
        )),
        false => Ok(()),
    }
}

fn particles(parent: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let tags = ["element", "any", "sequence", "choice", "group"];
    xml::child_elements(parent).filter(move |child| tags.contains(&child.tag_name().name()))
}

#[derive(Clone, Copy, Default)]
struct Measure {
    /// Whether it has a group that is optional or repeats, and is more than one plain element.
    defeats_counting: bool,
    /// Its particles written out: all of them, and those where it stands in plain sequences.
    in_full: u64,
    in_sequences: u64,
    /// Those that it has with no count at all.
    as_written: u64,
}

impl Measure {
    fn is_too_large(self) -> bool {
        self.defeats_counting
            && self.in_sequences.saturating_sub(self.as_written) > MOST_WRITTEN_OUT
    }
}

struct Models<'a> {
    /// By local name, which is close enough for a forecast.
    groups: FxHashMap<&'a str, Node<'a>>,
    measured: FxHashMap<&'a str, Measure>,
}

impl<'a> Models<'a> {
    fn measure(&mut self, particle: Node<'a>) -> Measure {
        let count = |name| particle.attribute(name).map_or(Some(1), |n| xml::trim(n).parse().ok());
        let (min, max): (Option<u64>, _) = (count("minOccurs"), count("maxOccurs"));
        let times = max.or(min).unwrap_or(1).max(1);
        let body = match particle.tag_name().name() {
            "element" | "any" => {
                return Measure {
                    in_full: times,
                    in_sequences: 1,
                    as_written: 1,
                    ..Measure::default()
                };
            }
            "group" => self.named(particle.attribute("ref").unwrap_or("")),
            _ => self.body(particle),
        };
        if (min, max) == (Some(1), Some(1)) {
            return body;
        }
        let in_full = body.in_full.saturating_mul(times);
        let defeats_counting = body.defeats_counting || body.in_full > 1;
        Measure { defeats_counting, in_full, in_sequences: in_full, ..body }
    }

    fn body(&mut self, group: Node<'a>) -> Measure {
        let sum = particles(group).map(|particle| self.measure(particle)).fold(
            Measure::default(),
            |a, b| Measure {
                defeats_counting: a.defeats_counting || b.defeats_counting,
                in_full: a.in_full.saturating_add(b.in_full),
                in_sequences: a.in_sequences.saturating_add(b.in_sequences),
                as_written: a.as_written.saturating_add(b.as_written),
            },
        );
        let is_choice = group.tag_name().name() == "choice" && particles(group).count() > 1;
        Measure { in_sequences: if is_choice { sum.in_full } else { sum.in_sequences }, ..sum }
    }

    fn named(&mut self, reference: &'a str) -> Measure {
        let name = xml::trim(reference).rsplit(':').next().unwrap_or("");
        // Taking the group out ends the circle that a redefinition makes.
        if let Some(group) = self.groups.remove(name) {
            let measure = self.body(group);
            self.measured.insert(name, measure);
        }
        self.measured.get(name).copied().unwrap_or_default()
    }
}

#[test]
fn hangs_are_foreseen_and_counts_that_xerces_copes_with_are_not() {
    let pair = "<element name='a'/><element name='b'/>";
    let many = "<element name='c' maxOccurs='99999'/>";
    for (model, hangs) in [
        (format!("<sequence maxOccurs='99999'>{pair}</sequence>"), true),
        (format!("<sequence maxOccurs='unbounded'>{many}{pair}</sequence>"), true),
        ("<group ref='pair' maxOccurs='99999'/>".into(), true),
        (format!("<sequence maxOccurs='300'>{pair}</sequence>"), false),
        (format!("<sequence>{many}<choice minOccurs='0'>{pair}</choice></sequence>"), false),
        ("<sequence maxOccurs='99999'><element name='c'/></sequence>".into(), false),
    ] {
        let text = format!(
            "<schema xmlns='{XSD_NS}'><group name='pair'><sequence>{pair}</sequence></group>\
             <complexType name='t'>{model}</complexType></schema>"
        );
        assert_eq!(check_for_xerces([text.as_str()]).is_err(), hangs, "{model}");
    }
}
