//! The JSON files that users keep. Each carries the version of its format.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::files::{self, Error};

pub fn read<T: DeserializeOwned>(path: &Path, what: &str, newest_format: u64) -> Result<T, Error> {
    parse(&files::read_text(path)?, what, newest_format)
        .map_err(|cause| Error::in_file(path, cause))
}

pub fn parse<T: DeserializeOwned>(text: &str, what: &str, newest_format: u64) -> Result<T, String> {
    #[derive(serde::Deserialize)]
    struct Header {
        format: u64,
    }
    let unfit = |cause: serde_json::Error| format!("it is not a lostcheck {what}: {cause}");
    match serde_json::from_str::<Header>(text).map_err(unfit)?.format {
        format if (1..=newest_format).contains(&format) => {
            serde_json::from_str(text).map_err(unfit)
        }
        format => Err(format!(
            "this {what} has format {format}, and this release reads up to {newest_format}; upgrade lostcheck"
        )),
    }
}

pub fn write(path: &Path, value: &impl Serialize) -> Result<(), Error> {
    let text = serde_json::to_string_pretty(value).map_err(|cause| Error::in_file(path, cause))?;
    files::write(path, &(text + "\n"))
}
