//! Names in the text that are no schema's, or are nearly one.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::prose::{Quoted, quoted_words};
use super::{Audited, conflict};
use crate::datatype::is_nc_name;
use crate::finding::{Check, Citation, Finding, Formerly, Impact};
use crate::source::Markup;
use crate::words;

#[derive(Default)]
pub struct Declared<'a> {
    pub elements: BTreeSet<&'a str>,
    pub attributes: BTreeSet<&'a str>,
    /// The members, parameters and endpoints of an interface.
    pub members: BTreeSet<&'a str>,
    /// The elements of other vocabularies that the text may speak of.
    pub foreign: BTreeSet<&'a str>,
}

type Mentions<'t> = BTreeMap<&'t str, Vec<Citation>>;

pub fn names(audited: Audited, declared: &Declared) -> Vec<Finding> {
    let bracketed = mentions(audited, |text| bracketed(text).collect());
    let findings = [
        undeclared(audited, declared, bracketed),
        called_elements(audited, declared),
        misspelt(audited, declared),
    ];
    findings.into_iter().flatten().collect()
}

fn mentions<'d>(
    audited: Audited<'d>,
    find: impl Fn(&'d str) -> Vec<(usize, &'d str)>,
) -> Mentions<'d> {
    let mut mentions = Mentions::new();
    for prose in audited.document.prose() {
        for (offset, word) in find(&prose.text) {
            mentions.entry(word).or_default().push(Citation::new(&prose.site(offset), word, None));
        }
    }
    mentions
}

/// The names that stand alone in angle brackets, with their offsets.
fn bracketed(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let name_at = |(at, _): (usize, _)| {
        let tag = text[at + 1..].split(|c: char| c.is_whitespace() || c == '<').next()?;
        Some((at, tag.split_once('>')?.0.trim_end_matches('/')))
    };
    let names = text.match_indices('<').filter_map(name_at);
    names.filter(|(_, name)| is_nc_name(name) && !name.contains('.'))
}

fn is_camel_case(word: &str) -> bool {
    word.as_bytes().windows(2).any(|two| two[0].is_ascii_lowercase() && two[1].is_ascii_uppercase())
}

/// The words that a name in camel case is made of.
fn humps(name: &str) -> Vec<&str> {
    let starts = name.char_indices().filter(|(at, c)| *at == 0 || c.is_uppercase());
    let bounds = Vec::from_iter(starts.map(|(at, _)| at).chain([name.len()]));
    bounds.windows(2).map(|hump| &name[hump[0]..hump[1]]).collect()
}

/// A slip of a few letters away, or the only one to begin with the same two words.
fn near<'a>(word: &str, names: &BTreeSet<&'a str>) -> Option<&'a str> {
    let slip = words::nearest(word, names.iter().copied()).filter(|_| word.len() > 3);
    let start = humps(word);
    let start = start.get(..2);
    let mut kin = names.iter().filter(|name| start.is_some_and(|own| humps(name).starts_with(own)));
    slip.or_else(|| kin.next().filter(|_| kin.next().is_none()).copied())
}

fn is_in_example(audited: Audited, word: &str) -> bool {
    let tags = ["<", ":"].map(|lead| [">", " ", "\n", "/"].map(|end| [lead, word, end].concat()));
    let mut examples = audited.document.blocks.iter().filter(|block| block.is_example());
    examples.any(|block| tags.as_flattened().iter().any(|tag| block.source.text.contains(tag)))
}

