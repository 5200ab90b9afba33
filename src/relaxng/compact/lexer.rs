//! The tokens of the compact syntax.

use std::ops::Range;
use std::sync::Arc;

use crate::datatype::is_nc_name;
use crate::source::{Source, SourceError};
use crate::xml;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// An identifier or a keyword.
    Word(String),
    /// A word after a backslash, which is never a keyword.
    Escaped(String),
    Prefixed(String, String),
    /// `prefix:*`
    AnyIn(String),
    Literal(String),
    Mark(&'static str),
    End,
}

impl std::fmt::Display for Token {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Word(word) | Self::Escaped(word) => write!(f, "`{word}`"),
            Self::Prefixed(prefix, local) => write!(f, "`{prefix}:{local}`"),
            Self::AnyIn(prefix) => write!(f, "`{prefix}:*`"),
            Self::Literal(text) => f.write_str(&crate::words::quoted(text)),
            Self::Mark(mark) => write!(f, "`{mark}`"),
            Self::End => f.write_str("the end of the schema"),
        }
    }
}

const MARKS: [&str; 18] =
    ["|=", "&=", ">>", "=", "{", "}", "(", ")", "[", "]", ",", "|", "&", "?", "*", "+", "-", "~"];

pub fn tokens(source: &Arc<Source>) -> Result<Vec<(Token, Range<usize>)>, SourceError> {
    let mut lexer = Lexer { source, at: 0 };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_blanks();
        let start = lexer.at;
        let token = lexer.token()?;
        let is_last = token == Token::End;
        tokens.push((token, start..lexer.at));
        if is_last {
            return Ok(tokens);
        }
    }
}

struct Lexer<'a> {
    source: &'a Arc<Source>,
    at: usize,
}

impl Lexer<'_> {
    fn rest(&self) -> &str {
        &self.source.text[self.at..]
    }

    /// The next character, with `\x{…}` resolved, and the bytes that it takes.
    fn peek(&self) -> Option<(char, usize)> {
        let rest = self.rest();
        let escaped = || {
            let digits = rest.strip_prefix("\\x")?.trim_start_matches('x').strip_prefix('{')?;
            let length = digits.bytes().take_while(u8::is_ascii_hexdigit).count();
            let after = digits[length..].strip_prefix('}')?;
            let c = char::from_u32(u32::from_str_radix(&digits[..length], 16).ok()?)?;
            Some((c, rest.len() - after.len()))
        };
        escaped().or_else(|| rest.chars().next().map(|c| (c, c.len_utf8())))
    }

    fn eat(&mut self, text: &str) -> bool {
        let start = self.at;
        let is_there = text.chars().all(|wanted| {
            self.peek().filter(|&(c, _)| c == wanted).map(|(_, length)| self.at += length).is_some()
        });
        if !is_there {
            self.at = start;
        }
        is_there
    }

    fn skip_blanks(&mut self) {
        while let Some((c, length)) = self.peek().filter(|&(c, _)| c == '#' || xml::is_space(c)) {
            self.at +=
                if c == '#' { self.rest().find('\n').unwrap_or(self.rest().len()) } else { length };
        }
    }

    fn fail<T>(&self, why: &str) -> Result<T, SourceError> {
        Err(self.source.site(self.at).fault(why))
    }

    fn token(&mut self) -> Result<Token, SourceError> {
        if self.rest().is_empty() {
            return Ok(Token::End);
        }
        if let Some(mark) = MARKS.into_iter().find(|mark| self.eat(mark)) {
            return Ok(Token::Mark(mark));
        }
        if let Some(quote) = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| self.eat(quote))
        {
            return self.literal(quote);
        }
        if self.eat("\\") {
            return self.name().map(Token::Escaped);
        }
        let word = self.name()?;
        if self.eat(":*") {
            Ok(Token::AnyIn(word))
        } else if self.eat(":") {
            Ok(Token::Prefixed(word, self.name()?))
        } else {
            Ok(Token::Word(word))
        }
    }

    fn name(&mut self) -> Result<String, SourceError> {
        let mut name = String::new();
        while let Some((c, length)) = self
            .peek()
            .filter(|&(c, _)| !c.is_ascii() || c.is_ascii_alphanumeric() || "_-.".contains(c))
        {
            name.push(c);
            self.at += length;
        }
        if is_nc_name(&name) {
            return Ok(name);
        }
        name.extend(self.rest().chars().next().filter(|_| name.is_empty()));
        self.fail(&format!(
            "{} is not a name or a mark of the compact syntax",
            crate::words::quoted(&name)
        ))
    }

    fn literal(&mut self, quote: &str) -> Result<Token, SourceError> {
        let mut text = String::new();
        while !self.eat(quote) {
            match self.peek() {
                Some(('\n', 1)) if quote.len() == 1 => {
                    return self.fail("a literal is not closed on its line");
                }
                Some((c, length)) if xml::is_xml_char(c) => {
                    text.push(c);
                    self.at += length;
                }
                Some(_) => return self.fail("a literal holds a character that XML forbids"),
                None => return self.fail("a literal is never closed"),
            }
        }
        Ok(Token::Literal(text))
    }
}
