//! Tells which of the poll interface's three answers a message is.

use serde_json::{Value, json};

pub const CHANGE_SET_MEMBERS: [&str; 3] =
    ["changeSetId", "changeSetEffective", "partialLocationList"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Endpoint {
    Versions,
    Poll,
    ChangeSet,
}

impl Endpoint {
    pub const ALL: [(Self, &str, &str); 3] = [
        (Self::Versions, "/Versions", "VersionsArray"),
        (Self::Poll, "/PlannedChangePoll", "PlannedChangeIdList"),
        (Self::ChangeSet, "/GetChangeSet", "ChangeSet"),
    ];

    pub fn of_target(target: &str) -> Option<Self> {
        let path = target.split('?').next()?.trim_end_matches('/');
        // Other services have a /Versions too.
        let is_lost =
            |endpoint| endpoint != Self::Versions || path.to_ascii_lowercase().contains("lost");
        Self::ALL
            .into_iter()
            .find(|&(endpoint, own, _)| path.ends_with(own) && is_lost(endpoint))
            .map(|(endpoint, ..)| endpoint)
    }

    pub fn of_body(body: &Value) -> Option<Self> {
        let has_version = |versions: &Value| {
            versions.as_array().is_some_and(|all| {
                all.iter().any(|one| one.get("major").or(one.get("minor")).is_some())
            })
        };
        match body {
            _ if CHANGE_SET_MEMBERS.iter().any(|member| body.get(member).is_some()) => {
                Some(Self::ChangeSet)
            }
            _ if has_version(&body["versions"]) || *body == json!({"versions": []}) => {
                Some(Self::Versions)
            }

            Value::Array(ids) if ids.iter().all(Value::is_string) => Some(Self::Poll),
            _ => Self::of_wrapper(body).map(|(endpoint, _)| endpoint),
        }
    }

    /// The endpoint and the name of its schema, where that name is the only member of `body`.
    pub fn of_wrapper(body: &Value) -> Option<(Self, &'static str)> {
        let members = body.as_object().filter(|members| members.len() == 1)?;
        Self::ALL
            .into_iter()
            .map(|(endpoint, _, name)| (endpoint, name))
            .find(|(_, name)| members.contains_key(*name))
    }
}
