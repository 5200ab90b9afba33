//! Keeps changed lines within a width, as a draft's must be.

use rustc_hash::FxHashSet;

use crate::source::written_attributes;
use crate::xml;

const CONTINUATION: &str = "    ";

/// `new` with the lines that `old` does not have broken between attributes, or else moved left.
pub fn within_columns(old: &str, new: String, columns: usize) -> String {
    let known: FxHashSet<&str> = old.lines().collect();
    let is_too_long = |line: &str| {
        line.trim_end().chars().count() > columns && !known.contains(line.trim_end_matches('\n'))
    };
    if !new.lines().any(is_too_long) {
        return new;
    }
    let Ok(tree) = xml::parse(&new) else { return new };
    let mut breaks: Vec<usize> = Vec::new();
    for element in tree.descendants().filter(|node| node.is_element()) {
        breaks.push(element.range().start);
        breaks.extend(written_attributes(element).iter().map(|attribute| attribute.span.start));
    }
    breaks.sort_unstable();
    let (mut out, mut start) = (String::new(), 0);
    for line in new.split_inclusive('\n') {
        if is_too_long(line) {
            let within = &breaks[breaks.partition_point(|&at| at <= start)
                ..breaks.partition_point(|&at| at < start + line.len())];
            out.push_str(&broken(line.trim_end(), within.iter().map(|at| at - start), columns));
            out.extend(line.ends_with('\n').then_some('\n'));
        } else {
            out.push_str(line);
        }
        start += line.len();
    }
    out
}

fn broken(line: &str, breaks: impl Iterator<Item = usize>, columns: usize) -> String {
    let margin = &line[..line.len() - line.trim_start().len()];
    let mut ends: Vec<usize> = breaks.filter(|&at| at > margin.len() && at < line.len()).collect();
    ends.push(line.len());
    let continued = if line[margin.len()..].starts_with('<') {
        format!("{margin}{CONTINUATION}")
    } else {
        margin.into()
    };
    let mut lines = vec![line[..ends[0]].to_owned()];
    for word in ends.windows(2).map(|ends| &line[ends[0]..ends[1]]) {
        match lines.last_mut() {
            Some(last) if last.chars().count() + word.trim_end().chars().count() <= columns => {
                last.push_str(word)
            }
            _ => lines.push(format!("{continued}{}", word.trim_start())),
        }
    }
    let moved_left = |line: &String| {
        let spare = line.len() - line.trim_start_matches([' ', '\t']).len();
        line.trim_end()[line.trim_end().chars().count().saturating_sub(columns).min(spare)..]
            .to_owned()
    };
    lines.iter().map(moved_left).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_new_lines_are_broken_and_never_inside_a_value() {
        let old = "<a long='this was always too long'>\n</a>\n";
        let new = "<a long='this was always too long'>\n  <b c='one two' d='three' e='a value of 16 c.'/>\n</a>\n";
        assert_eq!(
            within_columns(old, new.into(), 26),
            "<a long='this was always too long'>\n  <b c='one two' d='three'\n    e='a value of 16 c.'/>\n</a>\n"
        );
    }
}
