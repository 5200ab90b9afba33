//! The lines that lostcheck and an engine's program exchange. `docs/engines.md` describes them.

use std::path::Path;

use super::Verdict;

pub const VERSION: usize = 1;

/// The forms in which a program may be given a schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Xsd,
    Xsd1_1,
    Rng,
    Rnc,
}

impl Syntax {
    const ALL: [Self; 4] = [Self::Xsd, Self::Xsd1_1, Self::Rng, Self::Rnc];

    fn word(self) -> &'static str {
        ["xsd", "xsd-1.1", "rng", "rnc"][self as usize]
    }
}

#[derive(Debug, PartialEq)]
pub enum Answer {
    /// A syntax, and the version of the validator that reads it.
    Reads(Syntax, String),
    /// The version of the protocol.
    Ready(usize),
    /// The number of a schema, and why it was not loaded, if so.
    Loaded(usize, Result<(), String>),
    /// The number of a document.
    Judged(usize, Verdict),
}

impl Answer {
    /// None for any other line, such as a warning of the program's runtime.
    pub fn read(line: &str) -> Option<Self> {
        let mut words = line.splitn(3, ' ');
        let (verb, subject, rest) = (words.next()?, words.next()?, words.next().unwrap_or(""));
        if verb == "reads" {
            let syntax = Syntax::ALL.into_iter().find(|syntax| syntax.word() == subject)?;
            return Some(Self::Reads(syntax, rest.into()));
        }
        let number = subject.parse().ok()?;
        Some(match verb {
            "ready" => Self::Ready(number),
            "loaded" => Self::Loaded(number, Ok(())),
            "refused" => Self::Loaded(number, Err(rest.into())),
            "valid" => Self::Judged(number, Some(true)),
            "invalid" => Self::Judged(number, Some(false)),
            "unknown" => Self::Judged(number, None),
            _ => return None,
        })
    }
}

pub fn load(schema: usize, syntax: Syntax, main: &Path) -> Vec<u8> {
    format!("load {schema} {} {}\n", syntax.word(), main.display()).into()
}

pub fn judge(number: usize, schema: usize, document: &str) -> Vec<u8> {
    format!("judge {number} {schema} {}\n{document}", document.len()).into()
}
