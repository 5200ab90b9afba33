//! What the running text of a document says.

use std::sync::Arc;

use crate::finding::Citation;
use crate::source::{Document, Site, Source};

#[derive(Clone)]
pub struct Sentence<'d> {
    prose: &'d Arc<Source>,
    offset: usize,
    pub text: &'d str,
    /// In lower case, on one line.
    flat: String,
}

impl Sentence<'_> {
    /// Whatever its case and its line breaks.
    pub fn has(&self, phrase: &str) -> bool {
        self.flat.contains(&phrase.to_ascii_lowercase())
    }

    /// The line on which `phrase` begins, or else the sentence.
    pub fn site_of(&self, phrase: &str) -> Site {
        let (text, phrase) = (self.text.to_ascii_lowercase(), phrase.to_ascii_lowercase());
        let found = text.find(&phrase).or_else(|| text.find(phrase.split(' ').next()?));
        let start = text.len() - text.trim_start().len();
        self.prose.site(self.offset + found.unwrap_or(start))
    }

    pub fn cite(&self, phrase: &str) -> Citation {
        Citation::new(&self.site_of(phrase), phrase, None)
    }
}

pub fn sentences(prose: &Arc<Source>) -> impl Iterator<Item = Sentence<'_>> {
    let mut start = 0;
    prose.text.split_inclusive(['.', '?']).map(move |text| {
        let offset = start;
        start += text.len();
        let flat = text.split_whitespace().collect::<Vec<_>>().join(" ").to_ascii_lowercase();
        Sentence { prose, offset, text, flat }
    })
}

/// The first sentence that has all of `phrases`.
pub fn sentence_with<'d>(document: &'d Document, phrases: &[&str]) -> Option<Sentence<'d>> {
    let mut all = document.prose().flat_map(sentences);
    all.find(|sentence| phrases.iter().all(|phrase| sentence.has(phrase)))
}

/// A word in quotation marks.
pub struct Quoted<'t> {
    pub offset: usize,
    pub word: &'t str,
    pub before: &'t str,
    pub after: &'t str,
}

pub fn quoted_words(text: &str) -> impl Iterator<Item = Quoted<'_>> {
    const MARKS: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];
    text.match_indices(MARKS).filter_map(move |(at, mark)| {
        let (before, rest) = (&text[..at], &text[at + mark.len()..]);
        let end = rest.find(|c: char| c.is_whitespace() || MARKS.contains(&c))?;
        let (word, after) = (&rest[..end], rest[end..].strip_prefix(MARKS)?);
        let stands_alone =
            !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric);
        // A comma or a full stop may have slipped inside the marks.
        let word = word.trim_end_matches([',', '.']);
        (stands_alone && !word.is_empty()).then_some(Quoted { offset: at, word, before, after })
    })
}
