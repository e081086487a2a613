// A deprecated hook warns its users, and not this crate.
#![allow(deprecated)]
// The catalog's names may be in any script.
#![allow(bindings_with_variant_name, confusable_idents, mixed_script_confusables)]
#![allow(uncommon_codepoints)]
// The catalog's prose is not written for rustdoc.
#![allow(clippy::doc_lazy_continuation, rustdoc::bare_urls, rustdoc::broken_intra_doc_links)]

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
pub use plugin::{Context, HandlerOptions, Manifest, Plugin, Setting, TestContext, serve_stdio};
pub use serde_json::{Value, json};
