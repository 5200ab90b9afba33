//! The checks that not every release had. An upgrade must not fail a run by itself, so a baseline
//! lists the checks of its release, and what another one finds is only shown.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    Blocks,
    Examples,
    ExtensionReference,
    Interface,
    Labels,
    Names,
    Registrations,
}

impl Check {
    pub const ALL: [Self; 7] = [
        Self::Blocks,
        Self::Examples,
        Self::ExtensionReference,
        Self::Interface,
        Self::Labels,
        Self::Names,
        Self::Registrations,
    ];

    pub fn id(self) -> &'static str {
        match self {
            Self::Blocks => "blocks",
            Self::Examples => "examples",
            Self::ExtensionReference => "extension-reference",
            Self::Interface => "interface",
            Self::Labels => "labels",
            Self::Names => "names",
            Self::Registrations => "registrations",
        }
    }
}

/// What a release without a finding's check made of the same fault.
#[derive(Clone, Debug)]
pub enum Formerly {
    Unseen,
    /// It found it, under these cases.
    Cases(Vec<String>),
    /// The same, but the release of baseline format 1 saw only `in_format_1`, which may be none.
    Grown {
        in_format_1: Vec<String>,
        cases: Vec<String>,
    },
    /// It found it under the same id, with cases that are no longer computed.
    Listed,
}
