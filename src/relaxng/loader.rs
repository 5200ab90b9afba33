//! Follows a schema's references to other files.

use std::ops::Range;
use std::sync::Arc;

use super::ast::{Component, Construct, Pattern};
use crate::limits;
use crate::source::{Includes, Source, SourceError};

/// Reads one file, in the namespace that it inherits.
type Parse = fn(&mut Loader, &Arc<Source>, &str) -> Result<Pattern, SourceError>;

/// A reference to another file, and the namespace that it inherits.
pub struct Reference<'a> {
    pub from: &'a Arc<Source>,
    pub href: &'a str,
    pub span: Range<usize>,
    pub ns: &'a str,
}

pub struct Loader {
    pub includes: Includes,
    parse: Parse,
    reading: Vec<Arc<Source>>,
}

impl Loader {
    pub fn new(includes: Includes, parse: Parse) -> Self {
        Self { includes, parse, reading: Vec::new() }
    }

    pub fn read(&mut self, source: &Arc<Source>, ns: &str) -> Result<Pattern, SourceError> {
        self.reading.push(source.clone());
        let pattern = (self.parse)(self, source, ns);
        self.reading.pop();
        pattern
    }

    pub fn external(&mut self, reference: Reference) -> Result<Pattern, SourceError> {
        const DEEPEST: usize = limits::DEPTH / 8;
        let site = reference.from.site(reference.span.start);
        if reference.href.contains('#') {
            return Err(site.fault("a reference to a file cannot have a fragment"));
        }
        if self.reading.len() > DEEPEST {
            return Err(site
                .refusal(format!("files include one another deeper than the limit of {DEEPEST}")));
        }
        let source = self.includes.open(reference.from, reference.href, reference.span)?;
        if self.reading.iter().any(|open| Arc::ptr_eq(open, &source)) {
            return Err(site.fault(format!("\"{}\" includes itself, in a cycle", reference.href)));
        }
        self.read(&source, reference.ns)
    }

    /// The components of an included grammar, with `overrides` in place of their namesakes.
    pub fn include(
        &mut self,
        reference: Reference,
        overrides: Vec<Component>,
    ) -> Result<Vec<Component>, SourceError> {
        let site = reference.from.site(reference.span.start);
        let Construct::Grammar(mut components) = self.external(reference)?.kind else {
            return Err(site.fault("an included file must hold a grammar"));
        };
        if let Some(stray) =
            overrides.iter().find(|own| components.iter().all(|other| other.name != own.name))
        {
            let name = stray.name.as_deref().unwrap_or("start");
            return Err(stray
                .site
                .fault(format!("the included grammar has no `{name}` to override")));
        }
        components.retain(|component| overrides.iter().all(|own| own.name != component.name));
        components.extend(overrides);
        Ok(components)
    }
}
