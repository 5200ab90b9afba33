//! All that knows LoST: the bundled schemas, the review of a draft, and the rules for messages.
//!
//! It hands the general parts grammars, checkers and documents, and computes no verdict on a schema
//! itself. So a finding follows from the documents given, whichever revision they are.

pub mod bundle;
pub mod checker;
pub mod corpus;
pub mod errata;
mod extension;
pub mod fixes;
mod poll;
mod recognise;
pub mod review;
pub mod rules;
pub mod specification;

#[cfg(test)]
mod tests;

const LOST_NS: &str = "urn:ietf:params:xml:ns:lost1";
const EXTENSION_NS: &str = "urn:ietf:params:xml:ns:lostPlannedChange1";

/// Each request with its response.
const EXCHANGES: [(&str, &str); 4] = [
    ("findService", "findServiceResponse"),
    ("listServices", "listServicesResponse"),
    ("listServicesByLocation", "listServicesByLocationResponse"),
    ("getServiceBoundary", "getServiceBoundaryResponse"),
];

/// The responses that can answer any request.
const FAILURES: [&str; 2] = ["errors", "redirect"];

fn message_names() -> impl Iterator<Item = &'static str> {
    EXCHANGES.into_iter().flat_map(|(request, response)| [request, response]).chain(FAILURES)
}
