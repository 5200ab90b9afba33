//! Changed defaults, as a report lists them.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::Citation;
use crate::prove::{ChangedDefault, Holder};
use crate::side::{Pair, Side};
use crate::words::{self, quoted};

#[derive(Clone, Debug, Serialize)]
pub struct ListedDefault {
    pub title: String,
    pub elements: BTreeSet<String>,
    /// None for an element's text.
    pub attribute: Option<String>,
    #[serde(flatten)]
    pub values: Pair<Option<String>>,
    pub sites: Vec<Citation>,
}

/// One entry for each declaration, however many elements share it.
pub fn list(changes: &[ChangedDefault], labels: &Pair<String>) -> Vec<ListedDefault> {
    let mut by_declaration: BTreeMap<_, Vec<&ChangedDefault>> = BTreeMap::new();
    for change in changes {
        let written = |side: Side| {
            let site = &change.sites[side];
            change.values[side].as_ref().map(|_| (site.file(), site.origin().line))
        };
        let owner = change.attribute.as_ref().ok_or(&change.holder);
        by_declaration
            .entry((Side::BOTH.map(written), owner, &change.values))
            .or_default()
            .push(change);
    }
    let entry = |changes: Vec<&ChangedDefault>| {
        let ChangedDefault { attribute, values, sites, .. } = changes[0];
        let named = changes.iter().filter(|change| change.holder != Holder::Unnamed);
        let elements: BTreeSet<String> = named.map(|change| change.holder.key()).collect();
        let listed = words::list(elements.iter().map(|name| format!("<{name}>")), "and", 3);
        let owner = match attribute {
            Some(name) if elements.is_empty() => format!("`{name}`"),
            Some(name) => format!("`{name}` on {listed}"),
            None => listed,
        };
        let said = Pair::new(|side| {
            format!("{} in {}", values[side].as_deref().map_or("none".into(), quoted), labels[side])
        });
        let name = attribute.as_ref().map_or_else(|| changes[0].holder.key(), ToString::to_string);
        ListedDefault {
            title: format!("The default of {owner} is {}, and {}.", said.reference, said.candidate),
            elements,
            attribute: attribute.as_ref().map(ToString::to_string),
            values: values.clone(),
            sites: Side::BOTH.map(|side| Citation::new(&sites[side], &name, Some(side))).into(),
        }
    };
    by_declaration.into_values().map(entry).collect()
}
