use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::Kind;
use crate::json::present;

/// One hook of the catalog. The types in [`hooks`](crate::hooks) implement it.
pub trait Hook {
    /// Its name in the catalog.
    const NAME: &str;
    /// How it runs its handlers.
    const KIND: Kind;
    /// If not, `Input` is `()`, and nothing is sent for it.
    const TAKES_INPUT: bool = true;
    /// What a caller gives.
    type Input: Serialize + DeserializeOwned + Send;
    /// What a caller gets.
    type Output: Serialize + DeserializeOwned + Send;
    /// What a caller may send along with the input.
    type Metadata: Serialize + DeserializeOwned + Send;
    /// The errors that it declares.
    type Rejection: Serialize + DeserializeOwned + Send;
}

/// The `Rejection` of a hook that declares no errors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum NoRejection {}

/// What the caller of a gate gets. A denial is an answer, and not an error.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[must_use = "the gate may have denied"]
pub struct GateOutcome {
    /// Whether the operation may go ahead.
    pub allow: bool,
    /// Why it may not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The plugin that denied.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocked_by: Option<String>,
    /// Whatever else that plugin has to say.
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    pub details: Option<Value>,
}

/// What a handler of a gate returns.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[must_use]
pub struct Verdict {
    allow: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    details: Option<Value>,
}

impl Verdict {
    /// Leaves the decision to the next handler.
    pub fn allow() -> Self {
        true.into()
    }

    /// Stops the operation.
    pub fn deny(reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..false.into() }
    }

    /// Adds whatever else the caller should know of a denial.
    pub fn details(self, details: Value) -> Self {
        Self { details: Some(details), ..self }
    }
}

impl From<bool> for Verdict {
    fn from(allow: bool) -> Self {
        Self { allow, reason: None, details: None }
    }
}

/// What a handler of a cancellable filter returns.
#[derive(Debug, Clone, PartialEq)]
pub enum Filtered<T> {
    /// The value for the next handler.
    Value(T),
    /// Stops the filter.
    Cancel,
}

impl<T: Serialize> Serialize for Filtered<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Value(value) => value.serialize(serializer),
            Self::Cancel => serializer.serialize_bool(false),
        }
    }
}

/// What the caller of a cancellable filter gets.
#[derive(Debug, Clone, PartialEq)]
#[must_use = "the filter may have been cancelled"]
pub enum FilterOutcome<T> {
    /// The value, after every handler.
    Value(T),
    /// A handler stopped the filter.
    Cancelled {
        /// That handler's plugin.
        by: String,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "T: Deserialize<'de>"))]
struct WireOutcome<T> {
    cancelled: bool,
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    value: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    by: Option<String>,
}

impl<T: Serialize> Serialize for FilterOutcome<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (value, by) = match self {
            Self::Value(value) => (Some(value), None),
            Self::Cancelled { by } => (None, Some(by.clone())),
        };
        WireOutcome { cancelled: by.is_some(), value, by }.serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for FilterOutcome<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let WireOutcome { cancelled, value, by } = WireOutcome::deserialize(deserializer)?;
        if cancelled {
            by.map(|by| Self::Cancelled { by }).ok_or_else(|| D::Error::missing_field("by"))
        } else {
            value.map(Self::Value).ok_or_else(|| D::Error::missing_field("value"))
        }
    }
}
