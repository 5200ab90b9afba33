//! YAML as JSON, with the line of every member.

use std::collections::BTreeMap;

use serde_json::{Map, Value};
use yaml_rust2::Yaml;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use crate::limits;

/// Nodes that aliases may add.
const MOST_COPIED: usize = 100_000;

pub struct Parsed {
    pub value: Value,
    /// Lines from 0, by JSON pointer.
    pub lines: BTreeMap<String, usize>,
}

/// A line from 0, and what is wrong there.
pub type Failure = (usize, String);

pub fn pointer_to(parent: &str, key: &str) -> String {
    format!("{parent}/{}", key.replace('~', "~0").replace('/', "~1"))
}

pub fn parse(text: &str) -> Result<Parsed, Failure> {
    let mut reader = Reader {
        parser: Parser::new_from_str(text),
        lines: BTreeMap::new(),
        anchors: BTreeMap::new(),
        nodes: 0,
        copied: 0,
    };
    let first = loop {
        match reader.next()? {
            (Event::StreamStart | Event::DocumentStart, _) => {}
            first => break first,
        }
    };
    let value = reader.node(first, "", 0)?;
    reader.next()?;
    Ok(Parsed { value, lines: reader.lines })
}

struct Reader<'a> {
    parser: Parser<std::str::Chars<'a>>,
    lines: BTreeMap<String, usize>,
    /// Each with the number of its nodes.
    anchors: BTreeMap<usize, (Value, usize)>,
    nodes: usize,
    copied: usize,
}

impl Reader<'_> {
    fn next(&mut self) -> Result<(Event, usize), Failure> {
        let (event, at) = self
            .parser
            .next_token()
            .map_err(|error| (error.marker().line().saturating_sub(1), error.info().to_owned()))?;
        Ok((event, at.line().saturating_sub(1)))
    }

    fn node(
        &mut self,
        (event, line): (Event, usize),
        pointer: &str,
        depth: usize,
    ) -> Result<Value, Failure> {
        if depth > limits::DEPTH / 4 || self.copied > MOST_COPIED {
            return Err((line, "it is past the limit of nesting or of aliases".into()));
        }
        self.lines.entry(pointer.into()).or_insert(line);
        let before = self.nodes;
        self.nodes += 1;
        let (value, anchor) = match event {
            Event::Scalar(text, style, anchor, _) => {
                (if style == TScalarStyle::Plain { plain(text) } else { text.into() }, anchor)
            }
            Event::SequenceStart(anchor, _) => (self.sequence(pointer, depth)?, anchor),
            Event::MappingStart(anchor, _) => (self.mapping(pointer, depth)?, anchor),
            Event::Alias(anchor) => {
                let (value, nodes) = self.anchors.get(&anchor).cloned().unwrap_or_default();
                self.nodes += nodes;
                self.copied += nodes;
                (value, 0)
            }
            _ => return Err((line, "a value is missing".into())),
        };
        if anchor > 0 {
            self.anchors.insert(anchor, (value.clone(), self.nodes - before));
        }
        Ok(value)
    }

    fn sequence(&mut self, pointer: &str, depth: usize) -> Result<Value, Failure> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(items.into()),
                item => {
                    items.push(self.node(item, &format!("{pointer}/{}", items.len()), depth + 1)?)
                }
            }
        }
    }

    fn mapping(&mut self, pointer: &str, depth: usize) -> Result<Value, Failure> {
        let mut members = Map::new();
        loop {
            match self.next()? {
                (Event::MappingEnd, _) => return Ok(merged(members).into()),
                (Event::Scalar(key, ..), line) if members.contains_key(&key) => {
                    return Err((line, format!("the key `{key}` is there twice")));
                }
                (Event::Scalar(key, ..), line) => {
                    let (value, pointer) = (self.next()?, pointer_to(pointer, &key));
                    self.lines.insert(pointer.clone(), line);
                    members.insert(key, self.node(value, &pointer, depth + 1)?);
                }
                (_, line) => return Err((line, "a key is not a plain string".into())),
            }
        }
    }
}

/// The key `<<` brings in the members of other mappings that this one does not have.
fn merged(mut members: Map<String, Value>) -> Map<String, Value> {
    let others = match members.shift_remove("<<") {
        Some(Value::Array(several)) => several,
        one => Vec::from_iter(one),
    };
    for (key, value) in others.iter().filter_map(Value::as_object).flatten() {
        members.entry(key).or_insert_with(|| value.clone());
    }
    members
}

fn plain(text: String) -> Value {
    match Yaml::from_str(&text) {
        Yaml::Integer(number) => number.into(),
        Yaml::Real(number) => number.parse::<f64>().map_or(text.into(), Value::from),
        Yaml::Boolean(truth) => truth.into(),
        Yaml::Null => Value::Null,
        // Most tools for OpenAPI read YAML 1.1, which has more words for true and false.
        _ if matches!(&*text, "yes" | "Yes" | "YES" | "on" | "On" | "ON") => true.into(),
        _ if matches!(&*text, "no" | "No" | "NO" | "off" | "Off" | "OFF") => false.into(),
        _ => text.into(),
    }
}
