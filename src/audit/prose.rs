//! What the running text of a document says.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::conflict;
use crate::datatype::is_nc_name;
use crate::finding::{Citation, Finding};
use crate::source::{BlockKind, Document, Site, Source};
use crate::words;

/// The first sentence that has all of `phrases`, whatever its case and its line breaks.
pub fn sentence_with(document: &Document, phrases: &[&str]) -> Option<Site> {
    document.prose().find_map(|prose| sentence_in(prose, phrases))
}

fn sentence_in(prose: &Arc<Source>, phrases: &[&str]) -> Option<Site> {
    let mut start = 0;
    prose.text.split_inclusive(['.', '?']).find_map(|sentence| {
        let offset = start;
        start += sentence.len();
        let flat = sentence.split_whitespace().collect::<Vec<_>>().join(" ").to_ascii_lowercase();
        phrases.iter().all(|phrase| flat.contains(&phrase.to_ascii_lowercase())).then_some(())?;
        let first_word = phrases.first()?.split(' ').next()?.to_ascii_lowercase();
        Some(prose.site(offset + sentence.to_ascii_lowercase().find(&first_word)?))
    })
}

/// The names that stand alone in angle brackets, with their offsets.
fn bracketed(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let name_at = |(at, _): (usize, _)| {
        Some((
            at,
            text[at + 1..]
                .split(|c: char| c.is_whitespace() || c == '<')
                .next()?
                .split_once('>')?
                .0
                .trim_end_matches('/'),
        ))
    };
    text.match_indices('<')
        .filter_map(name_at)
        .filter(|(_, name)| is_nc_name(name) && !name.contains('.'))
}

/// Element names in the text that no schema declares.
///
/// A name counts if it resembles a declared one, or is in the schemas' lowerCamelCase and is
/// neither in `foreign` nor used by an example in another vocabulary.
pub fn undeclared_names(
    document: &Document,
    name: &str,
    declared: &BTreeSet<&str>,
    foreign: &[&str],
) -> Vec<Finding> {
    let is_in_example = |word: &str| {
        document.blocks_of(BlockKind::Example).any(|block| {
            ["<", ":"].iter().any(|lead| {
                [">", " ", "\n", "/"]
                    .iter()
                    .any(|end| block.source.text.contains(&format!("{lead}{word}{end}")))
            })
        })
    };
    let mut mentions: BTreeMap<&str, Vec<Citation>> = BTreeMap::new();
    for prose in document.prose() {
        for (offset, word) in bracketed(&prose.text)
            .filter(|(_, word)| !declared.contains(word) && !foreign.contains(word))
        {
            mentions.entry(word).or_default().push(Citation::new(&prose.site(offset), word, None));
        }
    }
    let (mut findings, mut miscased) = (Vec::new(), Vec::new());
    let id = |word: &str| format!("undeclared-name/{}/{word}", super::stable_name(name));
    for (word, sites) in mentions {
        let slip = words::nearest(word, declared.iter().copied()).filter(|_| word.len() > 3);
        let is_camel_case =
            word.starts_with(char::is_lowercase) && word.contains(char::is_uppercase);
        let closest = || {
            declared.iter().copied().max_by(|a, b| {
                strsim::jaro_winkler(word, a).total_cmp(&strsim::jaro_winkler(word, b))
            })
        };
        match slip.or_else(|| closest().filter(|_| is_camel_case && !is_in_example(word))) {
            Some(meant) if meant.eq_ignore_ascii_case(word) => miscased.push((word, meant, sites)),
            Some(meant) => {
                let title = format!(
                    "The text of {name} speaks of <{word}>, which no schema declares; the nearest declared name is <{meant}>."
                );
                findings.push(conflict(&id(word), title, sites));
            }
            None => {}
        }
    }
    if !miscased.is_empty() {
        let slips =
            words::and(miscased.iter().map(|(word, meant, _)| format!("<{word}> for <{meant}>")));
        let cases = miscased.iter().map(|(word, ..)| id(word)).collect();
        let sites = miscased.into_iter().flat_map(|(.., sites)| sites).collect();
        findings.push(Finding {
            cases,
            ..conflict(
                &id("letter-case"),
                format!("The text of {name} has element names in the wrong case: {slips}."),
                sites,
            )
        });
    }
    findings
}
