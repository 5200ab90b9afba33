//! The schemas that are built in: RFC 5222's and those of draft -18, as published.

use std::sync::Arc;

use crate::source::Source;

pub const DRAFT: &str = "draft-ietf-ecrit-lost-planned-changes-18";
pub const RFC: &str = "RFC 5222";

macro_rules! bundled {
    ($($function:ident: $path:literal),*) => {
        $(pub fn $function() -> Arc<Source> {
            Source::new($path, &include_str!(concat!("../../", $path)).replace("\r\n", "\n"))
        })*
    };
}

bundled! {
    compact_schema: "relaxng/lost1.rnc",
    xml_schema: "relaxng/lost1.rng",
    xsd: "schemas/lost1.xsd",
    extension: "schemas/lostPlannedChange1.xsd",
    openapi: "schemas/openapi.yaml"
}
