//! Reads the compact syntax: its declarations, grammars and annotations.
//!
//! A recursive descent over the specification's grammar gives the tree that the XML syntax gives, so
//! nothing after it tells the two apart. It resolves no reference and reads no other file.

mod lexer;
mod patterns;
pub mod scan;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::ast::{ANNOTATIONS_NS, Component, Construct, Join, Pattern, XSD_DATATYPES};
use super::loader::{Loader, Reference};
use crate::limits;
use crate::source::{Site, Source, SourceError};
use crate::xml::XML_NS;
use lexer::Token;

type Read<T> = Result<T, SourceError>;

const KEYWORDS: [&str; 19] = [
    "attribute",
    "default",
    "datatypes",
    "div",
    "element",
    "empty",
    "external",
    "grammar",
    "include",
    "inherit",
    "list",
    "mixed",
    "namespace",
    "notAllowed",
    "parent",
    "start",
    "string",
    "text",
    "token",
];

pub fn parse(loader: &mut Loader, source: &Arc<Source>, inherited_ns: &str) -> Read<Pattern> {
    let mut parser = Parser {
        loader,
        source,
        tokens: lexer::tokens(source)?,
        at: 0,
        depth: 0,
        namespaces: [("xml".into(), XML_NS.into()), (String::new(), inherited_ns.into())].into(),
        libraries: [("xsd".into(), XSD_DATATYPES.into())].into(),
    };
    parser.declarations(inherited_ns)?;
    let (start, site) = (parser.at, parser.site());
    parser.annotation()?;
    let is_grammar = parser.starts_component() || *parser.peek(0) == Token::End;
    parser.at = start;
    let pattern = if is_grammar {
        Construct::Grammar(parser.components()?).at(site)
    } else {
        parser.pattern()?
    };
    if *parser.peek(0) == Token::End {
        Ok(pattern)
    } else {
        parser.expected("the end of the schema")
    }
}

struct Parser<'a> {
    loader: &'a mut Loader,
    source: &'a Arc<Source>,
    tokens: Vec<(Token, Range<usize>)>,
    at: usize,
    depth: usize,
    /// By prefix; the empty prefix is the default namespace.
    namespaces: BTreeMap<String, String>,
    libraries: BTreeMap<String, String>,
}

