//! The application service tags that a document registers, against those that its text uses.

use super::{Field, cite, fault, fields};
use crate::audit::Audited;
use crate::audit::prose::{Quoted, quoted_words};
use crate::finding::{Checked, Condition, Finding, Impact, Role};
use crate::words;

const LABEL: &str = "Application Service Tag";

fn registered<'d>(audited: Audited<'d>, section: usize) -> Vec<Field<'d>> {
    let mut tags = fields(audited.document, section, LABEL);
    // A heading, or the sentence that announces the field, may have the same words.
    tags.retain(|(tag, site)| {
        let last = site.text().split_whitespace().next_back().unwrap_or("");
        last.trim_matches(['"', '.', ',', ':']) == *tag
    });
    tags
}

pub fn check(audited: Audited, section: usize) -> Vec<Checked> {
    let check = |field: Field| {
        let findings =
            Vec::from_iter(syntax(audited, &field).into_iter().chain(usage(audited, &field)));
        Checked::new(
            audited
                .identity(Role::Registration, format!("the registration of the tag {}", field.0)),
            &field.1,
            if findings.is_empty() { Condition::Valid } else { Condition::Invalid },
            "held to RFC 3958 and to the text",
        )
        .with(findings)
    };
    registered(audited, section).into_iter().map(check).collect()
}

fn syntax(audited: Audited, field @ (tag, _): &Field) -> Option<Finding> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
    let is_tag =
        tag.starts_with(char::is_alphabetic) && tag.chars().all(is_allowed) && tag.len() <= 32;
    let title = format!(
        "\"{tag}\" is registered as a service tag, but is not one (RFC 3958, section 6.5)."
    );
    let id = format!("registration/{}/tag-syntax/{tag}", audited.id);
    let advice = "Use a letter, then at most 31 letters, digits, `+`, `-` or `.`.";
    (!is_tag).then(|| fault(&id, title, vec![cite(field)]).advising(advice))
}

/// As in `the "name" application tag`, or `the service tag "name"`.
fn is_called_tag(quoted: &Quoted) -> bool {
    let is_kind = |word: &&str| ["application", "service"].contains(&&*word.to_lowercase());
    let is_tag = |word: &str| word.to_lowercase().starts_with("tag");
    let mut after =
        quoted.after.split_whitespace().skip_while(|word| word.contains("NAPTR")).peekable();
    let mut before = quoted.before.split_whitespace().rev().skip_while(|&word| word == "is");
    (after.peek().is_some_and(is_kind) && after.find(|word| !is_kind(word)).is_some_and(is_tag))
        || (before.next().is_some_and(is_tag) && before.next().as_ref().is_some_and(is_kind))
}

/// Tags have no letter case. Another counts if it is nearly this one, or the only one that is used.
fn usage(audited: Audited, field @ (tag, _): &Field) -> Option<Finding> {
    let sections = 0..audited.document.sections.len();
    let all = Vec::from_iter(sections.flat_map(|section| registered(audited, section)));
    let letters = |text: &str| text.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    let quoted = || {
        let prose = audited.document.prose();
        prose.flat_map(|prose| quoted_words(&prose.text).map(move |quoted| (prose, quoted)))
    };
    let is_used = quoted().any(|(_, quoted)| quoted.word.eq_ignore_ascii_case(tag));
    let is_meant = |quoted: &Quoted| {
        let (own, registered) = (letters(quoted.word), letters(tag));
        // Without a mark in it, the word is more likely the name of an element or a member.
        let is_respelt = own == registered && own.len() < quoted.word.len();
        let is_near = words::nearest(&own, [&*registered]).is_some();
        all.iter().all(|(known, _)| !known.eq_ignore_ascii_case(quoted.word))
            && (is_respelt || (is_called_tag(quoted) && (is_near || (!is_used && all.len() == 1))))
    };
    let others = quoted().filter(|(_, quoted)| is_meant(quoted));
    let others =
        Vec::from_iter(others.map(|(prose, quoted)| (quoted.word, prose.site(quoted.offset))));
    let used = std::collections::BTreeSet::from_iter(others.iter().map(|(word, _)| *word));
    used.first()?;
    let title = format!(
        "The text uses the service tag {}, but \"{tag}\" is registered.",
        words::and(used.iter().map(|word| words::quoted(word)))
    );
    let id = format!("registration/{}/service-tag/{tag}", audited.id);
    let mut sites = Vec::from_iter(others.iter().chain([field]).map(cite));
    sites.dedup_by_key(|site| (site.file.clone(), site.line));
    let cases = used.iter().map(|word| format!("{id}: {word}")).collect();
    Some(
        Finding { cases, ..fault(&id, title, sites) }
            .noting("A client that looks up one does not find a server that publishes the other.")
            .advising("Use one tag in both places.")
            .with_impact(Impact::Interoperation),
    )
}
