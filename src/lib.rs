//! Validates LoST (RFC 5222) messages, as `lostcheck validate` does.
//!
//! ```
//! use lostcheck::Status;
//!
//! let request = r#"<findService xmlns="urn:ietf:params:xml:ns:lost1">
//!   <location id="a" profile="geodetic-2d">
//!     <Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326">
//!       <pos>148.2 16.4</pos>
//!     </Point>
//!   </location>
//!   <service>urn:service:sos</service>
//! </findService>"#;
//!
//! let messages = lostcheck::validate(request);
//! assert_eq!(messages[0].status, Status::Invalid);
//! let fault = &messages[0].diagnostics[0];
//! assert_eq!((fault.code, fault.line), ("coordinate-range", 4));
//!
//! let mended = lostcheck::validate(request.replace("148.2", "48.2"));
//! assert_eq!(mended[0].status, Status::Valid);
//! ```
//!
//! Comparing schemas is done through the command line, whose JSON is the interface for programs.

mod audit;
mod cli;
mod compare;
mod datatype;
mod diagnostic;
mod engine;
mod files;
mod finding;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod generate;
mod grammar;
mod input;
mod instance;
mod limits;
mod lost;
mod prove;
mod relaxng;
mod repair;
mod report;
mod schema;
mod side;
mod source;
mod stored;
mod validate;
mod validator;
mod words;
mod xml;
mod xsd;

use std::sync::LazyLock;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use diagnostic::Severity;
pub use validate::{Diagnostic, Message, Status, Verdicts};

use lost::checker::{LostChecker, Schemas};

/// Checks every LoST message in `input` against RFC 5222's schema with its verified errata, the
/// draft's schemas, and the rules that no schema expresses.
///
/// `input` is XML in any encoding, a JSON body of the poll interface, saved HTTP, or a packet
/// capture. The result is never empty: input with no message gives one that is
/// [`Status::Unreadable`]. Nothing is read from a file or from the network.
pub fn validate(input: impl AsRef<[u8]>) -> Vec<Message> {
    static SCHEMAS: LazyLock<Schemas> = LazyLock::new(|| Schemas::bundled(&Default::default()));
    validate::check_bytes(
        input.as_ref(),
        input::Provenance::Named,
        &mut LostChecker::new(&SCHEMAS, &[]),
    )
    .messages
}

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(5222);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_time: 5_000,
        ..Default::default()
    }
}
