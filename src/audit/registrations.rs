//! What a document asks IANA to register: schemas and namespaces (RFC 3688), and service tags
//! (RFC 3958). A registration is read by its section, since every markup lays its fields out anew.

mod service_tags;

use std::sync::Arc;

use super::{Audited, Repeats, conflict, sentences};
use crate::finding::{Check, Checked, Citation, Condition, Finding, Formerly, Impact, Role};
use crate::source::{Block, BlockKind, Document, Section, Site, Source};
use crate::words;

const NAMESPACE_URN: &str = "urn:ietf:params:xml:ns:";
const SCHEMA_URN: &str = "urn:ietf:params:xml:schema:";

/// A value, and where it stands.
type Field<'d> = (&'d str, Site);

struct Registration<'d> {
    section: &'d Section,
    uris: Vec<Field<'d>>,
    has_contact: bool,
    pages: Vec<&'d Block>,
}

/// With the sections that hold them. `namespaces` are those of all the schemas at hand.
pub fn registrations(audited: Audited, namespaces: &[&str]) -> (Vec<Checked>, Vec<usize>) {
    let (mut checked, mut registering, mut repeats) = (Vec::new(), Vec::new(), Repeats::default());
    for index in 0..audited.document.sections.len() {
        let before = checked.len();
        checked.extend(service_tags::check(audited, index));
        let own = Registration::in_section(audited.document, index);
        checked.extend(own.map(|own| own.check(audited, namespaces, &mut repeats)));
        registering.extend((checked.len() > before).then_some(index));
    }
    (checked, registering)
}

/// The first word after each `label` and its colon, in a section's text and its plain figures.
fn fields<'d>(document: &'d Document, section: usize, label: &str) -> Vec<Field<'d>> {
    let figures = document.blocks_of(BlockKind::Other).filter(|block| block.section == section);
    let texts =
        [&document.sections[section].prose].into_iter().chain(figures.map(|own| &own.source));
    let in_text = |source: &'d Arc<Source>| {
        let lower = source.text.to_ascii_lowercase();
        let field = |(at, _): (usize, &str)| {
            let rest = &source.text[at + label.len()..];
            // A list of definitions needs no colon, and a sentence that has the words is no field.
            let is_label = rest.trim_start().starts_with(':')
                || source.site(at).text().trim().eq_ignore_ascii_case(label);
            let mut words =
                rest.split_whitespace().map(|word| word.trim_matches([':', '"', '<', '>']));
            let value = words.find(|word| !word.is_empty()).filter(|_| is_label)?;
            let offset = value.as_ptr() as usize - source.text.as_ptr() as usize;
            Some((value.trim_end_matches(['.', ',']), source.site(offset)))
        };
        Vec::from_iter(lower.match_indices(&label.to_ascii_lowercase()).filter_map(field))
    };
    texts.flat_map(in_text).collect()
}

fn fault(id: &str, title: String, sites: Vec<Citation>) -> Finding {
    conflict(id, title, sites).found_by(Check::Registrations, Formerly::Unseen)
}

fn cite((name, site): &Field) -> Citation {
    Citation::new(site, name, None)
}

impl<'d> Registration<'d> {
    fn in_section(document: &'d Document, index: usize) -> Option<Self> {
        let mut uris = [fields(document, index, "URI"), fields(document, index, "URN")].concat();
        uris.retain(|(uri, _)| uri.starts_with("urn:ietf:params:xml:"));
        let pages = document.blocks_of(BlockKind::NamespacePage);
        let pages = Vec::from_iter(pages.filter(|page| page.section == index));
        let section = &document.sections[index];
        let contact = |label| !fields(document, index, label).is_empty();
        let is_titled =
            ["schema", "namespace"].iter().any(|own| section.title.to_lowercase().contains(own));
        (!uris.is_empty() || !pages.is_empty() || (is_titled && contact("Registrant Contact")))
            .then(|| Self { section, uris, has_contact: contact("Contact"), pages })
    }

    fn is_of_schema(&self) -> bool {
        let title = self.section.title.to_lowercase();
        match &self.uris[..] {
            [] => title.contains("schema") && !title.contains("namespace"),
            uris => uris.iter().all(|(uri, _)| uri.starts_with(SCHEMA_URN)),
        }
    }

