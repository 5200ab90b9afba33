//! Each kind of fault, against a reference in each language.

use std::sync::Arc;

use super::{Outcome, Repairer, left, mend};
use crate::engine::Engines;
use crate::instance::Xsi;
use crate::prove::{Difference, Universe};
use crate::schema::Schema;
use crate::side::Side;
use crate::source::Source;

/// A schema with one tag to a line. `body` has no prefixes on its tags.
fn xsd(body: &str) -> String {
    let mut text = String::from("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>\n");
    let mut depth = 1;
    for tag in body.split_inclusive('>').map(str::trim).filter(|tag| !tag.is_empty()) {
        let closes = tag.starts_with("</");
        depth -= usize::from(closes);
        let tag = if closes { tag.replace("</", "</xs:") } else { tag.replace('<', "<xs:") };
        text += &format!("{}{}\n", "  ".repeat(depth), tag.replace("<xs:!", "<!"));
        depth += usize::from(!closes && !tag.ends_with("/>") && !tag.ends_with("-->"));
    }
    text + "</xs:schema>\n"
}

/// `<r>` with this in its complex type, and then any global components.
fn root(content: &str, globals: &str) -> String {
    xsd(&format!("<element name='r'><complexType>{content}</complexType></element>{globals}"))
}

fn sequence(particles: &str) -> String {
    root(&format!("<sequence>{particles}</sequence>"), "")
}

fn restricted(base: &str, facets: &str) -> String {
    xsd(&format!(
        "<element name='r'><simpleType><restriction base='xs:{base}'>{facets}</restriction></simpleType></element>"
    ))
}

fn repair(reference: &str, candidate: &str, is_wanted: fn(&Difference) -> bool) -> Outcome {
    let compile = |name, text| {
        Arc::new(
            Schema::compile(&Source::new(name, text), name, &[])
                .unwrap_or_else(|error| panic!("{error}\n{text}")),
        )
    };
    let xsi = if reference.starts_with('<') { Xsi::Counted } else { Xsi::Ignored };
    let repairer = Repairer {
        reference: &compile("reference", reference),
        universe: &Universe { xsi, ..Universe::default() },
        engines: &Engines::start(&[crate::engine::EngineName::Libxml2]),
        columns: None,
        admits: &|_| true,
    };
    let start = repairer.start(&compile("candidate", candidate));
    let wanted: Vec<_> = start.differences().filter(|own| is_wanted(own)).cloned().collect();
    assert!(!wanted.is_empty(), "nothing to mend in {candidate}");
    mend(&repairer, &start, &wanted, 200, None)
}

/// The lines that went and came, without their indentation.
fn changes(old: &str, new: &str) -> String {
    let diff = similar::TextDiff::from_lines(old, new);
    let changed =
        diff.iter_all_changes().filter(|change| change.tag() != similar::ChangeTag::Equal);
    changed
        .map(|change| {
            format!(
                "{}{}",
                change.tag(),
                change.value().trim().replace("xs:", "").replace('"', "'")
            )
        })
        .collect()
}