impl Parser<'_> {
    fn entry(&self, ahead: usize) -> &(Token, Range<usize>) {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> &Token {
        &self.entry(ahead).0
    }

    fn site(&self) -> Site {
        self.source.site(self.entry(0).1.start)
    }

    fn expected<T>(&self, what: &str) -> Read<T> {
        Err(self.site().fault(format!("expected {what}, found {}", self.peek(0))))
    }

    /// Whether the next token is this mark or keyword.
    fn is_at(&self, text: &str) -> bool {
        matches!(self.peek(0), Token::Mark(mark) if *mark == text)
            || matches!(self.peek(0), Token::Word(word) if word == text)
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.is_at(text);
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, mark: &str) -> Read<()> {
        if self.eat(mark) { Ok(()) } else { self.expected(&format!("`{mark}`")) }
    }

    fn nested<T>(&mut self, open: &str, inner: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.expect(open)?;
        self.depth += 1;
        if self.depth > limits::DEPTH {
            return Err(self.site().refusal(format!(
                "patterns are nested deeper than the limit of {}",
                limits::DEPTH
            )));
        }
        let read = inner(self);
        self.depth -= 1;
        read
    }

    fn between<T>(
        &mut self,
        [open, close]: [&str; 2],
        inner: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        let read = self.nested(open, inner)?;
        self.expect(close).map(|()| read)
    }

    /// An identifier or a keyword.
    fn word(&mut self) -> Read<String> {
        let (Token::Word(word) | Token::Escaped(word)) = self.peek(0).clone() else {
            return self.expected("a name");
        };
        self.at += 1;
        Ok(word)
    }

    fn identifier(&mut self) -> Read<String> {
        if KEYWORDS.iter().any(|keyword| self.is_at(keyword)) {
            self.expected("a name that is not a keyword")
        } else {
            self.word()
        }
    }

    fn literal(&mut self) -> Read<String> {
        let mut text = String::new();
        loop {
            let Token::Literal(piece) = self.peek(0) else { return self.expected("a literal") };
            text.push_str(piece);
            self.at += 1;
            if !self.eat("~") {
                return Ok(text);
            }
        }
    }

    fn namespace(&self, prefix: &str) -> Read<String> {
        self.namespaces
            .get(prefix)
            .cloned()
            .ok_or_else(|| self.site().fault(format!("the prefix `{prefix}` is not declared")))
    }

    fn declarations(&mut self, inherited_ns: &str) -> Read<()> {
        loop {
            if self.eat("datatypes") {
                let prefix = self.word()?;
                self.expect("=")?;
                let library = self.literal()?;
                self.libraries.insert(prefix, library);
                continue;
            }
            let mut prefixes: Vec<String> =
                self.eat("default").then(String::new).into_iter().collect();
            if !self.eat("namespace") {
                return if prefixes.is_empty() { Ok(()) } else { self.expected("`namespace`") };
            }
            if prefixes.is_empty() || !self.is_at("=") {
                prefixes.push(self.word()?);
            }
            self.expect("=")?;
            let ns = if self.eat("inherit") { inherited_ns.into() } else { self.literal()? };
            if prefixes.iter().any(|prefix| {
                prefix == "xmlns" || (!prefix.is_empty() && (prefix == "xml") != (ns == XML_NS))
            }) {
                return Err(self.site().fault("the prefixes `xml` and `xmlns` cannot be rebound"));
            }
            self.namespaces.extend(prefixes.into_iter().map(|prefix| (prefix, ns.clone())));
        }
    }

    /// Passes over `[ … ]` if it is next, and returns any `a:defaultValue` in it.
    fn annotation(&mut self) -> Read<Option<String>> {
        if !self.is_at("[") {
            return Ok(None);
        }
        self.between(["[", "]"], |parser| {
            let mut default = None;
            while !parser.is_at("]") {
                default = match parser.peek(0) {
                    Token::Literal(_) => Some(parser.literal()?)
                        .filter(|_| default.is_none() && parser.is_at("]"))
                        .or(default),
                    _ => parser.annotation_item()?.or(default),
                };
            }
            Ok(default)
        })
    }

    /// An annotation attribute or element; its text if it is `a:defaultValue`.
    fn annotation_item(&mut self) -> Read<Option<String>> {
        let is_default = match self.peek(0) {
            Token::Prefixed(prefix, local) => {
                self.namespace(prefix)? == ANNOTATIONS_NS && local == "defaultValue"
            }
            Token::Word(_) | Token::Escaped(_) => false,
            _ => return self.expected("an annotation"),
        };
        self.at += 1;
        let text = match self.is_at("[") {
            true => self.annotation()?,
            false => Some(self.expect("=").and_then(|()| self.literal())?),
        };
        Ok(text.filter(|_| is_default))
    }

    fn starts_component(&self) -> bool {
        ["start", "div", "include"].iter().any(|word| self.is_at(word))
            || matches!(self.peek(1), Token::Mark("=" | "|=" | "&=" | "["))
    }

    fn components(&mut self) -> Read<Vec<Component>> {
        let mut components = Vec::new();
        while !self.is_at("}") && *self.peek(0) != Token::End {
            self.annotation()?;
            if self.eat("div") {
                components.extend(self.between(["{", "}"], Self::components)?);
            } else if self.eat("include") {
                let (href, span, ns) = self.reference()?;
                let overrides = if self.is_at("{") {
                    self.between(["{", "}"], Self::components)?
                } else {
                    Vec::new()
                };
                components.extend(self.loader.include(
                    Reference { from: self.source, href: &href, span, ns: &ns },
                    overrides,
                )?);
            } else if *self.peek(1) == Token::Mark("[") {
                self.annotation_item()?;
            } else {
                components.push(self.component()?);
            }
        }
        Ok(components)
    }

    fn component(&mut self) -> Read<Component> {
        let site = self.site();
        let name = if self.eat("start") { None } else { Some(self.identifier()?) };
        let assignments = [("=", None), ("|=", Some(Join::Choice)), ("&=", Some(Join::Interleave))];
        let Some((_, combine)) = assignments.into_iter().find(|(mark, _)| self.eat(mark)) else {
            return self.expected("`=`, `|=` or `&=`");
        };
        Ok(Component { name, combine, pattern: self.pattern()?, site })
    }

    /// A file's address, where it is written inside its quotes, and the namespace to pass on.
    fn reference(&mut self) -> Read<(String, Range<usize>, String)> {
        let start = self.entry(0).1.start;
        let href = self.literal()?;
        let written = &self.source.text[start..self.tokens[self.at - 1].1.end];
        let inner = written.trim_start_matches(['"', '\'']);
        let start = start + written.len() - inner.len();
        let span = start..start + inner.trim_end_matches(['"', '\'']).len();
        let prefix = if self.eat("inherit") {
            self.expect("=").and_then(|()| self.word())?
        } else {
            String::new()
        };
        Ok((href, span, self.namespace(&prefix)?))
    }
}