    fn namespaces(&self) -> Vec<Field<'d>> {
        let on_page = |page: &&'d Block| {
            let start = page.source.text.find(NAMESPACE_URN)?;
            let name = page.source.text[start..].split(['<', '"', ' ', '\n']).next()?;
            Some((name.trim_end_matches(['.', ',']), page.source.site(start)))
        };
        let uris = self.uris.iter().filter(|(uri, _)| uri.starts_with(NAMESPACE_URN)).cloned();
        uris.chain(self.pages.iter().filter_map(on_page)).collect()
    }

    fn check(&self, audited: Audited, known: &[&str], repeats: &mut Repeats) -> Checked {
        let mut named = |name: &str| repeats.next(format!("registration/{}/{name}", audited.id));
        let mut findings = Vec::from_iter(self.form(&mut named));
        findings.extend(self.pages.iter().filter_map(|page| page_fault(page, &mut named)));
        findings.extend(self.unknown_namespace(audited, known, &mut named));
        findings.extend(self.wrong_section(audited.document, &mut named));
        let name = match (self.uris.first(), self.namespaces().first()) {
            (Some((name, _)), _) | (None, Some((name, _))) => format!("the registration of {name}"),
            (None, None) => "a registration".into(),
        };
        let start = self.pages.first().map(|page| page.source.line(0));
        let start = start.or(self.uris.first().map(|(_, site)| site.clone()));
        Checked::new(
            audited.identity(Role::Registration, name),
            &start.unwrap_or(self.heading()),
            if findings.is_empty() { Condition::Valid } else { Condition::Invalid },
            "held to RFC 3688 and to the schemas",
        )
        .with(findings)
    }

    fn heading(&self) -> Site {
        let prose = &self.section.prose;
        prose.site(prose.text.len() - prose.text.trim_start().len())
    }

    fn form(&self, named: &mut dyn FnMut(&str) -> String) -> Option<Finding> {
        let lacks = [(self.uris.is_empty(), "URI"), (!self.has_contact, "Registrant Contact")];
        let lacks = Vec::from_iter(lacks.into_iter().filter(|own| own.0).map(|own| own.1));
        let stray_page = self.pages.first().filter(|_| self.is_of_schema());
        let faults = [
            stray_page.map(|_| "holds a namespace's page in place of the schema".into()),
            (!lacks.is_empty()).then(|| format!("has no {}", words::or(&lacks))),
        ];
        let faults: Vec<String> = faults.into_iter().flatten().collect();
        faults.first()?;
        let kind = if self.is_of_schema() { "schema" } else { "namespace" };
        let title = format!("The registration of a {kind} {} (RFC 3688).", faults.join(", and "));
        let sites = [Some(self.heading()), stray_page.map(|page| page.source.line(0))];
        let sites = sites.iter().flatten().map(|site| Citation::new(site, "registration", None));
        let advice = match stray_page {
            Some(_) => "Make it two registrations, each with its URI and Registrant Contact: the namespace with the page, and the schema with the section that prints it.".into(),
            None => format!("Add the {}.", words::and(&lacks)),
        };
        let cases = lacks.iter().copied().chain(stray_page.map(|_| "page for a schema"));
        let cases = cases.map(|case| named(&format!("form: {case}"))).collect();
        Some(Finding { cases, ..fault(&named("form"), title, sites.collect()) }.advising(advice))
    }

    fn unknown_namespace(
        &self,
        audited: Audited,
        known: &[&str],
        named: &mut dyn FnMut(&str) -> String,
    ) -> Option<Finding> {
        let mut schemas = audited.document.blocks.iter().filter(|block| block.is_schema());
        let is_in_a_schema = |name: &str| {
            let quoted = [format!("\"{name}\""), format!("'{name}'")];
            let has_it = |block: &Block| quoted.iter().any(|own| block.source.text.contains(own));
            known.contains(&name)
                || schemas.clone().filter(|own| own.kind != BlockKind::Xsd).any(has_it)
        };
        let mut unknown = self.namespaces();
        unknown.retain(|(name, _)| !is_in_a_schema(name));
        let (name, _) = *unknown.first().filter(|_| schemas.clone().next().is_some())?;
        let meant = words::nearest(name, known.iter().copied());
        let schema = schemas.find(|block| meant.is_some() && block.namespace() == meant);
        let mut sites = Vec::from_iter(unknown.iter().map(cite));
        sites.extend(schema.zip(meant).map(|(block, meant)| {
            cite(&(meant, block.source.site(block.source.text.find(meant).unwrap_or(0))))
        }));
        let nearest = meant.map(|own| format!("; the nearest is {own}")).unwrap_or_default();
        let title = format!("The namespace {name} is registered, but no schema has it{nearest}.");
        let id = named("namespace");
        let cases = unknown.iter().map(|(name, _)| format!("{id}: {name}")).collect();
        let finding =
            Finding { cases, ..fault(&id, title, sites) }.with_impact(Impact::Interoperation);
        Some(finding.advising("Register the schema's own target namespace."))
    }

    /// "The schema is found in Section 5", where it is not.
    fn wrong_section(
        &self,
        document: &Document,
        named: &mut dyn FnMut(&str) -> String,
    ) -> Option<Finding> {
        let (site, number) = pointer_to_schema(document, self.section)?;
        let schemas = || document.blocks.iter().filter(|block| block.is_schema());
        let namespaces = self.namespaces();
        let is_registered =
            |block: &&Block| namespaces.iter().any(|own| block.namespace() == Some(own.0));
        let mut meant = Vec::from_iter(schemas().filter(is_registered));
        if meant.is_empty() {
            meant.extend(schemas());
        }
        let section_of = |block: &&Block| &document.sections[block.section];
        let is_there = |own: &Section| {
            own.number.iter().any(|own| format!("{own}.").starts_with(&format!("{number}.")))
        };
        let places: Option<Vec<String>> =
            meant.iter().map(|own| section_of(own).number.clone()).collect();
        let mut places = places.filter(|own| !own.is_empty())?;
        places.dedup();
        (!meant.iter().map(section_of).any(is_there)).then_some(())?;
        let title =
            format!("A registration says that its schema is in section {number}, where it is not.");
        let finding = fault(&named("section"), title, vec![Citation::new(&site, "schema", None)]);
        let advice = format!("Refer to section {}.", words::or(places));
        Some(finding.advising(advice).with_impact(Impact::Editorial))
    }
}

