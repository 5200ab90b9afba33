//! Picks out of a compact schema what its syntax tree does not keep in place.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::lexer::{self, Token};
use crate::source::Source;

#[derive(Default)]
pub struct Scanned {
    /// The offset and the value of each `pattern` parameter.
    pub patterns: Vec<(usize, String)>,
    /// In the order in which they open.
    pub annotations: Vec<Annotation>,
}

/// An annotation element.
pub struct Annotation {
    pub namespace: String,
    pub local: String,
    pub attributes: BTreeMap<String, String>,
    pub offset: usize,
}

/// What an open bracket or brace holds.
enum Inside {
    Parameters,
    Annotation(usize),
    Other,
}

/// `source` has been parsed, so its brackets match.
pub fn scan(source: &Arc<Source>) -> Scanned {
    let (tokens, spans): (Vec<_>, Vec<_>) =
        lexer::tokens(source).unwrap_or_default().into_iter().unzip();
    let (mut scanned, mut open, mut namespaces) = (Scanned::default(), Vec::new(), BTreeMap::new());
    for (at, token) in tokens.iter().enumerate() {
        let before = at.checked_sub(1).map(|before| (&tokens[before], spans[before].start));
        match (before, token) {
            (Some((Token::Prefixed(..), _)), Token::Mark("{")) => open.push(Inside::Parameters),
            (Some((Token::Prefixed(prefix, local), offset)), Token::Mark("[")) => {
                open.push(Inside::Annotation(scanned.annotations.len()));
                let namespace = namespaces.get(prefix).cloned().unwrap_or_default();
                let (local, attributes) = (local.clone(), BTreeMap::new());
                scanned.annotations.push(Annotation { namespace, local, attributes, offset });
            }
            (_, Token::Mark("{" | "[")) => open.push(Inside::Other),
            (_, Token::Mark("}" | "]")) => drop(open.pop()),
            (Some((Token::Word(name) | Token::Escaped(name), offset)), Token::Mark("=")) => {
                let value = literal(&tokens[at + 1..]);
                match (open.last(), &tokens[..at - 1]) {
                    (Some(Inside::Parameters), _) if name == "pattern" => {
                        scanned.patterns.push((offset, value));
                    }
                    (Some(&Inside::Annotation(index)), _) => {
                        scanned.annotations[index].attributes.insert(name.clone(), value);
                    }
                    (None, [.., Token::Word(keyword)]) if keyword == "namespace" => {
                        namespaces.insert(name, value);
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    scanned
}

/// The literal that `tokens` start with, its pieces joined.
fn literal(mut tokens: &[Token]) -> String {
    let mut text = String::new();
    while let [Token::Literal(piece), rest @ ..] = tokens {
        text.push_str(piece);
        tokens = rest.strip_prefix(&[Token::Mark("~")]).unwrap_or_default();
    }
    text
}
