use proptest::prelude::*;

use super::automaton::Automaton;
use super::language::{Fit, Translation};
use super::*;

fn restricted(base: &'static str, facets: &[(&str, &str)]) -> Type {
    let mut restriction = Restriction::of(&Type::named(base));
    facets.iter().for_each(|(facet, text)| restriction.add(facet, text, Scope::Bare).unwrap());
    restriction.finish().unwrap()
}

/// A string that only the first accepts and one that only the second does.
fn differences(first: Type, second: Type) -> [Option<String>; 2] {
    let split = partition(&[first, second]);
    assert!(split.is_complete);
    [[true, false], [false, true]].map(|only| {
        split
            .classes
            .iter()
            .find(|class| class.accepted == only)
            .map(|class| class.sample.text.clone())
    })
}

#[test]
fn every_built_in_type_has_a_member() {
    for name in builtin_names() {
        assert!(Type::named(name).example().is_some(), "{name}");
    }
}

#[test]
fn a_member_is_found_between_exclusive_bounds() {
    for (base, low, high) in [
        ("duration", "P1Y", "P1Y1D"),
        ("gDay", "---01", "---03"),
        ("float", "1", "1.001"),
        ("decimal", "0.1", "0.11"),
    ] {
        assert!(
            restricted(base, &[("minExclusive", low), ("maxExclusive", high)]).example().is_some(),
            "{base}"
        );
    }
    assert!(restricted("gDay", &[("maxExclusive", "---01")]).edge_strings().len() > 1);
}

#[test]
fn durations_are_decided() {
    let duration = |facets: &[(&str, &str)]| restricted("duration", facets);
    let shown = |first: &[_], second: &[_]| {
        differences(duration(first), duration(second)).map(|value| value.is_some())
    };
    let (day, two_days) = (("enumeration", "P1D"), ("enumeration", "P2D"));
    assert_eq!(shown(&[day], &[day, two_days]), [false, true]);
    assert_eq!(shown(&[("maxInclusive", "P1Y")], &[("maxInclusive", "P2Y")]), [false, true]);
    // A month is neither longer nor shorter than 30 days, and always shorter than 32.
    assert_eq!(shown(&[("maxInclusive", "P1M")], &[("maxInclusive", "P30D")]), [true, true]);
    assert_eq!(shown(&[("maxInclusive", "P1M")], &[("maxInclusive", "P32D")]), [false, true]);
    let exactly = [("minInclusive", "PT24H"), ("maxInclusive", "PT1440M")];
    assert_eq!(shown(&[day], &exactly), [false, false]);
}

#[test]
fn qnames_and_their_lists_are_decided() {
    let (qname, nc_name) = (Type::named("QName"), Type::named("NCName"));
    for (first, second) in
        [(qname.clone(), nc_name.clone()), (Type::list(qname.clone()), Type::list(nc_name))]
    {
        let [only_first, only_second] = differences(first, second);
        assert!(only_first.unwrap().contains(':') && only_second.is_none());
    }
    let [only_any, only_filled] =
        differences(Type::list(qname.clone()), Type::non_empty_list(qname.clone()));
    assert!(only_any.unwrap().trim().is_empty() && only_filled.is_none());
    // Only an unbound prefix tells these apart.
    let [_, unbound] = differences(
        Type::list(qname),
        Type::list(restricted("token", &[("pattern", r"[\i-[:]][\c-[:]]*(:[\i-[:]][\c-[:]]*)?")])),
    );
    assert!(unbound.unwrap().contains(':'));
}

#[test]
fn the_same_set_written_twice_is_equal() {
    let token_of = |pattern| restricted("token", &[("pattern", pattern)]);
    for (first, second) in [
        (
            Type::named("unsignedByte"),
            restricted("integer", &[("minExclusive", "-1"), ("maxExclusive", "256")]),
        ),
        (Type::named("boolean"), token_of("0|1|true|false")),
        (Type::named("token"), Type::text()),
        (token_of("(ab)*a"), token_of("a(ba)*")),
        (Type::named("NMTOKENS"), token_of(r"\c+( \c+)*")),
        (
            restricted("integer", &[("totalDigits", "2")]),
            restricted("byte", &[("minInclusive", "-99"), ("maxInclusive", "99")]),
        ),
        (
            restricted("double", &[("minInclusive", "1")]),
            restricted("double", &[("minInclusive", "10E-1"), ("maxInclusive", "INF")]),
        ),
    ] {
        assert_eq!(differences(first.clone(), second), [None, None], "{first}");
    }
}

#[test]
fn one_value_of_difference_is_found() {
    let up_to = |base, facet, limit| restricted(base, &[(facet, limit)]);
    for (base, limit) in
        [("decimal", "70.5"), ("float", "2.5"), ("dateTime", "2030-01-01T00:00:00Z")]
    {
        let found =
            differences(up_to(base, "maxInclusive", limit), up_to(base, "maxExclusive", limit));
        assert_eq!(found, [Some(limit.into()), None]);
    }
}

#[test]
fn white_space_handling_is_a_difference() {
    let [collapsing, preserving] =
        ["token", "string"].map(|base| restricted(base, &[("enumeration", "a")]));
    assert_eq!(differences(collapsing, preserving), [Some("a ".into()), None]);
}

#[test]
fn ranges_of_centuries_leave_the_split_open() {
    let types =
        ["P1000Y", "P2000Y"].map(|limit| restricted("duration", &[("maxInclusive", limit)]));
    assert!(!partition(&types).is_complete);
}

fn regular_type() -> impl Strategy<Value = Type> {
    let numeral = || "-?[0-9]{1,2}(\\.[0-9]{1,2})?";
    let bound = proptest::sample::select(
        &["minInclusive", "minExclusive", "maxInclusive", "maxExclusive", "enumeration"][..],
    );
    let digits = proptest::sample::select(&["totalDigits", "fractionDigits"][..]);
    let length = proptest::sample::select(&["length", "minLength", "maxLength"][..]);
    let measured =
        proptest::sample::select(&["string", "token", "hexBinary", "base64Binary", "NMTOKENS"][..]);
    let atom = prop_oneof![
        3 => (bound, numeral()).prop_map(|(facet, text)| restricted("decimal", &[(facet, &text)])),
        1 => (digits, "[1-3]").prop_map(|(facet, text)| restricted("decimal", &[(facet, &text)])),
        1 => (measured, length, "[1-3]").prop_map(|(base, facet, text)| restricted(base, &[(facet, &text)])),
    ];
    atom.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(Type::list),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a.except(b)),
            (inner.clone(), inner).prop_map(|(a, b)| Type::union([a, b])),
        ]
    })
}

proptest! {
    #![proptest_config(crate::seeded_cases(400))]

    #[test]
    fn the_automaton_and_the_matcher_agree(
        datatype in regular_type(),
        texts in proptest::collection::vec(" ?[+-]?[0-9]{0,3}\\.?[0-9]{0,3}( 1)?|[0AQ= \t]{0,8}", 60),
    ) {
        let mut automaton = Automaton::new();
        let (start, fit) = Translation::of(&datatype, &mut automaton);
        prop_assert!(fit == Fit::Exact);
        for text in texts.into_iter().chain(datatype.edge_strings().into_iter().map(|literal| literal.text)) {
            let end = text.chars().fold(start, |term, c| automaton.step(term, c));
            prop_assert_eq!(automaton.accepts(end), datatype.accepts(&text, Scope::Bare), "{} on {:?}", datatype, text);
        }
    }
}