/// The number of the document's own section in which `section` says that a schema is.
fn pointer_to_schema(document: &Document, section: &Section) -> Option<(Site, String)> {
    let verbs = ["found in", "contained in", "given in", "defined in"];
    let (sentence, verb) = sentences(&section.prose).find_map(|sentence| {
        let verb = verbs.into_iter().find(|verb| sentence.has("schema") && sentence.has(verb))?;
        Some((sentence, verb))
    })?;
    let site = sentence.site_of(verb);
    let mut words = section.prose.text[site.offset()..].split_whitespace().skip(2);
    let number = match words.next()? {
        "Section" | "section" | "Appendix" => words.next()?.trim_end_matches(['.', ',']).to_owned(),
        reference => {
            let anchor = reference.strip_prefix("{{")?.split_once("}}")?.0;
            let mut sections = document.sections.iter();
            sections.find(|own| own.anchor.as_deref() == Some(anchor))?.number.clone()?
        }
    };
    let is_elsewhere = words.next() == Some("of") && words.next() != Some("this");
    let is_number = number.len() == 1 || number.contains(|c: char| c.is_ascii_digit());
    (is_number && !is_elsewhere).then_some((site, number))
}

fn page_fault(page: &Block, named: &mut dyn FnMut(&str) -> String) -> Option<Finding> {
    let text = &page.source.text;
    let declaration = text.strip_prefix("<?xml").and_then(|rest| rest.split("?>").next());
    let version = declaration.and_then(|own| own.split(['"', '\'']).nth(1));
    let (id, site, fault_words, advice) = match version.filter(|own| !own.starts_with("1.")) {
        Some(version) => (
            "xml-version",
            page.source.line(0),
            format!("says version=\"{version}\", and XML has no such version"),
            "Write version=\"1.0\".",
        ),
        None => {
            // The entities are those of XHTML's DTD, which is never read.
            let error = page.source.edited(text.replace('&', " ")).parse_xml().err()?;
            let is_malformed = error.refusal == crate::xml::Refusal::Faulty;
            let fault_words = is_malformed.then(|| format!("is {}", error.message))?;
            ("malformed", error.site, fault_words, "Mend its markup.")
        }
    };
    let title = format!("The page that registers a namespace {fault_words}.");
    let finding = fault(&named(id), title, vec![Citation::new(&site, "page", None)]);
    Some(finding.advising(advice).with_impact(Impact::Editorial))
}
