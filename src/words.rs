//! Small pieces of English that reports and diagnostics share.

use std::fmt::Display;

/// A longer list ends in a count of the rest.
const LISTED: usize = 6;
const QUOTED_CHARS: usize = 60;

pub fn and(items: impl IntoIterator<Item = impl Display>) -> String {
    list(items, "and", LISTED)
}

pub fn or(items: impl IntoIterator<Item = impl Display>) -> String {
    list(items, "or", 14)
}

pub fn list(
    items: impl IntoIterator<Item = impl Display>,
    conjunction: &str,
    most: usize,
) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > most + 1 {
        let rest = items.split_off(most).len();
        items.push(format!("{rest} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}

/// A number and its noun, which takes a plain `s`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A user's value in quotes, on one line and cut to a readable length.
pub fn quoted(text: &str) -> String {
    let shown = text.chars().take(QUOTED_CHARS);
    let shown: String = shown
        .flat_map(|c| if c.is_control() { c.escape_default().collect() } else { vec![c] })
        .collect();
    format!("\"{shown}{}\"", if text.chars().nth(QUOTED_CHARS).is_some() { "…" } else { "" })
}

pub fn capitalised(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().map(|first| first.to_uppercase().chain(chars).collect()).unwrap_or_default()
}

/// The candidate that `word` is most likely a slip for, if any is close enough.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = word.to_lowercase();
    let allowed = (word.len() / 4).clamp(usize::from(word.len() > 2), 3);
    let similar_length =
        candidates.into_iter().filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed);
    let scored = similar_length
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
    scored.filter(|&(distance, _)| distance <= allowed).min().map(|(_, candidate)| candidate)
}
