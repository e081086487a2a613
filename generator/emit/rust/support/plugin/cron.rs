use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Context;
use super::link::fields;
use crate::json::present;
use crate::{Hook, Object, Result};

/// When something runs, and what.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[must_use]
pub struct Schedule {
    schedule: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    timezone: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hook: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<Value>,
}

impl Schedule {
    /// Takes a cron expression, or an ISO time for a single run. It fires the plugin's handler of
    /// the `cron` role.
    pub fn new(schedule: impl Into<String>) -> Self {
        Self { schedule: schedule.into(), timezone: None, hook: None, data: None }
    }

    /// An IANA name, such as `Europe/Paris`. Default: `UTC`.
    pub fn timezone(self, timezone: impl Into<String>) -> Self {
        Self { timezone: Some(timezone.into()), ..self }
    }

    /// What the handler of the `cron` role gets as `data`.
    pub fn data(self, data: Value) -> Self {
        Self { data: Some(data), ..self }
    }

    /// Fires the plugin's handler of the task `H` instead, with this input.
    pub fn task<H: Hook>(self, input: H::Input) -> Self {
        Self { hook: Some(H::NAME), data: H::TAKES_INPUT.then(|| json!(input)), ..self }
    }
}

/// A schedule, as [`Cron::list`] gives it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ScheduleInfo {
    /// Its name, or a declared task's id.
    pub name: String,
    /// A declared task's name.
    pub title: Option<String>,
    /// The hook that it fires.
    pub hook: String,
    /// A cron expression or an ISO time.
    pub schedule: String,
    /// An IANA name.
    pub timezone: String,
    /// What its handler gets.
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    pub data: Option<Value>,
    /// Its plugin is not enabled.
    pub paused: bool,
    /// Absent while it is paused, and once its last occurrence has begun.
    pub next_run_at: Option<String>,
}

/// The schedules of this plugin in this tenant.
#[derive(Debug, Clone, Copy)]
pub struct Cron<'a>(&'a Context);

impl<'a> Cron<'a> {
    pub(super) fn new(ctx: &'a Context) -> Self {
        Self(ctx)
    }

    /// Creates or replaces the schedule of this name.
    pub async fn schedule(self, name: &str, schedule: Schedule) -> Result<()> {
        let mut with = fields(schedule)?;
        with.insert("name".to_owned(), name.into());
        self.0.call("cron.schedule", with).await
    }

    /// Removes a schedule, and gives whether there was one.
    pub async fn cancel(self, name: &str) -> Result<bool> {
        self.0.call("cron.cancel", fields(json!({ "name": name }))?).await
    }

    /// All of them.
    pub async fn list(self) -> Result<Vec<ScheduleInfo>> {
        self.0.call("cron.list", Object::new()).await
    }
}
