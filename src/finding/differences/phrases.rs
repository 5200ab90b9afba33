//! The nouns of a sentence about a difference: its subjects, places, conditions and counts.

use std::collections::{BTreeMap, BTreeSet};

use super::scope::{self, Ancestry, Way};
use crate::grammar::{Alphabet, NameClass, Wildcard};
use crate::prove::{Decision, Declarations, Holder, Holding, Place, Subject};
use crate::side::Side;
use crate::words::{self, quoted};
use crate::xml::{Element, XSD_NS};

/// More names than this go into a note, and the title counts them.
pub const IN_A_TITLE: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Named {
    Elements,
    Attributes,
    Types,
}

impl Named {
    fn noun(self) -> &'static str {
        ["element", "attribute", "type"][self as usize]
    }
}

pub fn subject(subject: &Subject, named: Named) -> String {
    let noun = named.noun();
    match subject {
        Subject::Name(_) | Subject::Qualified(_) | Subject::Global(_)
            if named == Named::Elements =>
        {
            format!("<{}>", subject.key())
        }
        Subject::Name(_) | Subject::Qualified(_) | Subject::Global(_) => {
            format!("`{}`", subject.key())
        }
        Subject::Foreign => format!("foreign {noun}s"),
        Subject::Namespace(ns) => format!("undeclared {noun}s in {}", namespace(ns)),
        Subject::Wildcard(wildcard) => format!("any {}", of_wildcard(wildcard, named)),
    }
}

/// One of the things that `subject` stands for.
pub fn one_of(of: &Subject, named: Named) -> String {
    match of {
        Subject::Wildcard(wildcard) => {
            format!(
                "{} {}",
                if wildcard.is_strict { "a" } else { "an" },
                of_wildcard(wildcard, named)
            )
        }
        Subject::Foreign => format!("a foreign {}", named.noun()),
        _ => subject(of, named),
    }
}

fn namespace(ns: &str) -> String {
    if ns.is_empty() { "no namespace".into() } else { format!("the namespace {ns}") }
}

fn of_wildcard(Wildcard { names, is_strict }: &Wildcard, named: Named) -> String {
    let alphabet = Alphabet::of([names]);
    let holds = |ns: &std::sync::Arc<str>| {
        alphabet.stand_ins(ns.clone()).next().is_some_and(|name| names.contains(&name))
    };
    let (mentioned, foreign): (Vec<_>, Vec<_>) =
        alphabet.open_namespaces().into_iter().partition(|ns| alphabet.names_namespace(ns));
    let is_open = foreign.iter().any(holds);
    let odd: Vec<_> = mentioned.iter().filter(|ns| holds(ns) != is_open).collect();
    let (unqualified, qualified): (Vec<_>, Vec<_>) =
        odd.iter().copied().partition(|ns| ns.is_empty());
    let region = match (is_open, unqualified.is_empty(), qualified.is_empty()) {
        (true, true, true) => String::new(),
        (true, false, true) => " in a namespace".into(),
        (true, false, false) => format!(" in a namespace other than {}", words::and(qualified)),
        (true, true, false) => {
            format!(" outside {}", words::and(qualified.iter().map(|ns| namespace(ns))))
        }
        (false, ..) => format!(" in {}", words::or(odd.iter().map(|ns| namespace(ns)))),
    };
    let excepted = alphabet.mentioned.iter().filter(|name| !NameClass::contains(names, name));
    let excepted = words::or(excepted.map(|name| subject(&Subject::Name(name.clone()), named)));
    let but = if excepted.is_empty() { excepted } else { format!(" other than {excepted}") };
    format!("{}{}{region}{but}", if *is_strict { "declared " } else { "" }, named.noun())
}

/// Things of one sort, of which `first` is the one to name if there are too many for a title.
pub struct Several {
    pub all: BTreeSet<String>,
    pub first: String,
    pub named: Named,
}

