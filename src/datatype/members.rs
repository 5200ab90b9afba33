//! Strings that a type is known to take.

use super::{Sample, Type, partition};
use crate::xml::Literal;

impl Type {
    /// A member of this type, the same one every time.
    pub fn sample(&self) -> &Sample {
        self.sample.get_or_init(|| {
            let mut found = partition(std::slice::from_ref(self));
            match found.classes.pop() {
                Some(class) => Sample::Found(class.sample),
                None if found.is_complete => Sample::Empty,
                None => Sample::Unknown,
            }
        })
    }

    pub fn example(&self) -> Option<&Literal> {
        match self.sample() {
            Sample::Found(literal) => Some(literal),
            Sample::Empty | Sample::Unknown => None,
        }
    }

    /// Strings on both sides of this type's edges.
    pub fn edge_strings(&self) -> Vec<Literal> {
        let mut strings = self.listed_edges();
        for member in self.alternatives().iter().filter_map(Type::example) {
            let text = &member.text;
            let variants = [
                format!(" {text} "),
                format!("\n{text}\t"),
                format!("{text} {text}"),
                format!("{text}!"),
                text.to_uppercase(),
                text.to_lowercase(),
            ];
            strings.push(member.clone());
            strings.extend(variants.map(|text| Literal { text, ..member.clone() }));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        strings.retain(|literal| seen.insert(literal.clone()));
        strings
    }
}
