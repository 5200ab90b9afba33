//! Keeps annotations and comments with the components that they are about, whatever an edit does.
//!
//! An edit is a set of splices. A component whose start tag they leave alone is still itself; one that
//! they rewrite or move has a successor among the components that they bring in, or else is removed.
//! Each remark that is not on its component's successor is put there. Those of a removed component go
//! to the end of the file.

mod moves;
mod owner;
mod succession;

use rustc_hash::FxHashMap;

use super::FileEdit;
use crate::source::Splice;
use crate::xml;
use moves::Moves;
use owner::{Located, id, is_component, is_global, is_remark, label, nodes, owner_of, words};
use succession::Succession;

/// The result of an edit.
pub struct Edited {
    /// The new text of each file of the edit.
    pub texts: Vec<String>,
    /// The removed components whose remarks are now at the end of their file.
    pub removed: Vec<String>,
    /// The names that had remarks, and that were removed or changed.
    pub lost_names: Vec<String>,
}

/// None if a remark would be lost, or would come to stand on another component than its own.
pub fn apply_with_remarks(files: &[FileEdit]) -> Option<Edited> {
    let old: Vec<&str> = files.iter().map(|file| &*file.source.text).collect();
    let spliced: Vec<String> =
        files.iter().map(|file| Splice::apply(file.splices.clone(), &file.source.text)).collect();
    let is_in_a_tag = |file: &FileEdit, splice: &Splice| {
        !splice.text.contains('<') && !file.source.text[splice.span.clone()].contains('<')
    };
    let renames = |file: &FileEdit, splice: &Splice| {
        let before = file.source.text[..splice.span.start].trim_end_matches(['"', '\'', '=', ' ']);
        ["name", "ref", "value"].iter().any(|attribute| before.ends_with(attribute))
    };
    let mut splices = files.iter().flat_map(|file| file.splices.iter().map(move |own| (file, own)));
    if splices.all(|(file, own)| is_in_a_tag(file, own) && !renames(file, own)) {
        return Some(Edited { texts: spliced, removed: Vec::new(), lost_names: Vec::new() });
    }
    let (before, after) = (parsed(&old)?, parsed(&spliced)?);
    let succession = Succession::new(files, &before, &after);
    let mut moves = Moves::new(files.len());
    let mut successors = succession.successors();
    let mut spare: Vec<Located> = succession.new_nodes().filter(|own| is_remark(own.1)).collect();
    let mut lost_names = Vec::new();
    for old in nodes(&before) {
        if is_component(old.1) {
            let successor = successors.get(&id(old)).copied();
            moves.attributes(old, successor.filter(|_| succession.survivor(old).is_none()));
        }
        let Some((owner, stand)) = is_remark(old.1).then(|| owner_of(old.1)).flatten() else {
            continue;
        };
        let (survivor, owner) = (succession.survivor(old), (old.0, owner));
        let successor = successors.get(&id(owner)).copied();
        if let Some(name) = label(owner.1)
            && successor.is_none_or(|new| label(new.1) != Some(name))
        {
            let has_its_name = |other: Located| {
                let new = successors.get(&id(other)).filter(|new| label(new.1) == Some(name));
                label(other.1) != Some(name) && new.is_some()
            };
            let is_brought_in = |new: Located| label(new.1) == Some(name);
            if successor.is_some()
                && (nodes(&before).any(has_its_name) || succession.new_nodes().any(is_brought_in))
            {
                return None;
            }
            lost_names.push(name.to_owned());
        }
        // A comment between global components may head a whole section.
        if survivor.is_some() && (stand.is_inside() || is_global(owner.1)) {
            continue;
        }
        let is_home = |copy: &Located| {
            let owner = owner_of(copy.1).map(|(owner, _)| id((copy.0, owner)));
            successor.is_none_or(|successor| owner == Some(id(successor)))
        };
        let copy = survivor.or_else(|| {
            let copies = (0..spare.len()).filter(|&at| words(spare[at].1) == words(old.1));
            Some(spare.remove(copies.min_by_key(|&at| !is_home(&spare[at]))?))
        });
        if copy.is_some_and(|copy| is_home(&copy) && (successor.is_some() || survivor.is_none())) {
            continue;
        }
        copy.into_iter().for_each(|stray| moves.take_out(stray));
        match successor.filter(|&successor| moves.has_room(successor, stand)) {
            Some(successor) => moves.put(old.1, stand, successor),
            None => {
                successors.remove(&id(owner));
                moves.orphans.push((owner, old.1));
            }
        }
    }
    let removed = moves.finish(&after);
    let texts: Vec<String> = moves
        .splices
        .into_iter()
        .zip(&spliced)
        .map(|(own, text)| Splice::apply(own, text))
        .collect();
    (texts == spliced || holds_all(&parsed(&texts)?, &before)).then_some(())?;
    Some(Edited { texts, removed, lost_names })
}

fn parsed(texts: &[impl AsRef<str>]) -> Option<Vec<roxmltree::Document<'_>>> {
    texts.iter().map(|text| xml::parse(text.as_ref()).ok()).collect()
}

fn holds_all(new: &[roxmltree::Document], old: &[roxmltree::Document]) -> bool {
    let remarks = |trees| nodes(trees).filter(|own| is_remark(own.1)).map(|own| words(own.1));
    let mut counts: FxHashMap<Vec<&str>, isize> = FxHashMap::default();
    remarks(new).for_each(|remark| *counts.entry(remark).or_default() += 1);
    remarks(old).for_each(|remark| *counts.entry(remark).or_default() -= 1);
    counts.values().all(|&surplus| surplus >= 0)
}