impl Several {
    pub fn subjects<'a>(subjects: impl IntoIterator<Item = &'a Subject>, named: Named) -> Self {
        Self::of(subjects.into_iter().map(|own| subject(own, named)), named)
    }

    pub fn of(phrases: impl IntoIterator<Item = String>, named: Named) -> Self {
        let phrases: Vec<String> = phrases.into_iter().collect();
        Self {
            first: phrases.first().cloned().unwrap_or_default(),
            all: phrases.into_iter().collect(),
            named,
        }
    }

    /// The first place is the witness's. A wildcard counts only where there is nothing else.
    pub fn places(
        places: &[&Place],
        ancestry: Option<&Ancestry>,
        witness: Option<&Element>,
    ) -> Self {
        let mut by_name: BTreeMap<&Holder, Declarations> = BTreeMap::new();
        for place in places {
            let own = by_name.entry(&place.holder).or_default();
            Side::BOTH.into_iter().for_each(|side| own[side].extend(&place.declarations[side]));
        }
        let scopes: BTreeMap<&Holder, String> = by_name
            .iter()
            .filter_map(|(&holder, declarations)| match holder {
                Holder::Element(name) => {
                    let mut ways =
                        ancestry.map(|own| own.within(name, declarations)).unwrap_or_default();
                    if let Some(witness) = witness.filter(|_| *holder == places[0].holder) {
                        ways = scope::borne_out(ways, name, witness);
                    }
                    Some((holder, format!("<{name}>{}", under(&ways))))
                }
                _ => None,
            })
            .collect();
        let phrase = |place: &&Place| match (&place.xsi_type, scopes.get(&place.holder)) {
            (Some(name), Some(element)) if &*name.ns == XSD_NS => {
                Some(format!("{element} of the type `{name}`"))
            }
            (Some(name), _) => Some(format!("an element of the type `{name}`")),
            (None, element) => element.cloned(),
        };
        let named = Self::of(places.iter().filter_map(phrase), Named::Elements);
        if named.all.is_empty() {
            Self::of(["an element that a wildcard lets in".into()], Named::Elements)
        } else {
            named
        }
    }

    /// The names that the title only counts.
    pub fn in_full(&self, lead: &str) -> Option<String> {
        (self.all.len() > IN_A_TITLE)
            .then(|| format!("{lead} {}.", words::list(&self.all, "and", usize::MAX - 1)))
    }
}

impl std::fmt::Display for Several {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.all.len() {
            ..=IN_A_TITLE => f.write_str(&words::and(&self.all)),
            count => write!(f, "{} and {} other {}s", self.first, count - 1, self.named.noun()),
        }
    }
}

fn under(ways: &BTreeSet<Way>) -> String {
    let way =
        |way: &Way| way.iter().map(|name| format!("<{name}>")).collect::<Vec<_>>().join(" in ");
    let parents = words::list(ways.iter().filter(|own| !own.is_empty()).map(way), "or", IN_A_TITLE);
    match (ways.contains(&Way::new()), parents.is_empty()) {
        (false, true) => String::new(),
        (true, true) => " at the top level".into(),
        (false, false) => format!(" under {parents}"),
        (true, false) => format!(" at the top level or under {parents}"),
    }
}

/// Such as "`a` and `b` as "1" without `c`"; with none present, "no `c`".
pub fn combination(decisions: &[Decision]) -> String {
    let name = |decision: &Decision| subject(decision.subject(), Named::Attributes);
    let (absent, present): (Vec<_>, Vec<_>) =
        decisions.iter().partition(|own| matches!(own, Decision::Absent(_)));
    let present = present.into_iter().map(|own| match own {
        Decision::Valued(_, value) => format!("{} as {}", name(own), quoted(&value.text)),
        _ => name(own),
    });
    let (present, absent) = (present.collect::<Vec<_>>(), words::or(absent.into_iter().map(name)));
    match (present.is_empty(), absent.is_empty()) {
        (true, _) => format!("no {absent}"),
        (false, true) => present.join(" with "),
        (false, false) => format!("{} without {absent}", words::and(present)),
    }
}

pub fn times(count: u64) -> String {
    match count {
        1 => "once".into(),
        2 => "twice".into(),
        _ => format!("{count} times"),
    }
}

pub fn holding(holding: &Holding) -> String {
    match holding {
        Holding::Nothing => "nothing".into(),
        Holding::Value(datatype) => datatype.to_string(),
        Holding::Children => "child elements".into(),
        Holding::Anything => "anything".into(),
    }
}
