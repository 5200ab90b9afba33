//! Compiles every schema that a document prints, each with the others at hand.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Audited, Repeats};
use crate::finding::{Check, Checked, Condition, Finding, Formerly, Identity, Role};
use crate::schema::Schema;
use crate::side::Side;
use crate::source::{Block, BlockKind, Source, SourceError, Surroundings};
use crate::words;
use crate::xml::{self, Name, Refusal, XML_NS, XSD_NS};

/// Such as "the XSD for urn:example".
pub fn schema_name(language: &str, namespace: Option<&str>) -> String {
    format!("the {language} for {}", namespace.unwrap_or("no namespace"))
}

/// The line in the account for a schema that was compiled. `then` is what else was done with it.
pub fn of_schema(
    identity: Identity,
    source: &Arc<Source>,
    failure: Option<Finding>,
    then: &str,
) -> Checked {
    let is_malformed = || source.text.starts_with('<') && source.parse_xml().is_err();
    let (status, checked) = match failure {
        None => (Condition::Valid, format!("compiled{then}")),
        Some(_) if is_malformed() => (Condition::Malformed, "it does not compile".into()),
        Some(_) => (Condition::Invalid, "it does not compile".into()),
    };
    Checked::new(identity, &source.line(0), status, checked).with(Vec::from_iter(failure))
}

/// The schemas but those of `taken`, which the caller has compiled, with those that compile.
pub fn compile_others(
    audited: Audited,
    taken: &[&Arc<Source>],
    surroundings: &Surroundings,
) -> (Vec<Checked>, Vec<Arc<Schema>>) {
    let blocks = audited.document.blocks.iter().filter(|block| block.is_schema());
    let others: Vec<&Block> =
        blocks.filter(|block| taken.iter().all(|own| !own.is(&block.source))).collect();
    let compile = |block: &&Block| {
        Schema::compile(&block.source.clone().within(surroundings.clone()), "schema", &[])
    };
    let results: Vec<_> = others.par_iter().map(compile).collect();
    let mut repeats = Repeats::default();
    let check = |(block, result): (&&Block, &Result<Schema, SourceError>)| {
        let language = if block.kind == BlockKind::Xsd { "XSD" } else { "RELAX NG" };
        let name = schema_name(language, block.namespace());
        let identity = audited.identity(Role::Schema, &name);
        let Err(error) = result else { return of_schema(identity, &block.source, None, "") };
        let is_included = results.iter().flatten().any(|whole| {
            !whole.source.is(&block.source)
                && whole.files.iter().any(|file| file.source.is(&block.source))
        });
        let account =
            |status, why| Checked::new(identity.clone(), &block.source.line(0), status, why);
        match excuse(block, error, surroundings) {
            _ if is_included => account(Condition::Valid, "compiled as a part of another".into()),
            Some((status, why)) => account(status, why),
            None => {
                let prefix =
                    Name::new(block.namespace().unwrap_or("schema"), "").prefix().to_owned();
                let id = repeats.next(format!("schema-error/{}/{prefix}", audited.id));
                let role = name.trim_start_matches("the ");
                let finding = Finding {
                    cases: vec![format!("{id}: {}", error.message)],
                    id,
                    ..Finding::schema_error(role, Side::Candidate, error)
                };
                let finding = finding.found_by(Check::Blocks, Formerly::Unseen);
                of_schema(identity, &block.source, Some(finding), "")
            }
        }
    };
    let checked = others.iter().zip(&results).map(check).collect();
    (checked, results.into_iter().flatten().map(Arc::new).collect())
}

/// Why `error` is no fault of the block's.
fn excuse(
    block: &Block,
    error: &SourceError,
    around: &Surroundings,
) -> Option<(Condition, String)> {
    let text = &block.source.text;
    let is_part = match block.kind {
        BlockKind::Xsd => false,
        BlockKind::RelaxNgCompact => !text.contains("start"),
        _ => text.contains("grammar") && !text.contains("start"),
    };
    let lacking = lacking_imports(block, error, around);
    if error.refusal == Refusal::Unreadable {
        Some((Condition::Unchecked, format!("it could not be loaded: {}", error.message)))
    } else if !error.site.source().is(&block.source) {
        Some((
            Condition::Unchecked,
            format!("it needs the schema at {}, which does not compile", error.site),
        ))
    } else if !lacking.is_empty() {
        Some((Condition::Unchecked, format!("it needs a schema for {}", words::and(lacking))))
    } else if text.lines().any(super::examples::is_ellipsis) {
        Some((Condition::Elided, "it leaves things out, so it was not compiled".into()))
    } else {
        is_part.then(|| (Condition::Elided, "it is a part of a grammar, with no start".into()))
    }
}

/// The namespaces that the faulty tag refers to, and that are imported but not at hand.
fn lacking_imports(block: &Block, error: &SourceError, around: &Surroundings) -> Vec<String> {
    let Ok(tree) = block.source.parse_xml() else { return Vec::new() };
    let is_at_hand = |namespace: &str| {
        let is_for = |source: &Arc<Source>| {
            let tree = source.parse_xml().ok();
            tree.is_some_and(|own| {
                own.root_element().attribute("targetNamespace") == Some(namespace)
            })
        };
        namespace == XML_NS || around.neighbours.iter().any(is_for)
    };
    let imports = tree.descendants().filter(|node| node.has_tag_name((XSD_NS, "import")));
    let imported: Vec<&str> = imports.filter_map(|import| import.attribute("namespace")).collect();
    let mut elements = tree.descendants().filter(xml::Node::is_element);
    let Some(tag) = elements.rfind(|own| own.range().start <= error.site.offset()) else {
        return Vec::new();
    };
    let names = tag.attributes().flat_map(|attribute| xml::tokens(attribute.value()));
    let used = names.filter_map(|name| xml::in_scope(tag, name.split_once(':')?.0));
    used.filter(|own| imported.contains(own) && !is_at_hand(own)).map(Into::into).collect()
}
