//! The schemas that `compare` and `validate --schema` are given.

use std::path::Path;
use std::sync::Arc;

use super::arguments::Loading;
use super::tell;
use crate::compare::Account;
use crate::files::Error;
use crate::lost::bundle;
use crate::schema::operand::Operand;
use crate::schema::{Schema, stand_ins};
use crate::side::Pair;

/// Says on standard error what was taken.
pub fn one(path: &Path, options: &Loading) -> Result<Arc<Schema>, Error> {
    let loaded = Operand::read(path)?.load(None, &options.catalogs()?)?;
    let on_files = stand_ins::notes(&[&loaded.schema.files]);
    for note in
        loaded.note.into_iter().chain(on_files).chain(stand_ins::ids::notes(&[&loaded.schema]))
    {
        tell("note", &note);
    }
    Ok(loaded.schema)
}

/// Both schemas, and an account of what was taken from documents.
pub fn pair(
    old: &Operand,
    new: &Operand,
    options: &Loading,
) -> Result<(Pair<Arc<Schema>>, Account), Error> {
    let catalogs = options.catalogs()?;
    let (reference, candidate) =
        rayon::join(|| old.load(Some(new), &catalogs), || new.load(Some(old), &catalogs));
    let loaded = Pair { reference: reference?, candidate: candidate? };
    let errata = [old.title(), new.title()].contains(&Some(bundle::RFC)).then(|| {
        format!("{} was taken as published; `lostcheck check` applies its errata.", bundle::RFC)
    });
    let mut account = Account::of(Pair { reference: old, candidate: new }, &loaded);
    account.notes.extend(errata);
    Ok((Pair::new(|side| loaded[side].schema.clone()), account))
}
