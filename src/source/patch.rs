//! Unified diffs that apply by content, since a schema cut out of a draft has no fixed layout.

use std::path::Path;
use std::sync::Arc;

use super::{Change, Origin, Source, rewritten};
use crate::{files, xml};

const CONTEXT: usize = 2;

#[derive(Clone, Copy, Debug)]
pub struct Patch {
    pub name: &'static str,
    pub diff: &'static str,
}

fn same_words(a: &str, b: &str) -> bool {
    xml::tokens(a).eq(xml::tokens(b))
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

impl Patch {
    /// The patched source. Each hunk must match in exactly one place, blank lines and spacing aside.
    pub fn apply(&self, source: &Source) -> Option<Arc<Source>> {
        let mut lines: Vec<(Origin, String)> =
            source.lines().map(|(origin, line)| (origin, line.into())).collect();
        for hunk in self.diff.split("\n@@").skip(1) {
            let steps: Vec<(&str, &str)> =
                hunk.lines().skip(1).filter_map(|line| line.split_at_checked(1)).collect();
            let is_matched = |&(mark, text): &(&str, &str)| mark != "+" && !xml::is_blank(text);
            let expected: Vec<&str> =
                steps.iter().filter(|step| is_matched(step)).map(|step| step.1).collect();
            let filled: Vec<usize> =
                (0..lines.len()).filter(|&at| !xml::is_blank(&lines[at].1)).collect();
            let fits = |place: &&[usize]| {
                place.iter().zip(&expected).all(|(&at, text)| same_words(&lines[at].1, text))
            };
            let [place] = *filled.windows(expected.len().max(1)).filter(fits).collect::<Vec<_>>()
            else {
                return None;
            };

            let margin = indentation(&lines[place[0]].1)
                .strip_suffix(indentation(expected.first()?))
                .unwrap_or("");
            let mut at = place[0];
            let mut replacement = Vec::new();
            let mut matched = place.iter();
            for step in &steps {
                if is_matched(step) {
                    let end = matched.next()? + 1;
                    replacement.extend_from_slice(&lines[at..end - usize::from(step.0 == "-")]);
                    at = end;
                } else if step.0 == "+" {
                    let origin = Origin { patch: Some(self.name), ..lines[at.saturating_sub(1)].0 };
                    replacement.push((origin, format!("{margin}{}", step.1).trim_end().to_owned()));
                }
            }
            lines.splice(place[0]..at, replacement);
        }
        Some(source.with_lines(lines.iter().map(|(origin, line)| (*origin, line.as_str()))))
    }
}

pub fn unified_diff(old: &str, new: &str, names: [&str; 2], context: usize) -> String {
    let diff = similar::TextDiff::from_lines(old, new);
    diff.unified_diff()
        .context_radius(context)
        .missing_newline_hint(false)
        .header(names[0], names[1])
        .to_string()
}

/// `changes`, which are all in one file, as a patch for the file called `name`. If that is their own
/// and can be written back, the patch is for its very bytes: a draft's margins, escapes and line ends.
pub fn file_diff(name: &str, changes: &[Change]) -> String {
    let names = [format!("a/{name}"), format!("b/{name}")];
    let is_own = |change: &Change| change.old.file == name && change.old.folder.is_some();
    let texts = || {
        let path = Some(Path::new(name)).filter(|path| path.is_file())?;
        let (old, new) = (files::read_document(path).ok()?, rewritten(path, changes).ok()?);
        // UTF-16 has no lines for `patch`.
        (!old.contains(&0))
            .then(|| [old, new].map(|own| String::from_utf8_lossy(&own).into_owned()))
    };
    if let Some([old, new]) = changes.iter().all(is_own).then(texts).flatten() {
        let diff = similar::TextDiff::from_lines(&old, &new);
        return diff
            .unified_diff()
            .context_radius(CONTEXT)
            .header(&names[0], &names[1])
            .to_string();
    }
    let hunks = changes.iter().map(|change| numbered_hunks(change, is_own(change)));
    format!("--- {}\n+++ {}\n{}", names[0], names[1], String::from_iter(hunks))
}

/// The lines are numbered as in the file that the old text came from, or else as in that text.
fn numbered_hunks(change: &Change, is_by_origin: bool) -> String {
    let diff = similar::TextDiff::from_lines(&*change.old.text, change.new);
    let mut out = String::new();
    for hunk in diff.grouped_ops(CONTEXT) {
        let (Some(first), Some(last)) = (hunk.first(), hunk.last()) else { continue };
        let (old, new) = (first.old_range().start, first.new_range().start);
        let line = if is_by_origin { change.old.origin(old).line } else { old + 1 };
        let counts = [last.old_range().end - old, last.new_range().end - new];
        let new_line = (line + new).saturating_sub(old);
        out += &format!("@@ -{line},{} +{new_line},{} @@\n", counts[0], counts[1]);
        for step in hunk.iter().flat_map(|step| diff.iter_changes(step)) {
            out += &format!("{}{}\n", step.tag(), step.value().trim_end_matches('\n'));
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATCH: Patch =
        Patch { name: "fix", diff: "--- a\n+++ b\n@@ -1 +1 @@\n one\n-  two\n+  2\n three\n" };

    #[test]
    fn a_hunk_applies_across_blank_lines_and_keeps_line_numbers() {
        let patched =
            PATCH.apply(&Source::new("f", "zero\n   one\n\n     two\n   three\n")).unwrap();
        assert_eq!(patched.text, "zero\n   one\n\n     2\n   three\n");
        assert_eq!(patched.line(3).origin(), Origin { line: 4, patch: Some("fix") });
        assert_eq!(patched.line(4).origin(), Origin { line: 5, patch: None });
    }

    #[test]
    fn a_hunk_that_fits_twice_or_not_at_all_is_refused() {
        for text in ["one\ntwo\nthree\none\ntwo\nthree\n", "one\n2\nthree\n"] {
            assert!(PATCH.apply(&Source::new("f", text)).is_none());
        }
    }
}
