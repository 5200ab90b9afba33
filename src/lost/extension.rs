//! Exercises the extension schema. Both main schemas skip its elements, so they are picked out.

use std::sync::Arc;

use crate::compare::Oddity;
use crate::engine::Panel;
use crate::finding::ExtensionRun;
use crate::generate::{self, Generated};
use crate::grammar::{Grammar, Xsi};
use crate::prove::Universe;
use crate::schema::Schema;
use crate::xml::{self, Element};

const GENERATED: usize = 300;

/// Each outermost element of `message` that is in one of the grammar's namespaces, as a document.
pub fn pick(message: &str, grammar: &Grammar) -> Vec<String> {
    let roots = grammar.root_names();
    let is_picked = |node: &xml::Node| {
        node.is_element() && roots.iter().any(|name| *name.ns == *xml::namespace_of(*node))
    };
    let Ok(tree) = xml::parse(message) else { return Vec::new() };
    let outermost = tree
        .descendants()
        .filter(|node| is_picked(node) && !node.ancestors().skip(1).any(|above| is_picked(&above)));
    outermost.map(|node| Element::copy_of(node).to_xml()).collect()
}

pub fn exercise(
    schema: &Arc<Schema>,
    messages: &[Generated],
    seed: u64,
    panel: &Panel,
) -> (ExtensionRun, Vec<Oddity>) {
    let picked = messages.iter().flat_map(|message| {
        pick(&message.text, &schema.grammar)
            .into_iter()
            .map(|text| Generated { text, origin: message.origin.clone() })
    });
    let mut documents: Vec<Generated> = picked.collect();
    let picked = documents.len();
    documents.extend(
        generate::generate(
            &[&schema.grammar],
            &Universe { roots: Vec::new(), xsi: Xsi::Ignored },
            GENERATED..=GENERATED,
            seed,
        )
        .documents,
    );
    let jury = panel.jury(schema);
    let ballots =
        jury.vote(&documents.iter().map(|document| document.text.as_str()).collect::<Vec<_>>());
    let run = ExtensionRun {
        picked,
        generated: documents.len() - picked,
        valid: ballots.iter().filter(|ballot| ballot.ours() == Some(true)).count(),
    };
    (run, Oddity::find(&jury, None, documents.iter().zip(ballots)))
}
