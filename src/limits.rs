//! The limits past which input is refused. `docs/limits.md` states them for users.

const MIB: usize = 1 << 20;

/// Bytes in one message, after any transfer or content coding is undone.
pub const MESSAGE_BYTES: usize = 128 * MIB;
/// Bytes that a gzip or deflate body may expand to.
pub const INFLATED_BYTES: usize = 64 * MIB;
/// Bytes in a file that is held whole: one document, a HAR, or text in UTF-16.
pub const INPUT_BYTES: usize = 128 * MIB;
/// Bytes in the start line and the headers of an HTTP message.
pub const HTTP_HEAD_BYTES: usize = 64 << 10;
/// Bytes kept of a captured or compressed body that does not begin as a message does.
pub const OTHER_BODY_BYTES: usize = MIB;
/// Bytes that the connections of a capture may hold together.
pub const CONNECTION_BYTES: usize = 64 * MIB;
/// Bytes in one part of a document that is validated as a stream.
pub const STREAM_PART_BYTES: usize = 64 << 10;
/// Bytes from which a document is validated as a stream.
pub const STREAM_FROM_BYTES: usize = 2 * MIB;
/// Bytes in a JSON body.
pub const JSON_BYTES: usize = 8 * MIB;
/// Bytes in a schema file, a draft or a baseline.
pub const DOCUMENT_BYTES: usize = 16 * MIB;
/// Files that one schema may pull in.
pub const SCHEMA_FILES: usize = 1_000;
/// Nested elements, brackets or groups.
pub const DEPTH: usize = 256;
/// Tags, text nodes or attributes in one XML document.
pub const NODES: usize = 4_000_000;
/// Attributes and namespace declarations on one element.
pub const ATTRIBUTES: usize = 20_000;
/// Bytes that a document's entity references may expand to.
pub const ENTITY_BYTES: usize = MIB;
/// Definitions that refer to one another in a chain, with no element between.
pub const REFERENCE_DEPTH: usize = 1_000;
/// Particles in a row in one content model.
pub const PATTERN_DEPTH: u32 = 10_000;
/// Patterns in one schema, and those that validating one message may add to them.
pub const PATTERNS: usize = 1_000_000;
/// Character ranges in a regular expression once its counts are multiplied out.
pub const REGEX_SIZE: u64 = 500_000;
/// Stack for threads that recurse over patterns as deep as `PATTERN_DEPTH`.
pub const STACK_BYTES: usize = 32 * MIB;

/// The words of a refusal for size.
pub fn too_large(limit: usize) -> String {
    format!("it is larger than the limit of {} MiB", limit / MIB)
}
