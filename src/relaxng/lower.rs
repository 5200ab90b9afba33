//! Resolves definitions and lowers the syntax tree to the grammar.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::ast::{Component, Construct, Join, Pattern, Wrap};
use super::clauses;
use super::restrictions::{self, Lowered, Part};
use super::values::{self, Typer};
use crate::datatype::{Scope, Type};
use crate::grammar::{ClauseId, ElementId, Grammar, Pat, Symbol, ValueDecl};
use crate::limits;
use crate::source::{Site, SourceError};

type Lower<T = Lowered> = Result<T, SourceError>;

/// The number of an enclosing `grammar`, if there is one.
type Within = Option<usize>;

pub fn lower(schema: &Pattern) -> Lower<Grammar> {
    let start_site = match &schema.kind {
        Construct::Grammar(components) => components
            .iter()
            .find(|component| component.name.is_none())
            .map_or(&schema.site, |start| &start.site),
        _ => &schema.site,
    };
    let mut lowering = Lowering {
        grammar: Grammar::new(start_site.clone()),
        scopes: Vec::new(),
        definitions: Vec::new(),
        pending: VecDeque::new(),
        breaches: FxHashMap::default(),
        phase: Phase::Reachable,
        depth: 0,
        clause: None,
    };
    use Part::*;
    let start = lowering.pattern(schema, None)?.forbid(
        &[Attribute, Data, Text, List, Group, Interleave, OneOrMore, Empty],
        "the start",
        start_site,
    );
    lowering.fill_elements()?;
    lowering.phase = Phase::Unreachable;
    let mut next = 0;
    while next < lowering.definitions.len() {
        lowering.definition(next)?;
        lowering.fill_elements()?;
        next += 1;
    }
    let Lowering { mut grammar, mut breaches, definitions, .. } = lowering;
    let is_library = start.pattern == Pat::NOT_ALLOWED && definitions.len() > 1;
    grammar.libraries.extend(is_library.then(String::new));
    grammar.start = start.pattern;
    match start
        .breach
        .or_else(|| grammar.reachable().iter().find_map(|element| breaches.remove(element)))
    {
        Some(breach) => Err(breach),
        None => Ok(grammar),
    }
}

/// Definitions that nothing reaches are lowered too, but may refer to themselves.
#[derive(PartialEq)]
enum Phase {
    Reachable,
    Unreachable,
}

enum Progress {
    Waiting,
    Running,
    Done(Lowered),
}

struct Definition<'a> {
    components: Vec<&'a Component>,
    scope: usize,
    progress: Progress,
    clause: ClauseId,
}

struct GrammarScope<'a> {
    definitions: BTreeMap<Option<&'a str>, usize>,
    parent: Within,
}

struct Lowering<'a> {
    grammar: Grammar,
    scopes: Vec<GrammarScope<'a>>,
    definitions: Vec<Definition<'a>>,
    pending: VecDeque<(ElementId, &'a Pattern, Within)>,
    breaches: FxHashMap<ElementId, SourceError>,
    phase: Phase,
    depth: usize,
    /// The one that is being lowered.
    clause: Option<ClauseId>,
}

impl<'a> Lowering<'a> {
    fn fill_elements(&mut self) -> Lower<()> {
        while let Some((id, content, within)) = self.pending.pop_front() {
            let site = self.grammar[id].site.clone();
            self.clause = self.grammar.writing.elements.get(&id).copied();
            let content = self.pattern(content, within)?.forbid(
                &[Part::UnrepeatedWildcardAttribute, Part::GroupedData],
                "an element",
                &site,
            );
            self.grammar.element_mut(id).content = self.without_ids(content.pattern);
            self.breaches.extend(content.breach.map(|breach| (id, breach)));
        }
        self.clause = None;
        Ok(())
    }

    /// RELAX NG's compatibility rules check IDs in attributes only.
    fn without_ids(&mut self, content: Pat) -> Pat {
        let grammar = &self.grammar;
        let mut values = grammar.pool.symbols(content).into_iter().filter_map(Symbol::data);
        if !values.any(|id| grammar[id].datatype.has_role()) {
            return content;
        }
        if let Some(id) = grammar.pool.symbol(content).and_then(Symbol::data) {
            let ValueDecl { datatype, site, .. } = grammar[id].clone();
            return self.data(datatype.without_ids(), &site);
        }
        let mut parts = grammar.pool.shape(content).parts();
        parts.iter_mut().for_each(|part| *part = self.without_ids(*part));
        self.grammar.pool.rebuild(content, &parts)
    }

