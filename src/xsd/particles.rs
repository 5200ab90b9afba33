//! Content models: model groups, occurrence counts, wildcards and substitution groups.

use super::components::{Component, SymbolSpace};
use super::derivation::{Blocked, TypeRef};
use super::wildcard::{Process, Wildcard};
use super::{Lower, Lowering};
use crate::grammar::{NameClass, Pat};
use crate::limits;
use crate::source::Site;

pub const PARTICLES: [&str; 6] = ["element", "any", "group", "sequence", "choice", "all"];

fn occurs(particle: Component) -> Lower<(u64, Option<u64>)> {
    let count = |attribute| match particle.get(attribute).map(|text| text.trim_start_matches('+')) {
        None => Ok(1),
        Some("-0") => Ok(0),
        Some(digits) if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            Ok(digits.parse().unwrap_or(u64::MAX))
        }
        Some(other) => {
            Err(particle.fault(format!("has {attribute}=\"{other}\", which is not a count")))
        }
    };
    match (count("minOccurs")?, particle.get("maxOccurs")) {
        (min, Some("unbounded")) => Ok((min, None)),
        (min, _) if min <= count("maxOccurs")? => Ok((min, Some(count("maxOccurs")?))),
        _ => Err(particle.fault("has a minOccurs above its maxOccurs")),
    }
}

impl<'a> Lowering<'a> {
    /// The particle in a type's body; none where XSD calls the content empty, which bars white space too.
    pub(super) fn content_particle(&mut self, body: Component<'a>) -> Lower<Option<Pat>> {
        let Some(particle) = body.child(&PARTICLES) else { return Ok(None) };
        let is_bare = particle.children().next().is_none();
        match (particle.tag(), occurs(particle)?) {
            (_, (_, Some(0))) => Ok(None),
            ("sequence" | "all", _) | ("choice", (0, _)) if is_bare => Ok(None),
            _ => self.particle(particle).map(Some),
        }
    }

    fn particle(&mut self, particle: Component<'a>) -> Lower<Pat> {
        let (min, max) = occurs(particle)?;
        let site = particle.site();
        let term = match particle.tag() {
            "element" => self.element_or_substitutes(
                self.components.target(SymbolSpace::Element, particle)?,
                &site,
            )?,
            "any" => self.wildcard(&Wildcard::of(particle))?,
            "group" => self.model_group(self.components.target(SymbolSpace::Group, particle)?)?,
            compositor => {
                // A particle that cannot occur is no particle at all, even in a choice.
                let members = particle.children().filter(|member| {
                    PARTICLES.contains(&member.tag())
                        && !matches!(occurs(*member), Ok((_, Some(0))))
                });
                let members = self.inside(particle, |this| {
                    members.map(|member| this.particle(member)).collect::<Lower<Vec<_>>>()
                })?;
                match compositor {
                    "choice" => self.grammar.pool.choice(&members),
                    "all" => self.grammar.pool.interleave(&members),
                    _ => self.grammar.pool.group(&members),
                }
            }
        };
        let repeated = self.grammar.pool.repeat(term, min, max);
        self.grammar.locate(term, &site)?;
        self.grammar.locate(repeated, &site)
    }

    pub(super) fn model_group(&mut self, group: Component<'a>) -> Lower<Pat> {
        self.using_group(group, |this| {
            if let Some(&known) = this.patterns.get(&group.key()) {
                return Ok(known);
            }
            let compositor = group
                .child(&["sequence", "choice", "all"])
                .ok_or_else(|| group.fault("needs a sequence, a choice or an all"))?;
            let pattern = this.inside(group, |this| this.particle(compositor))?;
            this.patterns.insert(group.key(), pattern);
            Ok(pattern)
        })
    }

    pub(super) fn wildcard(&mut self, wildcard: &Wildcard) -> Lower<Pat> {
        let site = wildcard.site.clone().unwrap_or_else(|| self.grammar.start_site.clone());
        let (mut branches, mut declared) = (Vec::new(), Vec::new());
        for (name, global) in self
            .components
            .all(SymbolSpace::Element)
            .filter(|(name, _)| wildcard.process != Process::Skip && wildcard.names.contains(name))
        {
            branches.push(self.element(global, wildcard.site.as_ref().unwrap_or(&global.site()))?);
            declared.push(name.clone());
        }
        let rest = if declared.is_empty() {
            wildcard.names.clone()
        } else {
            wildcard.names.clone().except(NameClass::of(declared))
        };
        let undeclared = self.undeclared_element(rest, wildcard.process, &site);
        branches.push(self.grammar.use_element(undeclared, &site));
        wildcard.record(&branches, &mut self.grammar.writing);
        Ok(self.grammar.pool.choice(&branches))
    }

    /// The children that `xs:anyType` allows.
    pub(super) fn any_children(&mut self) -> Lower<Pat> {
        let any = self.wildcard(&Wildcard::any(Process::Lax))?;
        Ok(self.grammar.pool.repeat(any, 0, None))
    }

    fn element_or_substitutes(&mut self, head: Component<'a>, site: &Site) -> Lower<Pat> {
        let mut branches = vec![self.element(head, site)?];
        for member in self.substitutes.get(&head.key()).cloned().unwrap_or_default() {
            branches.push(self.element(member, site)?);
        }
        Ok(self.grammar.pool.choice(&branches))
    }

    /// `element`, its substitution group's head, that one's head, and so on.
    pub(super) fn heads(&self, element: Component<'a>) -> Lower<Vec<Component<'a>>> {
        let mut chain = vec![element];
        while let Some(last) = chain.last().copied()
            && let Some(qname) = last.get("substitutionGroup")
        {
            if chain.len() > limits::REFERENCE_DEPTH {
                return Err(element.fault("is in a substitution group that runs in a circle"));
            }
            chain.push(self.components.find(SymbolSpace::Element, &last.resolve(qname)?, last)?);
        }
        Ok(chain)
    }

    pub(super) fn element_type(&self, element: Component<'a>) -> Lower<TypeRef<'a>> {
        let mut types = self
            .heads(element)?
            .into_iter()
            .filter_map(|head| self.type_in(head, "type").transpose());
        types.next().unwrap_or(Ok(TypeRef::Any))
    }

    pub(super) fn find_substitutes(&mut self) -> Lower<()> {
        for (_, member) in self.components.all(SymbolSpace::Element) {
            let lineage = self.lineage(self.element_type(member)?)?;
            for head in self.heads(member)?.into_iter().skip(1) {
                let head_type = self.element_type(head)?;
                let end = lineage
                    .iter()
                    .position(|(ancestor, _)| *ancestor == head_type)
                    .map_or(lineage.len(), |at| at + 1);
                let steps = &lineage[1..end];
                let blocked = steps.iter().fold(Blocked::by(head), |blocked, (ancestor, _)| {
                    blocked.and(ancestor.blocked())
                });
                if !blocked.substitution
                    && !steps
                        .iter()
                        .filter_map(|(_, method)| *method)
                        .any(|method| blocked.bars(method))
                {
                    self.substitutes.entry(head.key()).or_default().push(member);
                }
            }
        }
        Ok(())
    }
}