/// A name in brackets counts if it resembles a declared one, or is in the schemas' lowerCamelCase
/// and no example in another vocabulary uses it.
fn undeclared(audited: Audited, declared: &Declared, mut mentions: Mentions) -> Vec<Finding> {
    let Declared { elements, attributes, foreign, .. } = declared;
    mentions
        .retain(|word, _| [elements, attributes, foreign].iter().all(|own| !own.contains(word)));
    let (name, mut findings, mut miscased) = (audited.name, Vec::new(), Vec::new());
    let id = |word: &str| format!("undeclared-name/{}/{word}", audited.id);
    for (word, sites) in mentions {
        let is_slip = word.len() > 3 && words::nearest(word, elements.iter().copied()).is_some();
        let is_in_style = word.starts_with(char::is_lowercase) && word.contains(char::is_uppercase);
        if !is_slip && (!is_in_style || elements.is_empty() || is_in_example(audited, word)) {
            continue;
        }
        let title = format!("The text of {name} speaks of <{word}>, which no schema declares");
        findings.push(match near(word, elements) {
            Some(meant) if meant.eq_ignore_ascii_case(word) => {
                miscased.push((word, meant, sites));
                continue;
            }
            Some(meant) => conflict(
                &id(word),
                format!("{title}; the nearest declared name is <{meant}>."),
                sites,
            )
            .advising(format!("Write <{meant}>."))
            .with_impact(Impact::Editorial),
            None => conflict(&id(word), title + ".", sites)
                .advising(format!("Declare <{word}>, or take it out of the text.")),
        });
    }
    if !miscased.is_empty() {
        let slips =
            words::and(miscased.iter().map(|(word, meant, _)| format!("<{word}> for <{meant}>")));
        let cases = miscased.iter().map(|(word, ..)| id(word)).collect();
        let sites = miscased.into_iter().flat_map(|(.., sites)| sites).collect();
        let title = format!("The text of {name} has element names in the wrong case: {slips}.");
        let finding = Finding { cases, ..conflict(&id("letter-case"), title, sites) };
        findings.push(finding.advising("Write them as declared.").with_impact(Impact::Editorial));
    }
    // The first release did not read `&lt;` in Markdown, which is how such names are written there.
    let is_markdown = audited.document.markup == Markup::Kramdown;
    let dated = |finding: Finding| {
        let cases = finding.cases.clone();
        let in_format_1 = if is_markdown { Vec::new() } else { cases.clone() };
        finding.found_by(Check::Names, Formerly::Grown { in_format_1, cases })
    };
    findings.into_iter().map(dated).collect()
}

/// Whether the text calls the word an element, as in `the "name" element`.
fn is_called_element(quoted: &Quoted) -> bool {
    let next = quoted.after.split_whitespace().next().unwrap_or("");
    let mut before = quoted.before.split_whitespace().rev();
    matches!(next.trim_end_matches(|c: char| c.is_ascii_punctuation()), "element" | "elements")
        || (matches!(before.next(), Some("called" | "named")) && before.next() == Some("element"))
}

/// A quoted name that the text calls an element, and that is none of ours but is like one of ours.
fn called_elements(audited: Audited, declared: &Declared) -> Vec<Finding> {
    let Declared { elements, attributes, foreign, members } = declared;
    let find = |text| {
        let called = quoted_words(text).filter(is_called_element);
        called.map(|quoted| (quoted.offset, quoted.word)).collect()
    };
    let finding = |(word, sites): (&str, Vec<Citation>)| {
        let is_known = [elements, foreign, members].iter().any(|own| own.contains(word));
        let is_attribute = attributes.contains(word);
        if is_known || !is_nc_name(word) || (!is_attribute && is_in_example(audited, word)) {
            return None;
        }
        let title = format!("The text of {} speaks of an element \"{word}\"", audited.name);
        let (title, advice) = match near(word, elements) {
            _ if is_attribute => (
                format!("{title}, but the schemas have only an attribute of that name."),
                match meant_by_sentence(audited, word, elements) {
                    Some(meant) => {
                        format!("Write <{meant}>, which is what the sentence describes.")
                    }
                    None => "Name the element that is meant, or call this an attribute.".into(),
                },
            ),
            // A slip in a name in camel case is told with those that stand bare.
            Some(_) if is_camel_case(word) && misspelling(word, declared).is_some() => return None,
            Some(meant) => (
                format!(
                    "{title}, which no schema declares; the nearest declared name is <{meant}>."
                ),
                format!("Write <{meant}>."),
            ),
            None => return None,
        };
        let finding = conflict(&format!("quoted-name/{}/{word}", audited.id), title, sites);
        Some(finding.advising(advice).found_by(Check::Names, Formerly::Unseen))
    };
    mentions(audited, find).into_iter().filter_map(finding).collect()
}

/// The one element whose first word, if it is a long one, the sentence about `word` has too.
fn meant_by_sentence<'a>(
    audited: Audited,
    word: &str,
    elements: &BTreeSet<&'a str>,
) -> Option<&'a str> {
    const STEM: usize = 9;
    let sentence = super::sentence_with(audited.document, &[word, "element"])?;
    let is_echoed = |name: &&&str| {
        let stem = humps(name).first().and_then(|first| first.get(..STEM));
        stem.is_some_and(|stem| sentence.has(stem))
    };
    let mut echoed = elements.iter().filter(is_echoed);
    echoed.next().filter(|_| echoed.next().is_none()).copied()
}

