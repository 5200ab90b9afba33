//! `generate` and `extract`.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::arguments::Generate;
use super::{Exit, print, tell};
use crate::engine::Engines;
use crate::files::{self, Error};
use crate::lost::checker::Schemas;
use crate::lost::corpus::{Entry, MANIFEST, Manifest};
use crate::lost::{bundle, review::LABELS};
use crate::prove::Universe;
use crate::report::harmless;
use crate::side::{Pair, Side};
use crate::source::{Block, BlockKind, Document};
use crate::xml::Name;
use crate::{generate, stored};

pub fn generate(arguments: &Generate) -> Result<Exit, Error> {
    let engines = Engines::start(&arguments.engines.wanted);
    let Schemas { relax_ng, xsd, .. } = Schemas::bundled(&arguments.errata.selection);
    let schemas = Pair { reference: Arc::new(relax_ng), candidate: Arc::new(xsd) };
    let corpus = generate::generate(
        &[&schemas.reference.grammar, &schemas.candidate.grammar],
        &Universe::default(),
        arguments.count as usize..=arguments.count as usize,
        arguments.seed,
    );
    let texts: Vec<&str> = corpus.documents.iter().map(|document| document.text.as_str()).collect();
    let verdicts = Pair::new(|side| engines.load(&schemas[side]).judge(&texts));

    let folder = &arguments.out;
    std::fs::create_dir_all(folder).map_err(|cause| Error::in_file(folder, cause))?;
    let mut entries = Vec::new();
    for (index, document) in corpus.documents.iter().enumerate() {
        let file = format!("{:06}.xml", index + 1);
        std::fs::write(folder.join(&file), &document.text)
            .map_err(|cause| Error::in_file(&folder.join(&file), cause))?;
        let disputed_by: BTreeSet<_> = verdicts
            .iter()
            .flat_map(|verdicts| verdicts[index].dissenters())
            .map(|engine| engine.id().to_owned())
            .collect();
        let verdict = |side: Side| verdicts[side][index].ours();
        entries.push(Entry {
            file,
            rng: verdict(Side::Reference),
            xsd: verdict(Side::Candidate),
            about: document.origin.clone(),
            disputed_by: disputed_by.into_iter().collect(),
            ..Entry::default()
        });
    }
    let valid = entries.iter().filter(|entry| entry.rng == Some(true)).count();
    let about = format!(
        "Generated with seed {} from the schemas of {} and {}.",
        arguments.seed,
        bundle::RFC,
        bundle::DRAFT
    );
    stored::write(&folder.join(MANIFEST), &Manifest::new(about, entries))?;
    let coverage: String = Side::BOTH
        .iter()
        .zip(corpus.coverage)
        .map(|(&side, coverage)| format!("Coverage of {}: {coverage}.\n", LABELS[side]))
        .collect();
    print(&format!(
        "Wrote {} documents, {valid} of them valid, and {MANIFEST} to {}.\n{coverage}",
        texts.len(),
        harmless(&folder.display().to_string())
    ))?;
    Ok(Exit::Clean)
}

pub fn extract(path: &Path, folder: &Path) -> Result<Exit, Error> {
    let document = Document::read(path)?;
    document.unread.iter().for_each(|unread| tell("note", &unread.to_string()));
    let named = document.blocks.iter().filter_map(|block| Some((block, file_name(block)?)));
    if named.clone().next().is_none() {
        return Err(Error::in_file(path, "it holds no schema and no example"));
    }
    let mut taken = BTreeSet::new();
    for (block, (stem, extension)) in named {
        let mut names = std::iter::once(format!("{stem}.{extension}"))
            .chain((2..).map(|number| format!("{stem}-{number}.{extension}")));
        let target = folder.join(names.find(|name| taken.insert(name.clone())).unwrap_or_default());
        files::write(&target, &block.source.text)?;
        let [first, last] = [0, usize::MAX].map(|index| block.source.line(index).origin().line);
        print(&format!(
            "{}  (lines {first} to {last})\n",
            harmless(&target.display().to_string())
        ))?;
    }
    Ok(Exit::Clean)
}

/// A schema is named after the last word of its namespace.
fn file_name(block: &Block) -> Option<(String, &'static str)> {
    let schema =
        || block.namespace().map_or("schema".into(), |ns| Name::new(ns, "").prefix().to_owned());
    let example = || {
        let caption = block.caption.as_deref().filter(|caption| caption.starts_with("Figure"));
        let caption = caption.unwrap_or("example").to_lowercase();
        format!("examples/{}", caption.replace(|c: char| !c.is_ascii_alphanumeric(), "-"))
    };
    Some(match block.kind {
        BlockKind::Xsd => (schema(), "xsd"),
        BlockKind::RelaxNgXml => (schema(), "rng"),
        BlockKind::RelaxNgCompact => (schema(), "rnc"),
        BlockKind::OpenApi => ("openapi".into(), "yaml"),
        BlockKind::Example => (example(), "xml"),
        BlockKind::Json => (example(), "json"),
        BlockKind::Http => (example(), "http"),
        BlockKind::NamespacePage | BlockKind::Other => return None,
    })
}