/// Each candidate is mended to equivalence, by at most that many changed lines that include `expected`.
fn assert_mended(cases: &[(&str, String, usize, &str)]) {
    let failure = |(reference, candidate, most, expected): &(&str, String, usize, &str)| {
        let outcome = repair(reference, candidate, |_| true);
        let (rest, mended) =
            (outcome.differences().cloned().collect::<Vec<_>>(), &outcome.schema.source.text);
        let changes = changes(candidate, mended);
        let is_small = changes.matches("+<").count().max(changes.matches("-<").count()) <= *most;
        let why = if rest.is_empty() {
            String::new()
        } else {
            format!("{}: {}", rest[0].case(), left(&outcome, &rest).unwrap_or_default())
        };
        (!rest.is_empty()
            || !outcome.proof.gaps.is_empty()
            || !is_small
            || !changes.contains(expected))
        .then(|| format!("{reference}\n{changes}\n{why}\n"))
    };
    let failures: Vec<_> = cases.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

const A: &str = "<element name='a' type='xs:int'/>";
const B: &str = "<element name='b' type='xs:int'/>";
const C: &str = "<element name='c' type='xs:int'/>";

fn rnc(content: &str) -> String {
    format!(
        "start = element r {{ {content} }}\na = element a {{ xsd:int }}\nb = element b {{ xsd:int }}\nc = element c {{ xsd:int }}"
    )
}

#[test]
fn content_models_follow_a_relax_ng_reference() {
    let (ab, abc) = (sequence(&[A, B].concat()), sequence(&[A, B, C].concat()));
    let any = |attributes| sequence(&format!("{A}<any {attributes}/>"));
    let anything = "\nany = (text | attribute * { text } | element * { any })*";
    assert_mended(&[
        (&rnc("a?, b+"), ab.clone(), 2, "minOccurs='0'"),
        (&rnc("a, c, b"), ab.clone(), 1, "+<element name='c' type='int'/>"),
        (&rnc("a, c"), abc.clone(), 1, "-<element name='b'"),
        (&rnc("c, a, b"), abc.clone(), 1, "name='c'"),
        (&rnc("a, c"), ab.clone(), 1, "+<element name='c'"),
        (&rnc("a | b"), ab.clone(), 2, "+<choice>"),
        (&rnc("a & b"), ab.clone(), 2, "+<all>"),
        (&rnc("(a, b)*"), ab.clone(), 1, "+<sequence minOccurs='0' maxOccurs='unbounded'>"),
        (&rnc("a, (b, c)?"), abc.clone(), 4, "+<sequence minOccurs='0'>"),
        (&rnc("a, (b | c)"), ab.clone(), 4, "+<choice>"),
        (&rnc("(a & b), c"), abc.clone(), 11, "+<choice>"),
        (
            &rnc("a, b, c"),
            sequence(&format!("{A}<sequence minOccurs='0'>{B}{C}</sequence>")),
            1,
            "+<sequence>",
        ),
        (&rnc("a, b, c"), sequence(&format!("{A}<choice>{B}{C}</choice>")), 2, "+<sequence>"),
        (&rnc("a*, a, b"), ab.clone(), 1, "maxOccurs='unbounded'"),
        (
            &rnc("xsd:date"),
            sequence(&format!("<!-- kept -->{A}")),
            8,
            "element 'a': -->+<!-- kept -->",
        ),
        (&rnc("mixed { a, b }"), ab.clone(), 1, "mixed='true'"),
        (&rnc("a"), root("", ""), 3, "name='a'"),
        (&rnc("empty"), root("", ""), 5, "<length value='0'/>"),
        (
            &rnc("attribute x { text }, empty"),
            root("<attribute name='x' use='required'/>", ""),
            11,
            "<extension base='blank'>",
        ),
        (&rnc("xsd:date"), ab.clone(), 8, "type='date'"),
        (
            &(rnc("a, b, node?") + "\nnode = element node { attribute id { xsd:int }, node* }"),
            ab,
            7,
            "type='nodeType'",
        ),
        (&(rnc("a, element * { any }") + anything), any("processContents='lax'"), 1, "'skip'"),
        (
            &(rnc("a, element * { any }") + anything),
            any("namespace='urn:x' processContents='skip'"),
            1,
            "+<any",
        ),
        (
            &(rnc("a, element * { any }") + anything),
            sequence(A),
            1,
            "+<any processContents='skip'/>",
        ),
    ]);
}

#[test]
fn attributes_and_values_follow_a_relax_ng_reference() {
    let with = |attributes: &str| root(&format!("<sequence>{A}</sequence>{attributes}"), "");
    let x = |rest: &str| with(&format!("<attribute name='x' {rest}/>"));
    let values = |all: &[&str]| {
        restricted(
            "token",
            &all.iter().map(|value| format!("<enumeration value='{value}'/>")).collect::<String>(),
        )
    };
    assert_mended(&[
        (&rnc("a, attribute x { xsd:int }"), x("type='xs:int'"), 1, "use='required'"),
        (&rnc("a, attribute x { xsd:int }"), x("type='xs:int' default='1'"), 1, "use='required'"),
        (
            &rnc("a, attribute x { xsd:int }?"),
            x("type='xs:int' use='required'"),
            1,
            "+<attribute name='x' type='int'/>",
        ),
        (
            &rnc("a, attribute x { xsd:int }?"),
            x("type='xs:int' fixed='1'"),
            1,
            "+<attribute name='x' type='int'/>",
        ),
        (&rnc("a, attribute x { xsd:int '1' }?"), x("type='xs:int'"), 1, "fixed='1'"),
        (&rnc("a, attribute y { xsd:int }?"), x("type='xs:int'"), 1, "name='y'"),
        (&rnc("a, attribute x { xsd:date }?"), x("type='xs:int'"), 1, "type='date'"),
        (
            &rnc("a, attribute x { xsd:int | 'none' }?"),
            x("type='xs:int'"),
            11,
            "<union memberTypes='int'>",
        ),
        (
            &rnc("a, attribute x { list { xsd:int+ } }?"),
            x("type='xs:int'"),
            10,
            "<list itemType='int'/>",
        ),
        (&rnc("a"), x(""), 1, "-<attribute"),
        (&rnc("a, attribute x { text }"), with(""), 1, "+<attribute name='x'"),
        (&rnc("a, attribute xml:lang { xsd:language }"), with(""), 2, "ref='xml:lang'"),
        (&rnc("a, attribute * { text }*"), with(""), 1, "+<anyAttribute processContents='skip'/>"),
        (&rnc("a"), with("<anyAttribute processContents='lax'/>"), 1, "-<anyAttribute"),
        (&rnc("'p' | 'q' | 'r'"), values(&["p", "r"]), 1, "+<enumeration value='q'/>"),
        (&rnc("'p' | 'q'"), values(&["p", "s", "t"]), 2, "value='q'"),
        (
            &rnc("xsd:token { pattern = '[a&<]+' }"),
            restricted("string", "<pattern value='a+'/>"),
            2,
            "[a&amp;&lt;]+",
        ),
        (
            &rnc("xsd:int { minInclusive = '1' }"),
            restricted("int", "<maxInclusive value='9'/>"),
            1,
            "minInclusive",
        ),
        (
            &rnc("xsd:int"),
            xsd("<element name='r' type='xs:int' default='1'/>"),
            1,
            "+<element name='r' type='int'/>",
        ),
    ]);
}

#[test]
fn a_shared_definition_is_edited_only_if_all_its_uses_are_wrong() {
    let users = |content: &str, globals| {
        let user =
            |name| format!("<element name='{name}'><complexType>{content}</complexType></element>");
        root(&format!("<sequence>{}{}</sequence>", user("p"), user("q")), globals)
    };
    let group = format!("<group name='g'><sequence>{A}</sequence></group>");
    let by_group = users("<sequence><group ref='g'/></sequence>", &group);
    let by_attributes = users(
        &format!("<sequence>{A}</sequence><attributeGroup ref='g'/>"),
        "<attributeGroup name='g'><attribute name='x'/></attributeGroup>",
    );
    let by_type = |definition: &str| {
        root(
            "<sequence><element name='p' type='t'/><element name='q' type='t'/></sequence>",
            definition,
        )
    };
    let complex = by_type(&format!("<complexType name='t'><sequence>{A}</sequence></complexType>"));
    let simple = by_type(
        "<simpleType name='t'><restriction base='xs:int'><maxInclusive value='5'/></restriction></simpleType>",
    );
    let pq = |p, q| rnc(&format!("element p {{ {p} }}, element q {{ {q} }}"));
    let up_to = |most| format!("xsd:int {{ maxInclusive = '{most}' }}");
    assert_mended(&[
        (&pq("a+", "a+"), by_group.clone(), 1, "+<element name='a' type='int' maxOccurs"),
        (&pq("a+", "a"), by_group.clone(), 1, "-<group ref='g'/>+<element"),
        (&pq("a, b", "a, b"), complex.clone(), 1, "name='b'"),
        (&pq("a, b", "a"), complex, 8, "+<element name='p'>"),
        (
            &pq("a", "element a { xsd:date }"),
            by_group,
            1,
            "-<group ref='g'/>+<element name='a' type='date'/>",
        ),
        (
            &pq("a, attribute x { text }", "a, attribute x { text }?"),
            by_attributes,
            1,
            "-<attributeGroup ref='g'/>+<attribute name='x' use='required'/>",
        ),
        (&pq(&up_to(6), &up_to(6)), simple.clone(), 1, "value='6'"),
        (&pq(&up_to(5), &up_to(6)), simple, 7, "+<element name='q'>"),
    ]);
}

#[test]
fn roots_are_added_and_made_local() {
    let globals = "<element name='a' type='xs:int'/><element name='p'><!-- kept --><complexType><sequence><element ref='a'/></sequence></complexType></element><element name='unused'/>";
    let candidate = root("<sequence><element ref='a'/><element ref='p'/></sequence>", globals);
    assert_mended(&[
        (&rnc("a, element p { a }"), candidate.clone(), 12, "+<!-- kept -->"),
        (
            &sequence(&format!(
                "{A}<element name='p'><complexType><sequence>{A}</sequence></complexType></element>"
            )),
            candidate,
            14,
            "+<group name='pElement'>",
        ),
        (
            "start = element r { xsd:int } | element s { xsd:date }",
            xsd("<element name='r' type='xs:int'/>"),
            1,
            "+<element name='s' type='date'/>",
        ),
    ]);
}

#[test]
fn an_xsd_reference_is_restored_to_the_byte() {
    let reference = xsd("
        <element name='r'><complexType><sequence>
          <element ref='head' maxOccurs='9'/><element name='n' type='size' nillable='true'/><element name='d' type='derived'/>
          <any namespace='##other' processContents='lax' minOccurs='0'/>
        </sequence></complexType></element>
        <element name='head' type='xs:int'/><element name='member' type='xs:int' substitutionGroup='head'/>
        <complexType name='base'><sequence><element name='a' type='xs:int'/></sequence></complexType>
        <complexType name='derived'><complexContent><extension base='base'><attribute name='x' type='size'/></extension></complexContent></complexType>
        <simpleType name='size'><restriction base='xs:int'><minInclusive value='0'/></restriction></simpleType>");
    for (old, new) in [
        (" maxOccurs='9'", ""),
        (" nillable='true'", ""),
        (" substitutionGroup='head'", ""),
        ("name='head'", "name='head' abstract='true'"),
        ("name='head'", "name='head' block='#all'"),
        ("'lax'", "'strict'"),
        ("'lax'", "'skip'"),
        ("name='a'", "name='b'"),
        ("type='derived'", "type='base'"),
        ("minInclusive", "minExclusive"),
        ("'size'", "'count'"),
    ] {
        let outcome = repair(&reference, &reference.replace(old, new), |_| true);
        assert_eq!(
            changes(&reference, &outcome.schema.source.text.replace('"', "'")),
            "",
            "{old} to {new}"
        );
    }
}

#[test]
fn a_type_or_a_global_that_is_there_is_used() {
    let types = "<complexType name='pair'><sequence><element name='p' type='xs:int'/></sequence><attribute name='q'/></complexType>
        <simpleType name='never'><restriction base='xs:token'><enumeration value='never'/></restriction></simpleType>
        <simpleType name='when'><union memberTypes='xs:date never'/></simpleType>";
    let with = |child: &str, attribute: &str| {
        root(&format!("<sequence>{A}{child}</sequence>{attribute}"), types)
    };
    let (child, attribute) =
        ("<element name='c' type='pair'/>", "<attribute name='at' type='when'/>");
    let reference = rnc(
        "a, element c { element p { xsd:int }, attribute q { text }? }, attribute at { xsd:date | 'never' }?",
    );
    let (has_child, has_attribute) = (format!("+{child}"), format!("+{attribute}"));
    assert_mended(&[
        (&reference, with("", attribute), 1, &has_child),
        (&reference, with("<element name='c' type='xs:string'/>", attribute), 1, &has_child),
        (&reference, with(child, ""), 1, &has_attribute),
        (&reference, with(child, "<attribute name='at' type='xs:date'/>"), 1, &has_attribute),
        (&reference, with(child, "<attribute name='on' type='when'/>"), 1, &has_attribute),
        (
            &reference,
            with(child, attribute).replace("name='r'", "name='s'"),
            1,
            "+<element name='r'>",
        ),
    ]);
}

#[test]
fn what_is_rewritten_keeps_its_annotation() {
    let note = "<annotation><documentation source='urn:why'/></annotation>";
    let candidate = xsd(&format!(
        "<element name='r'><simpleType>{note}<restriction base='xs:int'/></simpleType></element>"
    ));
    let outcome = repair(&rnc("list { (xsd:date | 'never')+ }"), &candidate, |_| true);
    let mended = &outcome.schema.source.text;
    assert!(outcome.differences().next().is_none() && mended.contains("urn:why"), "{mended}");
}

#[test]
fn only_what_is_asked_for_is_mended() {
    let candidate = restricted("token", "<enumeration value='p'/><enumeration value='new'/>");
    let outcome = repair(&rnc("'p' | 'old'"), &candidate, |own| own.accepted_by == Side::Reference);
    assert_eq!(changes(&candidate, &outcome.schema.source.text), "+<enumeration value='old'/>");
}

#[test]
fn what_xsd_cannot_say_is_left_as_it_is() {
    let pair =
        root(&format!("<sequence>{A}</sequence><attribute name='x'/><attribute name='y'/>"), "");
    for (reference, candidate) in [
        (rnc("a, (attribute x { text }, attribute y { text })?"), pair),
        // Unique Particle Attribution
        (
            rnc("(a, b)*, a?"),
            root(&format!("<sequence minOccurs='0' maxOccurs='unbounded'>{A}{B}</sequence>"), ""),
        ),
        (rnc("xsd:NCName - 'none'"), xsd("<element name='r' type='xs:NCName'/>")),
    ] {
        let outcome = repair(&reference, &candidate, |_| true);
        assert_eq!(outcome.schema.source.text, candidate);
        assert!(!outcome.obstacles.is_empty());
    }
}
