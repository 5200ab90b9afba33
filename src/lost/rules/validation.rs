//! The names that a <locationValidation> lists.

use rustc_hash::FxHashMap;

use super::civic_names::{self, BASE, EXTENDED, Vocabulary};
use super::{Context, children, name};
use crate::diagnostic::{rules, text_span};
use crate::words::{self, quoted};
use crate::xml::{self, Node};

rules! {
    UNQUALIFIED: Error, "validation-name-unqualified", "RFC 6848, section 6",
        "The names in <valid>, <invalid> and <unchecked> MUST be qualified with the namespace of \
         the address's element. Without a prefix they fall in LoST's. RFC 5222's own example is so, \
         and RFC 6848, which updates it, calls that an error.";
    UNKNOWN: Warning, "validation-name", "RFC 5222, section 8.4.2",
        "<valid>, <invalid> and <unchecked> list elements of the civic address, each in one list.";
}

/// How to write names in `list`, and the declarations that they still need.
struct Spelling<'a> {
    list: Node<'a>,
    undeclared: Vec<String>,
}

impl Spelling<'_> {
    fn of(&mut self, vocabulary: &Vocabulary, local: &str) -> String {
        let (prefix, declaration) =
            crate::diagnostic::prefix_for(self.list, vocabulary.ns, vocabulary.prefix);
        self.undeclared.extend(declaration.filter(|new| !self.undeclared.contains(new)));
        format!("{prefix}:{local}")
    }

    fn declarations(&self) -> String {
        match self.undeclared.as_slice() {
            [] => String::new(),
            all => format!(", with {}", words::and(all)),
        }
    }
}

pub fn check(context: &mut Context, validation: Node) {
    let mut seen = FxHashMap::default();
    for list in
        ["valid", "invalid", "unchecked"].into_iter().flat_map(|list| children(validation, list))
    {
        let text = xml::text_of(list);
        let mut has_unqualified = false;
        for token in xml::tokens(&text) {
            let Some((ns, local)) = resolve(list, token) else { continue };
            has_unqualified |= ns.is_none();
            let home = civic_names::home(local).map(|home| home.ns);
            let is_known_ns = ns.is_none_or(|ns| [BASE.ns, EXTENDED.ns].contains(&ns));
            if is_known_ns && (home.is_none() || ns.is_some_and(|ns| Some(ns) != home)) {
                report_unknown(context, list, token, local);
            } else if let Some(other) = seen
                .insert((ns.or(home), local.to_owned()), name(list))
                .filter(|&other| other != name(list))
            {
                context.report(UNKNOWN.at(
                    text_span(list),
                    format!("{local} is in both <{other}> and <{}>", name(list)),
                    "list it once",
                ));
            }
        }
        if has_unqualified {
            report_unqualified(context, list, &text);
        }
    }
}

/// A name's namespace, unless that is LoST's or none, and its local part. The schema reports a
/// prefix that is not bound.
fn resolve<'a, 't>(list: Node<'a>, token: &'t str) -> Option<(Option<&'a str>, &'t str)> {
    let (prefix, local) = token.split_once(':').unwrap_or(("", token));
    let ns = xml::in_scope(list, prefix)?;
    Some((Some(ns).filter(|&ns| !ns.is_empty() && ns != xml::namespace_of(list)), local))
}

fn report_unknown(context: &mut Context, list: Node, token: &str, local: &str) {
    let mut spelling = Spelling { list, undeclared: Vec::new() };
    let help = match civic_names::meant(local) {
        Some((home, meant)) => {
            let written = spelling.of(home, meant) + &spelling.declarations();
            if meant == local {
                format!("it is in {}'s namespace: write {written}", home.owner)
            } else {
                format!("did you mean {written}?")
            }
        }
        None => "give an extension's name with the prefix of its own namespace".into(),
    };
    let message = format!("{} is not an element of a civic address", quoted(token));
    context.report(UNKNOWN.at(text_span(list), message, help));
}

fn report_unqualified(context: &mut Context, list: Node, text: &str) {
    const MOST_SPELT_OUT: usize = 50;
    let mut spelling = Spelling { list, undeclared: Vec::new() };
    let mended = xml::tokens(text).take(MOST_SPELT_OUT).map(|token| match resolve(list, token) {
        Some((None, local)) => spelling.of(civic_names::home(local).unwrap_or(&BASE), local),
        _ => token.into(),
    });
    let mended = mended.collect::<Vec<_>>().join(" ");
    let rest = if xml::tokens(text).nth(MOST_SPELT_OUT).is_some() { " …" } else { "" };
    context.report(UNQUALIFIED.at(
        text_span(list),
        format!("names in <{}> are not qualified with the civic address namespace", name(list)),
        format!("write \"{mended}{rest}\"{}", spelling.declarations()),
    ));
}
