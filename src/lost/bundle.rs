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
    extension_reference: "schemas/extension-reference.rnc",
    openapi: "schemas/openapi.yaml"
}

/// Where the draft or the RFC prints a bundled file.
pub fn section_of(file: &str) -> Option<String> {
    let sections = [
        (compact_schema as fn() -> Arc<Source>, "section 15"),
        (xml_schema, "appendix A"),
        (xsd, "section 6"),
        (extension, "section 7"),
        (openapi, "section 8"),
    ];
    sections.into_iter().find(|(source, _)| source().file == file).map(|(_, own)| own.into())
}
