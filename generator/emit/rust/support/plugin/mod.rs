//! Write a plugin as a program that a host starts with `processPlugin`.

mod context;
mod cron;
mod fetch;
mod handlers;
mod link;
mod manifest;
mod memory;
mod methods;
mod setting;
mod state;
mod stdio;
mod testing;

pub use context::{Caller, Context, Dispatch, Log, PluginInfo, Tenant, Trace};
pub use cron::{Cron, Schedule, ScheduleInfo};
pub use fetch::{FetchRequest, FetchResponse, Redirect};
pub use manifest::{ErrorPolicy, HandlerOptions, Manifest};
pub use memory::LogLine;
pub use methods::Plugin;
pub use setting::Setting;
pub use state::{Collection, Entry, KeyValues, Page, Paging, Query, Record, Settings};
pub use stdio::serve_stdio;
pub use testing::TestContext;
