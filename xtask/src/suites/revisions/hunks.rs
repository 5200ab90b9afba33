//! Patches without context, and what they are for the XML form of the same draft.

use std::ops::Range;

use anyhow::{Context, Result};

pub struct Hunk {
    /// From 0.
    old: Range<usize>,
    new: Vec<String>,
}

pub fn of(patch: &str) -> Result<Vec<Hunk>> {
    let hunk = |text: &str| {
        let (place, _) = text.split_once(' ')?;
        let (line, count) = place.split_once(',').unwrap_or((place, "1"));
        let (line, count): (usize, usize) = (line.parse().ok()?, count.parse().ok()?);
        let start = if count == 0 { line } else { line - 1 };
        let new = text.lines().skip(1).filter_map(|line| line.strip_prefix('+'));
        Some(Hunk { old: start..start + count, new: new.map(Into::into).collect() })
    };
    patch.split("\n@@ -").skip(1).map(hunk).collect::<Option<_>>().context("a hunk has no place")
}

pub fn apply(hunks: &[Hunk], text: &str) -> String {
    let mut lines = Vec::from_iter(text.lines().map(String::from));
    for hunk in hunks.iter().rev() {
        lines.splice(hunk.old.clone(), hunk.new.iter().cloned());
    }
    lines.join("\n") + "\n"
}

/// What a line is in either form.
#[derive(PartialEq)]
enum Line<'a> {
    Heading,
    Fence,
    Other(&'a str),
}

fn classify(line: &str) -> Line<'_> {
    match line {
        _ if line.starts_with('#') => Line::Heading,
        _ if line.starts_with("~~~") || line.contains("<![CDATA[") || line.contains("]]>") => {
            Line::Fence
        }
        _ => Line::Other(line.trim_end()),
    }
}

pub fn for_xml(hunks: &[Hunk], markdown: &str, xml: &str) -> Option<Vec<Hunk>> {
    let [from, to] = [markdown, xml].map(|text| Vec::from_iter(text.lines()));
    let places = |lines: &[&str], like: &Line| {
        Vec::from_iter((0..lines.len()).filter(|&at| classify(lines[at]) == *like))
    };
    // A line stands for its namesake of the same rank.
    let counterpart = |at: usize| {
        let like = classify(from[at]);
        let rank = places(&from, &like).iter().position(|&own| own == at)?;
        places(&to, &like).get(rank).copied()
    };
    let carry = |Hunk { old, new }: &Hunk| {
        if new.iter().any(|line| classify(line) == Line::Heading) {
            let (mut new, mut start) = (new.clone(), old.start);
            // A diff may take the fence that closes the block before for the section's own.
            if classify(&new[0]) == Line::Fence {
                new.rotate_left(1);
                start += 1;
            }
            let fence = counterpart((0..start).rfind(|&at| classify(from[at]) == Line::Fence)?)?;
            let after = (fence..to.len()).find(|&at| to[at].contains("</section>"))? + 1;
            return Some(Hunk { old: after..after, new: section(&new) });
        }
        let place = match old.is_empty() {
            true => counterpart(old.start - 1).map(|at| at + 1..at + 1),
            // XML has no blank line after a block.
            false if from[old.end - 1].is_empty() && classify(from[old.start]) == Line::Fence => {
                counterpart(old.start).map(|at| at..at + old.len() - 1)
            }
            false => counterpart(old.start).map(|at| at..at + old.len()),
        };
        place
            .map(|old| Hunk { old, new: new.clone() })
            .or_else(|| reworded(from[old.start], new.first()?, &to))
    };
    hunks.iter().map(carry).collect()
}

fn section(markdown: &[String]) -> Vec<String> {
    let mut is_in_code = false;
    let lines = markdown.iter().map(|line| match classify(line) {
        Line::Fence => {
            is_in_code = !is_in_code;
            let label = line.trim_start_matches(['~', ' ']);
            if is_in_code {
                format!("<sourcecode type=\"{label}\"><![CDATA[")
            } else {
                "]]></sourcecode>".into()
            }
        }
        _ if is_in_code || line.is_empty() => line.clone(),
        Line::Heading => format!("<section><name>{}</name>", line.trim_start_matches(['#', ' '])),
        Line::Other(words) => format!("<t>{words}</t>"),
    });
    lines.chain(["</section>".into()]).collect()
}

/// A change of some words in a line that the two forms mark up differently.
fn reworded(old: &str, new: &str, xml: &[&str]) -> Option<Hunk> {
    let [old, new] = [old, new].map(|line| Vec::from_iter(line.split(' ')));
    let head = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let tail =
        old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    (0..4).rev().find_map(|context| {
        let [old, new] = [&old, &new]
            .map(|words| words[head.saturating_sub(context)..words.len() - tail].join(" "));
        let at = xml.iter().position(|line| !old.is_empty() && line.contains(&old))?;
        Some(Hunk { old: at..at + 1, new: vec![xml[at].replacen(&old, &new, 1)] })
    })
}
