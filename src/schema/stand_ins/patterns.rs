//! Regular expressions that lostcheck reads as their authors mean them, and Jing or Xerces refuses.

use std::collections::BTreeSet;

use super::Validator::{Jing, Xerces};
use super::{File, Flaws, Validator};
use crate::relaxng::{self, RELAX_NG_NS};
use crate::words;
use crate::xml::{self, Node, XSD_NS};

/// The blocks that `\p{Is…}` can name in XSD 1.0, which are those of Unicode 3.1.
const BLOCKS: &str = "\
    AlphabeticPresentationForms Arabic ArabicPresentationForms-A ArabicPresentationForms-B \
    Armenian Arrows BasicLatin Bengali BlockElements Bopomofo BopomofoExtended BoxDrawing \
    BraillePatterns ByzantineMusicalSymbols CJKCompatibility CJKCompatibilityForms \
    CJKCompatibilityIdeographs CJKCompatibilityIdeographsSupplement CJKRadicalsSupplement \
    CJKSymbolsandPunctuation CJKUnifiedIdeographs CJKUnifiedIdeographsExtensionA \
    CJKUnifiedIdeographsExtensionB Cherokee CombiningDiacriticalMarks CombiningHalfMarks \
    CombiningMarksforSymbols ControlPictures CurrencySymbols Cyrillic Deseret Devanagari Dingbats \
    EnclosedAlphanumerics EnclosedCJKLettersandMonths Ethiopic GeneralPunctuation GeometricShapes \
    Georgian Gothic Greek GreekExtended Gujarati Gurmukhi HalfwidthandFullwidthForms \
    HangulCompatibilityJamo HangulJamo HangulSyllables Hebrew Hiragana IPAExtensions \
    IdeographicDescriptionCharacters Kanbun KangxiRadicals Kannada Katakana Khmer Lao \
    Latin-1Supplement LatinExtended-A LatinExtended-B LatinExtendedAdditional LetterlikeSymbols \
    Malayalam MathematicalAlphanumericSymbols MathematicalOperators MiscellaneousSymbols \
    MiscellaneousTechnical Mongolian MusicalSymbols Myanmar NumberForms Ogham OldItalic \
    OpticalCharacterRecognition Oriya PrivateUse Runic Sinhala SmallFormVariants \
    SpacingModifierLetters Specials SuperscriptsandSubscripts Syriac Tags Tamil Telugu Thaana Thai \
    Tibetan UnifiedCanadianAboriginalSyllabics YiRadicals YiSyllables";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Flaw {
    /// First or last in its class, where XSD 1.0's second edition allows it.
    OuterHyphen,
    InnerHyphen,
    Brace,
    LaterBlock,
}

impl Flaw {
    /// As measured with JDK 17 and Jing 20220510.
    fn objectors(self) -> &'static [Validator] {
        if self == Self::OuterHyphen { &[Jing] } else { &[Xerces, Jing] }
    }

    fn sentence(self, objectors: String, places: String) -> String {
        let (what, reading) = match self {
            Self::OuterHyphen | Self::InnerHyphen => {
                ("a hyphen in square brackets", "it as `\\-`, which all validators take")
            }
            Self::Brace => {
                ("a brace that is no part of a count", "it as if a backslash came first")
            }
            Self::LaterBlock => ("a block that XSD 1.0 does not list", "it as Unicode defines it"),
        };
        format!(
            "{objectors} would refuse the schema, for a pattern with {what}: {places}. lostcheck reads {reading}."
        )
    }
}

pub fn notes<'a>(files: impl Iterator<Item = &'a File<'a>>) -> Vec<String> {
    let mut flaws = Flaws::new();
    for file in files {
        let source = &file.copy.source;
        let patterns = match file.root() {
            Some(root) => patterns_under(root),
            None => relaxng::scan(source).patterns,
        };
        for (offset, pattern) in patterns {
            for flaw in flaws_of(&pattern) {
                let place = format!("{} at {}", words::quoted(&pattern), source.site(offset));
                flaws.add(flaw, flaw.objectors(), file, place);
            }
        }
    }
    flaws.notes(Flaw::sentence)
}

/// Each pattern with its offset, but for those that an annotation only quotes.
fn patterns_under(root: Node) -> Vec<(usize, String)> {
    let language = xml::namespace_of(root);
    let is_annotation = |node: Node| {
        xml::namespace_of(node) != language || node.has_tag_name((XSD_NS, "annotation"))
    };
    let pattern = |node: Node| {
        let text = if node.has_tag_name((XSD_NS, "pattern")) {
            node.attribute("value")?.into()
        } else if node.has_tag_name((RELAX_NG_NS, "param")) {
            (xml::trim(node.attribute("name")?) == "pattern").then(|| xml::text_of(node).into())?
        } else {
            return None;
        };
        let is_quoted = node.ancestors().filter(Node::is_element).any(is_annotation);
        (!is_quoted).then_some((node.range().start, text))
    };
    root.descendants().filter_map(pattern).collect()
}

/// `pattern` has been parsed, so it is enough to walk along it.
fn flaws_of(pattern: &str) -> BTreeSet<Flaw> {
    let mut walk = Walk { rest: pattern, flaws: BTreeSet::new() };
    let mut follows_atom = false;
    while let Some(unit) = walk.unit() {
        match unit {
            "[" => walk.class(),
            "{" if follows_atom => {
                walk.rest = walk.rest.split_once('}').map_or("", |(_, rest)| rest)
            }
            "{" | "}" => walk.flaws.extend([Flaw::Brace]),
            _ => {}
        }
        follows_atom = !matches!(unit, "(" | "|" | "?" | "*" | "+" | "{");
    }
    if walk.flaws.contains(&Flaw::InnerHyphen) {
        walk.flaws.remove(&Flaw::OuterHyphen);
    }
    walk.flaws
}

struct Walk<'a> {
    rest: &'a str,
    flaws: BTreeSet<Flaw>,
}

impl<'a> Walk<'a> {
    fn eat(&mut self, mark: &str) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// The next character or escape.
    fn unit(&mut self) -> Option<&'a str> {
        let mut chars = self.rest.chars();
        if chars.next()? == '\\' && matches!(chars.next()?, 'p' | 'P') {
            let (name, rest) = chars.as_str().split_once('}')?;
            let is_later = |block| !BLOCKS.split(' ').any(|listed| listed == block);
            self.flaws
                .extend(name.strip_prefix("{Is").is_some_and(is_later).then_some(Flaw::LaterBlock));
            chars = rest.chars();
        }
        let unit;
        (unit, self.rest) = self.rest.split_at(self.rest.len() - chars.as_str().len());
        Some(unit)
    }

    /// Goes on from a `[` to its `]`.
    fn class(&mut self) {
        self.eat("^");
        let mut is_first = true;
        while let Some(unit) = self.unit().filter(|&unit| unit != "]") {
            if unit == "-" && self.eat("[") {
                self.class();
                continue;
            }
            let is_one_char =
                !unit.starts_with('\\') || !unit[1..].starts_with(|c| "sSiIcCdDwWpP".contains(c));
            let ends_here = ["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end));
            let high = (is_one_char && !ends_here && self.eat("-")).then(|| self.unit()).flatten();
            if unit == "-" || high == Some("-") {
                let is_outer = high.is_none()
                    && (self.rest.starts_with(']') || (is_first && !self.rest.starts_with("--[")));
                self.flaws.insert(if is_outer { Flaw::OuterHyphen } else { Flaw::InnerHyphen });
            }
            is_first = false;
        }
    }
}