    fn pattern(&mut self, pattern: &'a Pattern, within: Within) -> Lower {
        self.depth += 1;
        if self.depth > limits::REFERENCE_DEPTH {
            return Err(pattern.site.refusal(format!(
                "definitions are nested deeper than the limit of {}",
                limits::REFERENCE_DEPTH
            )));
        }
        let outer = self.clause;
        self.clause = Some(clauses::record(pattern, outer, &mut self.grammar.writing));
        self.grammar.writing.start = self.grammar.writing.start.or(self.clause);
        let lowered = self.kind(pattern, within)?;
        self.clause = outer;
        self.depth -= 1;
        self.grammar.locate(lowered.pattern, &pattern.site)?;
        Ok(lowered)
    }

    fn kind(&mut self, pattern: &'a Pattern, within: Within) -> Lower {
        let site = &pattern.site;
        Ok(match &pattern.kind {
            Construct::Empty => Lowered::leaf(Pat::EMPTY, Part::Empty),
            Construct::Text => Lowered::leaf(Pat::TEXT, Part::Text),
            Construct::NotAllowed => Lowered::NOT_ALLOWED,
            Construct::Element(names, content) => {
                restrictions::check_names(names, site)?;
                let id = self.grammar.declare_element(names.clone(), site.clone());
                self.pending.push_back((id, content, within));
                self.grammar.writing.elements.extend(self.clause.map(|clause| (id, clause)));
                Lowered::leaf(self.grammar.use_element(id, site), Part::Element)
            }
            Construct::Attribute(names, content) => {
                restrictions::check_attribute_names(names, site)?;
                let value = self.pattern(content, within)?.forbid(
                    &[Part::Attribute, Part::Element, Part::GroupedData],
                    "an attribute",
                    site,
                );
                if value.pattern == Pat::NOT_ALLOWED {
                    return Ok(value);
                }
                let datatype = Typer::run(&self.grammar, site, |typer| typer.whole(value.pattern))?;
                let default =
                    pattern.default.as_deref().or(content.default.as_deref()).map(Into::into);
                let attribute = self
                    .grammar
                    .attribute(names.clone(), ValueDecl { datatype, default, site: site.clone() });
                value
                    .sealed_in(attribute, Part::Attribute)
                    .with(Part::UnrepeatedWildcardAttribute, names.is_wildcard())
            }
            Construct::Join(join, members) => {
                let members = members
                    .iter()
                    .map(|member| self.pattern(member, within))
                    .collect::<Lower<_>>()?;
                Lowered::joined(&mut self.grammar, *join, members, site)
            }
            Construct::Wrap(wrap, body) => {
                let body = self.pattern(body, within)?;
                self.wrap(*wrap, body, site)?
            }
            Construct::Ref(name) => self.reference(name, within, site)?,
            Construct::ParentRef(name) => {
                self.reference(name, within.and_then(|scope| self.scopes[scope].parent), site)?
            }
            Construct::Grammar(components) => self.nested_grammar(components, within, site)?,
            Construct::Value(datatype, literal) => {
                let only = values::resolve(datatype, &[], site)?
                    .only(&literal.text, Scope::Literal(literal));
                let only = only.ok_or_else(|| {
                    site.fault(format!(
                        "\"{}\" is not a value of `{}`",
                        literal.text, datatype.name
                    ))
                })?;
                Lowered::leaf(self.data(only, site), Part::Data)
            }
            Construct::Data { datatype, params, except } => {
                use Part::*;
                let mut datatype = values::resolve(datatype, params, site)?;
                let excluded = except
                    .as_ref()
                    .map_or(Ok(Lowered::NOT_ALLOWED), |except| self.pattern(except, within))?;
                let excluded = excluded.forbid(
                    &[Attribute, Element, Text, List, Group, Interleave, OneOrMore, Empty],
                    "an exception",
                    site,
                );
                if excluded.pattern != Pat::NOT_ALLOWED {
                    datatype = datatype.except(Typer::run(&self.grammar, site, |typer| {
                        typer.whole(excluded.pattern)
                    })?);
                }
                excluded.sealed_in(self.data(datatype, site), Data)
            }
        })
    }

