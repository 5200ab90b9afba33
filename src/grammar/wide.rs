//! Which branches of a wide choice can consume a symbol.
//!
//! A wildcard is a choice of every global element, and `xsi:type` one of every type. To ask each
//! branch about each symbol is quadratic.

use rustc_hash::FxHashMap;

use super::pattern::{Pat, Pool, Symbol};

const FEWEST_BRANCHES: usize = 32;
/// Most choices are derived just a few times, which is quicker than to index them.
const FEWEST_USES: usize = 16;

enum Entry {
    Used(usize),
    Indexed(FxHashMap<Symbol, Vec<Pat>>),
}

#[derive(Default)]
pub(super) struct WideChoices(FxHashMap<Pat, Entry>);

impl WideChoices {
    /// The branches of `choice` that can consume `symbol`, and maybe more. None stands for all.
    pub fn takers(&mut self, pool: &Pool, choice: Pat, symbol: Symbol) -> Option<Vec<Pat>> {
        let branches = Some(pool.branches(&choice)).filter(|own| own.len() >= FEWEST_BRANCHES)?;
        let entry = self.0.entry(choice).or_insert(Entry::Used(0));
        match entry {
            Entry::Used(FEWEST_USES) => *entry = Entry::Indexed(index(pool, branches)),
            Entry::Used(count) => *count += 1,
            Entry::Indexed(index) => return Some(index.get(&symbol).cloned().unwrap_or_default()),
        }
        None
    }
}

fn index(pool: &Pool, branches: &[Pat]) -> FxHashMap<Symbol, Vec<Pat>> {
    let mut index: FxHashMap<Symbol, Vec<Pat>> = FxHashMap::default();
    for &branch in branches {
        let first = pool.first_symbols(branch).into_iter().filter(|own| own.attribute().is_none());
        for symbol in first.chain(pool.attributes(branch).into_iter().map(Symbol::Attribute)) {
            index.entry(symbol).or_default().push(branch);
        }
    }
    index
}

#[cfg(test)]
mod tests {
    use crate::schema::{Language, Schema};
    use crate::source::Source;
    use crate::validator::Validator;

    #[test]
    fn an_index_changes_no_verdict() {
        let branch = |n| {
            format!(
                "(element o{n} {{ empty }}?, attribute a{n} {{ text }}, element e{n} {{ empty }})"
            )
        };
        let choice = Vec::from_iter((0..40).map(branch)).join(" | ");
        let children = Vec::from_iter(
            (0..40).map(|n| format!("(element p{n} {{ empty }}?, element c{n} {{ empty }})")),
        );
        let text = format!("element r {{ {choice} }} | element s {{ {} }}", children.join(" | "));
        let schema =
            Schema::lower(&Source::new("test", &text), Language::RelaxNg, "test", &[]).unwrap();
        let mut validator = Validator::new(&schema.grammar);
        for (n, other) in (0..40).zip(1..) {
            for (document, is_valid) in [
                (format!("<r a{n}=''><e{n}/></r>"), true),
                (format!("<r a{n}=''><o{n}/><e{n}/></r>"), true),
                (format!("<r a{n}=''><e{other}/></r>"), false),
                (format!("<s><c{n}/></s>"), true),
                (format!("<s><p{n}/><c{n}/></s>"), true),
                (format!("<s><p{n}/><c{other}/></s>"), false),
            ] {
                assert_eq!(validator.judge(&document), Some(is_valid), "{document}");
            }
        }
    }
}