/// The words of running text, without those in brackets, addresses and references.
fn bare_words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split_whitespace().filter_map(|token| {
        let word = token.trim_start_matches(['(', '"', '\'', '“', '‘', '*', '_']);
        let word = word.trim_end_matches([')', '"', '\'', '”', '’', '*', '_', '.', ',', ';', ':']);
        let word = word.strip_suffix("'s").unwrap_or(word);
        let offset = word.as_ptr() as usize - text.as_ptr() as usize;
        (word.len() > 3 && word.bytes().all(|byte| byte.is_ascii_alphanumeric()))
            .then_some((offset, word))
    })
}

/// What a word may stand for in a sentence: it may begin with a capital, and may be a plural.
fn readings(word: &str) -> Vec<String> {
    let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
    let numbers =
        [Some(rest), rest.strip_suffix('s'), rest.strip_suffix("es")].into_iter().flatten();
    numbers.flat_map(|rest| [first.to_lowercase() + rest, first.to_uppercase() + rest]).collect()
}

/// The name in camel case that `word` is a slip for: in letter case, or by a letter if it is long.
fn misspelling<'a>(word: &str, declared: &Declared<'a>) -> Option<&'a str> {
    const LONG: usize = 8;
    let names = declared.elements.iter().chain(&declared.attributes).chain(&declared.members);
    let names = names.filter(|name| name.len().abs_diff(word.len()) < 4 && is_camel_case(name));
    let singular = word.strip_suffix('s').unwrap_or(word);
    let distance = |name: &str| {
        let is_recased = [word, singular].iter().any(|own| own.eq_ignore_ascii_case(name));
        let is_like = || is_camel_case(word) && name.len() >= LONG;
        let letters = |own: &str| strsim::osa_distance(&own.to_lowercase(), &name.to_lowercase());
        let is_slip = || is_like() && letters(word).min(letters(singular)) == 1;
        if is_recased { Some(0) } else { is_slip().then_some(1) }
    };
    names.filter_map(|name| Some((distance(name)?, *name))).min().map(|(_, name)| name)
}

/// Quoted or bare words that are nearly a declared name, and that no code has.
fn misspelt(audited: Audited, declared: &Declared) -> Vec<Finding> {
    let code =
        audited.document.blocks.iter().filter(|block| block.is_schema() || block.is_example());
    let Declared { elements, attributes, members, foreign } = declared;
    let mut known: FxHashSet<&str> =
        [elements, attributes, members, foreign].into_iter().flatten().copied().collect();
    known.extend(code.flat_map(|block| block.source.text.split(|c: char| !c.is_alphanumeric())));
    let words: FxHashSet<&str> = audited
        .document
        .prose()
        .flat_map(|prose| bare_words(&prose.text))
        .map(|own| own.1)
        .collect();
    // Headings and emphasis are written in capitals.
    let is_suspect = |word: &&str| word.contains(char::is_lowercase);
    let slips = words.into_iter().filter(is_suspect).filter_map(|word| {
        let meant = misspelling(word, declared)?;
        readings(word).iter().all(|own| !known.contains(&**own)).then_some((word, meant))
    });
    let slips: BTreeMap<&str, &str> = slips.collect();
    let find = |text| bare_words(text).filter(|(_, word)| slips.contains_key(word)).collect();
    let mut by_name: BTreeMap<&str, Mentions> = BTreeMap::new();
    for (word, sites) in mentions(audited, find) {
        by_name.entry(slips[word]).or_default().insert(word, sites);
    }
    let finding = |(meant, slips): (&str, Mentions)| {
        let id = format!("misspelt-name/{}/{meant}", audited.id);
        let shown = match elements.contains(meant) {
            true => format!("<{meant}>"),
            false => format!("`{meant}`"),
        };
        let written = words::and(slips.keys().map(|word| format!("`{word}`")));
        let title = format!("The text of {} writes {written} for {shown}.", audited.name);
        let cases = slips.keys().map(|word| format!("{id}: {word}")).collect();
        Finding { cases, ..conflict(&id, title, slips.into_values().flatten().collect()) }
            .advising(format!("Spell it {shown}."))
            .with_impact(Impact::Editorial)
            .found_by(Check::Names, Formerly::Unseen)
    };
    by_name.into_iter().map(finding).collect()
}
