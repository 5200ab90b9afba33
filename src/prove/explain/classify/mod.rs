//! Reads the difference behind a step at which one side stops, off the two declarations as wholes.
//!
//! A witness shows one case of a difference, and its declarations show all of it. So each reader
//! asks both content models the same question, such as how often a child can come, and states both
//! answers. It does not know how the step was reached: the search and the tracer both come here.

mod attributes;
mod children;
mod hunks;
mod inquiry;
mod model;
mod shared;
mod whole;
mod xsi;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use inquiry::{Entrance, Origin, Reading};
pub use model::Leaves;
pub use shared::Recipe;
pub use whole::Holding;

use crate::grammar::ElementId;
use crate::prove::difference::{Declarations, Holder, Place, Subject, What};
use crate::prove::product::{Event, Product, Scene};
use inquiry::Inquiry;
use whole::Whole;

use crate::prove::budget::BUDGET;
use crate::side::{Pair, Side};
use crate::xml::{Literal, Name, XSI_NS};

type WholeKey = (Declarations, Vec<(Name, Literal)>, Option<Name>);

#[derive(Default)]
pub struct Classifier {
    wholes: FxHashMap<WholeKey, Rc<Whole>>,
    needs_xsi: FxHashMap<(Side, ElementId), bool>,
}

impl Classifier {
    /// At least one difference. A witness that lacks two required children shows two.
    pub fn read(
        &mut self,
        product: &mut Product,
        scene: Scene,
        survivor: Side,
        event: &Event,
    ) -> Vec<Reading> {
        let attribute = match event {
            Event::Attribute(name, _) | Event::Absent(name) => Some(name),
            _ => None,
        };
        let xsi = scene.attributes.iter().filter(|(name, _)| name.is_xsi()).cloned().collect();
        let key =
            (scene.declarations.clone(), xsi, attribute.filter(|name| name.is_xsi()).cloned());
        let is_undeclared = Pair::new(|side| product.is_undeclared(scene.declarations, side));
        // Nothing is read off a wildcard's element, whose whole is the whole schema.
        let is_unchecked = is_undeclared.only(|&is| is) == Some(survivor);
        let is_of_type = attribute.is_some_and(|name| name.is(XSI_NS, "type"));
        let (loser, retyping) =
            (survivor.other(), scene.attributes.iter().find(|(name, _)| name.is(XSI_NS, "type")));
        // Whatever an element holds, a strict wildcard has turned it down for having no type.
        let is_typeless = is_undeclared[loser]
            && !is_unchecked
            && retyping.is_none()
            && !attribute.is_some_and(Name::is_xsi)
            && scene.declarations[loser].iter().all(|&id| {
                *self.needs_xsi.entry((loser, id)).or_insert_with(|| product.needs_xsi(loser, id))
            });
        let whole = if is_unchecked || is_of_type || is_typeless {
            Rc::new(Whole::unread())
        } else {
            self.whole(product, key)
        };
        let place = Place {
            holder: product.holder(scene.declarations),
            declarations: scene.declarations.clone(),
            xsi_type: retyping.and_then(|(_, value)| xsi::type_name(value)),
        };
        // One side reads xsi:type and the other takes it for any attribute: all that follows is that.
        let xsi_type = Name::new(XSI_NS, "type");
        let is_blind =
            |side| whole.attributes.takers(side, &xsi_type).any(|leaf| leaf.wildcard.is_some());
        let is_misread = retyping.is_some() && is_blind(survivor) != is_blind(loser);
        let mut inquiry = Inquiry { product, scene, whole: &whole, place, survivor, loser };
        match event {
            _ if is_typeless => vec![self.undeclared(inquiry)],
            _ if is_misread => vec![inquiry.xsi(&xsi_type, None)],
            Event::Absent(name) if name.is(XSI_NS, "type") && is_undeclared[loser] => {
                vec![self.undeclared(inquiry)]
            }
            Event::Attribute(name, _) | Event::Absent(name)
                if name.is_xsi()
                    && (&*name.local != "nil" || is_undeclared.iter().any(|&is| is)) =>
            {
                vec![inquiry.xsi(
                    name,
                    if let Event::Attribute(_, value) = event { Some(value) } else { None },
                )]
            }
            _ if is_unchecked => {
                if scene.attributes.iter().any(|(name, _)| name.is_xsi()) {
                    return vec![inquiry.xsi(&xsi_type, None)];
                }
                vec![inquiry.reading(What::Unchecked)]
            }
            Event::Attribute(name, value) => vec![inquiry.attribute(name, value)],
            Event::Absent(name) => inquiry.absent(name),
            Event::NoMoreAttributes => vec![inquiry.reading(What::MissingAttribute {
                attribute: Subject::Foreign,
                is_declared: true,
            })],
            Event::Value(text) => inquiry.value(text),
            Event::Text(_) => vec![inquiry.text()],
            Event::Child(name, takers) => inquiry.child(name, &takers[survivor]),
            Event::NoMoreOf(_) | Event::End => inquiry.end(),
        }
    }

    /// What else the children of `place` differ in, beside what is `known` in that direction.
    pub fn among_shared(
        &mut self,
        product: &mut Product,
        scene: Scene,
        place: Place,
        survivor: Side,
        known: &[&What],
    ) -> Vec<Recipe> {
        let whole = self.whole(product, (scene.declarations.clone(), Vec::new(), None));
        let named = |side: Side| {
            whole.children.leaves[side].iter().filter(|own| own.wildcard.is_none()).count()
        };
        if whole.is_retyped()
            || Side::BOTH.into_iter().any(|side| named(side) > BUDGET.shared_children)
        {
            return Vec::new();
        }
        let mut inquiry =
            Inquiry { product, scene, whole: &whole, place, survivor, loser: survivor.other() };
        let mut recipes = inquiry.among_shared(known);
        recipes.extend(inquiry.untold_children(known));
        recipes
    }

    fn whole(&mut self, product: &mut Product, key: WholeKey) -> Rc<Whole> {
        let read = |(declarations, xsi, undecided): &WholeKey| {
            Whole::of(product, declarations, xsi, undecided.as_ref()).into()
        };
        self.wholes.entry(key).or_insert_with_key(read).clone()
    }

    /// A strict wildcard lets the element in but has no type for it, so the fault is its parent's.
    fn undeclared(&mut self, inquiry: Inquiry) -> Reading {
        let Inquiry { product, scene, survivor, loser, .. } = inquiry;
        let above = scene.parent.map(|(_, above)| above.clone()).unwrap_or_default();
        let whole = self.whole(product, (above.clone(), Vec::new(), None));
        let place = match scene.parent {
            Some(_) => {
                Place { holder: product.holder(&above), declarations: above, xsi_type: None }
            }
            None => Place { holder: Holder::Document, ..Place::default() },
        };
        let own = &scene.declarations[survivor];
        let child = match product.is_undeclared(scene.declarations, survivor) {
            true => whole.children.unnamed(survivor, scene.name),
            false if scene.parent.is_none() || whole.children.is_named(survivor, scene.name) => {
                Subject::Name(scene.name.clone())
            }
            false => Subject::Global(scene.name.clone()),
        };
        let sites = own.iter().map(|&id| product.grammars[survivor][id].site.clone()).collect();
        let mut inquiry = Inquiry { product, scene, whole: &whole, place, survivor, loser };
        let mut reading = inquiry.surplus_child(child, scene.name, whole.declared, Vec::new());
        reading.sites[survivor] = sites;
        reading
    }
}