    fn data(&mut self, datatype: Type, site: &Site) -> Pat {
        self.grammar.data(ValueDecl { datatype, default: None, site: site.clone() })
    }

    fn wrap(&mut self, wrap: Wrap, body: Lowered, site: &Site) -> Lower {
        let (inner, pool) = (body.pattern, &mut self.grammar.pool);
        Ok(match wrap {
            Wrap::OneOrMore => body.repeated(pool.repeat(inner, 1, None), site),
            Wrap::ZeroOrMore => {
                body.repeated(pool.repeat(inner, 0, None), site).with(Part::Empty, true)
            }
            Wrap::Optional => Lowered::joined(
                &mut self.grammar,
                Join::Choice,
                vec![body, Lowered::leaf(Pat::EMPTY, Part::Empty)],
                site,
            ),
            Wrap::Mixed => Lowered::joined(
                &mut self.grammar,
                Join::Interleave,
                vec![body, Lowered::leaf(Pat::TEXT, Part::Text)],
                site,
            ),
            Wrap::List if inner == Pat::NOT_ALLOWED => body,
            Wrap::List => {
                let body = body.forbid(
                    &[Part::List, Part::Element, Part::Attribute, Part::Text, Part::Interleave],
                    "a list",
                    site,
                );
                let list = Typer::run(&self.grammar, site, |typer| typer.list(inner))?;
                body.sealed_in(self.data(list, site), Part::List)
            }
        })
    }

    fn nested_grammar(
        &mut self,
        components: &'a [Component],
        parent: Within,
        site: &Site,
    ) -> Lower {
        let mut definitions = BTreeMap::new();
        for component in components {
            let index = *definitions.entry(component.name.as_deref()).or_insert_with(|| {
                self.definitions.push(Definition {
                    components: Vec::new(),
                    scope: self.scopes.len(),
                    progress: Progress::Waiting,
                    clause: clauses::definition(component, &mut self.grammar.writing),
                });
                self.definitions.len() - 1
            });
            let earlier = &mut self.definitions[index].components;
            let conflicts = |other: &&Component| {
                other.combine.is_some() == component.combine.is_some()
                    && (other.combine.is_none() || other.combine != component.combine)
            };
            if earlier.iter().any(conflicts) {
                let name = component.name.as_deref().unwrap_or("start");
                return Err(component
                    .site
                    .fault(format!("`{name}` is defined twice, without one way to combine them")));
            }
            earlier.push(component);
        }
        let start = definitions
            .get(&None)
            .copied()
            .ok_or_else(|| site.fault("the grammar has no start"))?;
        self.scopes.push(GrammarScope { definitions, parent });
        self.definition(start)
    }

    fn reference(&mut self, name: &'a str, within: Within, site: &Site) -> Lower {
        let index =
            within.and_then(|scope| self.scopes[scope].definitions.get(&Some(name)).copied());
        let mut lowered =
            self.definition(index.ok_or_else(|| site.fault(format!("`{name}` is not defined")))?)?;
        if let Some(Symbol::Element(id)) = self.grammar.pool.symbol(lowered.pattern) {
            lowered.pattern = self.grammar.use_element(id, site);
        }
        Ok(lowered)
    }

    fn definition(&mut self, index: usize) -> Lower {
        let definition = &mut self.definitions[index];
        let (components, scope) = (definition.components.clone(), definition.scope);
        let (clause, user) = (definition.clause, self.clause);
        user.into_iter().for_each(|user| self.grammar.writing.link(user, clause));
        match &definition.progress {
            Progress::Done(lowered) => return Ok(lowered.clone()),
            Progress::Running if self.phase == Phase::Unreachable => {
                return Ok(Lowered::NOT_ALLOWED);
            }
            Progress::Running => {
                return Err(components[0]
                    .site
                    .fault("this definition refers to itself with no element between"));
            }
            Progress::Waiting => definition.progress = Progress::Running,
        }
        self.clause = Some(clause);
        let members = components
            .iter()
            .map(|component| self.pattern(&component.pattern, Some(scope)))
            .collect::<Lower<_>>()?;
        self.clause = user;
        let join =
            components.iter().find_map(|component| component.combine).unwrap_or(Join::Choice);
        self.grammar.writing.state(clause, clauses::compositor(join), clause);
        let lowered = Lowered::joined(&mut self.grammar, join, members, &components[0].site);
        self.definitions[index].progress = Progress::Done(lowered.clone());
        Ok(lowered)
    }
}
