use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::json::present;
use crate::{ErrorCode, Hook};

/// The result of a call or of a handler.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// One thing that is wrong with a value.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Issue {
    /// A JSON Pointer to the field, such as `/post/title`.
    pub path: String,
    /// What was expected there.
    pub message: String,
}

/// Every failure of a hook. It serializes as the host sends it, so a Tauri command can return it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Details {
    code: ErrorCode,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    hook: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    issues: Vec<Issue>,
    #[serde(flatten)]
    rejection: Reason,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct Reason {
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    data: Option<Value>,
}

impl Error {
    /// An error with any code.
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        let (message, rejection) = (message.into(), Reason::default());
        Self(Box::new(Details { code, message, hook: None, issues: Vec::new(), rejection }))
    }

    /// A handler's own failure. Use it with `map_err` to pass on any other error.
    pub fn other(error: impl Into<Box<dyn std::error::Error>>) -> Self {
        Self::new(ErrorCode::HandlerError, with_causes(&*error.into()))
    }

    /// A handler's refusal, which stops the dispatch. The caller sees the message.
    pub fn rejected(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::Rejected, message)
    }

    /// A refusal for one of the reasons that the hook declares.
    pub fn rejected_with<H: Hook>(message: impl Into<String>, rejection: H::Rejection) -> Self {
        let mut error = Self::rejected(message);
        match serde_json::to_value(rejection).and_then(serde_json::from_value) {
            Ok(rejection) => error.0.rejection = rejection,
            Err(cause) => return cause.into(),
        }
        error
    }

    /// What kind of failure it is.
    pub fn code(&self) -> ErrorCode {
        self.0.code
    }

    /// What went wrong, for people.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The hook that failed, if the error comes from a call.
    pub fn hook(&self) -> Option<&str> {
        self.0.hook.as_deref()
    }

    /// The fields at fault, for `InvalidParams` and `InvalidResult`.
    pub fn issues(&self) -> &[Issue] {
        &self.0.issues
    }

    /// The declared error with which a call of `H` was rejected, if it was.
    pub fn rejection<H: Hook>(&self) -> Option<H::Rejection> {
        if self.code() != ErrorCode::Rejected || self.hook().is_some_and(|hook| hook != H::NAME) {
            return None;
        }
        serde_json::from_value(json!(self.0.rejection)).ok()
    }

    pub(crate) fn in_hook(mut self, hook: &str) -> Self {
        self.0.hook.get_or_insert_with(|| hook.to_owned());
        self
    }
}

/// An error's message, and then those of its causes.
pub(crate) fn with_causes(error: &dyn std::error::Error) -> String {
    match error.source() {
        Some(cause) => format!("{error}: {}", with_causes(cause)),
        None => error.to_string(),
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}: {}", self.code(), self.message())
    }
}

impl std::error::Error for Error {}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::other(error)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::other(error)
    }
}
