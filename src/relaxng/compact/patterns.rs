//! The patterns and name classes of the compact syntax.

use super::{Parser, Read, Token};
use crate::grammar::NameClass;
use crate::relaxng::ast::{Construct, Datatype, Join, Pattern, Wrap};
use crate::relaxng::loader::Reference;
use crate::xml::{Literal, Name};

const BRACES: [&str; 2] = ["{", "}"];
const PARENTHESES: [&str; 2] = ["(", ")"];
const OPERATORS: [(&str, Join); 3] =
    [("|", Join::Choice), (",", Join::Group), ("&", Join::Interleave)];

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Read<Pattern> {
        let site = self.site();
        let first = self.particle()?;
        let Some((mark, join)) = OPERATORS.into_iter().find(|(mark, _)| self.is_at(mark)) else {
            return Ok(first);
        };
        let mut patterns = vec![first];
        while self.eat(mark) {
            patterns.push(self.particle()?);
        }
        if OPERATORS.iter().any(|(other, _)| self.is_at(other)) {
            return Err(self
                .site()
                .fault("operators of different kinds need parentheses between them"));
        }
        Ok(Construct::Join(join, patterns).at(site))
    }

    fn particle(&mut self) -> Read<Pattern> {
        let primary = self.primary()?;
        // After a long element, the line of the mark is the one to cite for its count.
        let site = self.site();
        let marks = [("?", Wrap::Optional), ("*", Wrap::ZeroOrMore), ("+", Wrap::OneOrMore)];
        let Some((_, wrap)) = marks.into_iter().find(|(mark, _)| self.eat(mark)) else {
            return Ok(primary);
        };
        self.following_annotations()?;
        Ok(Construct::Wrap(wrap, primary.into()).at(site))
    }

    fn following_annotations(&mut self) -> Read<Option<String>> {
        let mut default = None;
        while self.eat(">>") {
            default = self.annotation_item()?.or(default);
        }
        Ok(default)
    }

    fn primary(&mut self) -> Read<Pattern> {
        let leading = self.annotation()?;
        let site = self.site();
        let mut pattern = if self.is_at("(") {
            self.between(PARENTHESES, Self::pattern)?
        } else if self.eat("external") {
            let (href, span, ns) = self.reference()?;
            self.loader.external(Reference { from: self.source, href: &href, span, ns: &ns })?
        } else {
            self.kind()?.at(site)
        };
        pattern.default = self.following_annotations()?.or(leading).or(pattern.default);
        Ok(pattern)
    }

    fn body(&mut self) -> Read<Box<Pattern>> {
        self.between(BRACES, Self::pattern).map(Box::new)
    }

    fn kind(&mut self) -> Read<Construct> {
        let start = self.at;
        let token = self.peek(0).clone();
        self.at += 1;
        let keyword = if let Token::Word(word) = &token { word.as_str() } else { "" };
        Ok(match (keyword, &token) {
            ("element", _) => {
                Construct::Element(self.name_class(&self.namespace("")?)?, self.body()?)
            }
            ("attribute", _) => Construct::Attribute(self.name_class("")?, self.body()?),
            ("list", _) => Construct::Wrap(Wrap::List, self.body()?),
            ("mixed", _) => Construct::Wrap(Wrap::Mixed, self.body()?),
            ("empty", _) => Construct::Empty,
            ("text", _) => Construct::Text,
            ("notAllowed", _) => Construct::NotAllowed,
            ("parent", _) => Construct::ParentRef(self.identifier()?),
            ("grammar", _) => Construct::Grammar(self.between(BRACES, Self::components)?),
            ("string" | "token", _) => {
                self.typed(Datatype { library: String::new(), name: keyword.into() })?
            }
            (_, Token::Prefixed(prefix, name)) => {
                let undeclared =
                    || self.site().fault(format!("the datatype prefix `{prefix}` is not declared"));
                let library = self.libraries.get(prefix).cloned().ok_or_else(undeclared)?;
                self.typed(Datatype { library, name: name.clone() })?
            }
            _ => {
                self.at = start;
                match token {
                    Token::Literal(_) => self.typed(Datatype::token())?,
                    Token::Word(_) | Token::Escaped(_) => Construct::Ref(self.identifier()?),
                    _ => return self.expected("a pattern"),
                }
            }
        })
    }

    fn typed(&mut self, datatype: Datatype) -> Read<Construct> {
        if matches!(self.peek(0), Token::Literal(_)) {
            let text = self.literal()?;
            let prefix = crate::xml::trim(&text).split_once(':').map_or("", |(prefix, _)| prefix);
            let bindings = self
                .namespaces
                .get_key_value(prefix)
                .map(|(prefix, ns)| (prefix.clone(), ns.clone()))
                .into_iter()
                .collect();
            return Ok(Construct::Value(datatype, Literal { text, bindings }));
        }
        let params = if self.is_at("{") { self.between(BRACES, Self::params)? } else { Vec::new() };
        let except =
            if self.is_at("-") { Some(self.nested("-", Self::primary)?.into()) } else { None };
        Ok(Construct::Data { datatype, params, except })
    }

    fn params(&mut self) -> Read<Vec<(String, String)>> {
        let mut params = Vec::new();
        while !self.is_at("}") {
            self.annotation()?;
            let name = self.word()?;
            self.expect("=")?;
            params.push((name, self.literal()?));
        }
        Ok(params)
    }

    fn name_class(&mut self, default_ns: &str) -> Read<NameClass> {
        let mut classes = vec![self.simple_name_class(default_ns)?];
        while self.eat("|") {
            classes.push(self.simple_name_class(default_ns)?);
        }
        Ok(if classes.len() == 1 { classes.remove(0) } else { NameClass::Choice(classes) })
    }

    fn simple_name_class(&mut self, default_ns: &str) -> Read<NameClass> {
        self.annotation()?;
        let mut class = match self.peek(0) {
            Token::Mark("(") => {
                let class = self.between(PARENTHESES, |parser| parser.name_class(default_ns))?;
                return self.following_annotations().map(|_| class);
            }
            Token::Mark("*") => NameClass::Any,
            Token::AnyIn(prefix) => NameClass::Namespace(self.namespace(prefix)?.into()),
            Token::Prefixed(prefix, local) => {
                NameClass::Name(Name::new(&self.namespace(prefix)?, local))
            }
            Token::Word(local) | Token::Escaped(local) => {
                NameClass::Name(Name::new(default_ns, local))
            }
            _ => return self.expected("a name"),
        };
        self.at += 1;
        if class.is_wildcard() && self.is_at("-") {
            class = class.except(self.nested("-", |parser| parser.simple_name_class(default_ns))?);
        }
        self.following_annotations().map(|_| class)
    }
}
