//! JSON bodies: parsing within limits, and where a value is written.

use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::Value;
use serde_json::value::RawValue;

use crate::input::Message;
use crate::limits;
use crate::validate::Assessment;
use crate::xml::{Position, Refusal};

pub fn parse(message: &Message) -> Result<Value, Assessment> {
    let (text, start) = (message.body(), message.body_start);
    match &message.failure {
        Some((refusal, why)) => Err(Assessment::refusing(*refusal, start, why, "")),
        None if text.len() > limits::JSON_BYTES => Err(Assessment::refusing(
            Refusal::Unreadable,
            start,
            limits::too_large(limits::JSON_BYTES),
            "",
        )),
        None => serde_json::from_str(text).map_err(|error| {
            let at =
                start + Position { line: error.line(), column: error.column() }.offset_in(text);
            match error.to_string().split(" at line ").next().unwrap_or("") {
                "recursion limit exceeded" => Assessment::refusing(
                    Refusal::Unreadable,
                    at,
                    "it is nested deeper than the limit of 128",
                    "",
                ),
                why => Assessment::refusing(
                    Refusal::Faulty,
                    at,
                    format!("it is not JSON: {why}"),
                    "the poll interface speaks JSON",
                ),
            }
        }),
    }
}

/// Where the value at `pointer` is written.
pub fn span_of(text: &str, pointer: &str) -> Range<usize> {
    let member = |json: &'_ str, key: &str| -> Option<Range<usize>> {
        let raw: &RawValue = match key.parse::<usize>() {
            Ok(index) if json.starts_with('[') => {
                serde_json::from_str::<Vec<&RawValue>>(json).ok()?.get(index).copied()?
            }
            _ => {
                serde_json::from_str::<BTreeMap<String, &RawValue>>(json).ok()?.get(key).copied()?
            }
        };
        let start = raw.get().as_ptr() as usize - text.as_ptr() as usize;
        Some(start..start + raw.get().len())
    };
    let whole = text.len() - text.trim_start().len()..text.len();
    pointer
        .split('/')
        .skip(1)
        .fold(whole, |span, key| member(&text[span.clone()], key).unwrap_or(span))
}
