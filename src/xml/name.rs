//! Expanded names.

use std::fmt;
use std::sync::Arc;

use super::{Node, namespace_of};

pub const XML_NS: &str = "http://www.w3.org/XML/1998/namespace";
pub const XSD_NS: &str = "http://www.w3.org/2001/XMLSchema";
pub const XSI_NS: &str = "http://www.w3.org/2001/XMLSchema-instance";
const XLINK_NS: &str = "http://www.w3.org/1999/xlink";

/// A local name in a namespace. The empty namespace is no namespace.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name {
    pub ns: Arc<str>,
    pub local: Arc<str>,
}

impl Name {
    pub fn new(ns: &str, local: &str) -> Self {
        Self { ns: ns.into(), local: local.into() }
    }

    pub fn of(element: Node) -> Self {
        Self::new(namespace_of(element), element.tag_name().name())
    }

    pub fn of_attribute(attribute: &roxmltree::Attribute) -> Self {
        Self::new(attribute.namespace().unwrap_or(""), attribute.name())
    }

    pub fn is(&self, ns: &str, local: &str) -> bool {
        &*self.local == local && &*self.ns == ns
    }

    pub fn is_xsi(&self) -> bool {
        &*self.ns == XSI_NS
    }

    /// `{namespace}local`, which no other name shares.
    pub fn expanded(&self) -> String {
        format!("{{{}}}{}", self.ns, self.local)
    }

    /// A readable prefix for this name's namespace, the same every time.
    pub fn prefix(&self) -> &str {
        let last_word = || {
            let mut words = self.ns.rsplit(|c: char| !c.is_ascii_alphanumeric());
            words.find(|word| {
                word.starts_with(|c: char| c.is_ascii_alphabetic())
                    && !word.to_ascii_lowercase().starts_with("xml")
            })
        };
        customary_prefix(&self.ns).or_else(last_word).unwrap_or("ns")
    }
}

fn customary_prefix(ns: &str) -> Option<&'static str> {
    match ns {
        XML_NS => Some("xml"),
        XSD_NS => Some("xs"),
        XSI_NS => Some("xsi"),
        XLINK_NS => Some("xlink"),
        _ => None,
    }
}

/// The name as people write it: with a prefix only where one is customary.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match customary_prefix(&self.ns) {
            Some(prefix) => write!(f, "{prefix}:{}", self.local),
            None => f.write_str(&self.local),
        }
    }
}
