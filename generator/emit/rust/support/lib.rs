// A deprecated hook warns its users, and not this crate. The other two are about the catalog's prose.
#![allow(deprecated, rustdoc::bare_urls)]
#![allow(clippy::doc_lazy_continuation)]

mod catalog;
mod client;
mod error;
mod hook;
pub mod hooks;
#[cfg(feature = "http")]
mod http;
mod json;
#[cfg(feature = "plugin")]
pub mod plugin;
pub mod types;

pub use catalog::{CATALOG_NAME, CATALOG_VERSION, Capability, ErrorCode, Kind};
pub use client::{CallOptions, Client, HookSummary, Request, Transport};
pub use error::{Error, Issue, Result};
pub use hook::{FilterOutcome, Filtered, GateOutcome, Hook, NoRejection, Verdict};
#[cfg(feature = "http")]
pub use http::HttpTransport;
pub use json::Object;
#[cfg(feature = "plugin")]
pub use plugin::{Context, HandlerOptions, Manifest, Plugin, Setting, serve_stdio};
pub use serde_json::{Value, json};
