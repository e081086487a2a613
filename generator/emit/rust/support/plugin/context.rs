use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, Mutex};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::link::{Answer, Link, Update, fields, lock};
use super::memory::{LogLine, Memory};
use super::{Collection, Cron, KeyValues, Settings};
use crate::json::check_integers;
use crate::{Client, Hook, HookSummary, Object, Request, Result, Transport};

/// What a handler is told of its dispatch. [`Context`] derefs to it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Dispatch {
    /// The hook's name.
    pub hook: String,
    /// This plugin.
    pub plugin: PluginInfo,
    /// The tenant that all state belongs to.
    pub tenant: Tenant,
    /// Who invoked the hook. `None` is the host itself.
    pub caller: Option<Caller>,
    /// The id of this dispatch.
    pub dispatch_id: String,
    /// Shared by a dispatch and all that it causes.
    pub correlation_id: String,
    /// The id of the dispatch that caused this one.
    pub causation_id: Option<String>,
    /// The same across the retries of a scheduled run or a durable delivery.
    pub idempotency_key: String,
    /// An ISO time within the dispatch, the same for all its handlers.
    pub timestamp: String,
    /// What the caller sent along with the input. See also [`Context::metadata`].
    #[serde(default)]
    pub metadata: Object,
    /// The trace that the dispatch belongs to.
    pub trace: Option<Trace>,
}

/// The plugin that a handler belongs to.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PluginInfo {
    /// The id in its manifest.
    pub id: String,
    /// The version in its manifest.
    pub version: String,
}

/// One customer of a host.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tenant {
    /// What separates its state from that of other tenants.
    pub id: String,
    /// Its short name, if the host gives one.
    pub slug: Option<String>,
    /// Its plan, if the host gives one.
    pub plan: Option<String>,
}

/// Who invoked a hook.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Caller {
    /// The id of a plugin or of an outside caller.
    pub id: String,
}

/// The headers of W3C Trace Context.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trace {
    /// The trace and the parent span.
    pub traceparent: Option<String>,
    /// What vendors add to it.
    pub tracestate: Option<String>,
}

/// A handler's way to its host, as this plugin and in this tenant.
///
/// It is cheap to clone. Once the handler has returned, the host refuses its requests.
#[derive(Clone)]
pub struct Context {
    pub(super) dispatch: Arc<Dispatch>,
    host: Host,
}

#[derive(Clone)]
pub(super) enum Host {
    /// A real one, with the id of its request that this run serves.
    Linked(Arc<Link>, u64),
    Memory(Arc<Mutex<Memory>>),
}

impl Context {
    pub(super) fn new(dispatch: Dispatch, host: Host) -> Self {
        Self { dispatch: Arc::new(dispatch), host }
    }

    /// The metadata, as the type that a hook declares for it.
    pub fn metadata<H: Hook>(&self) -> Result<H::Metadata> {
        Ok(serde_json::from_value(self.dispatch.metadata.clone().into())?)
    }

    /// Invokes hooks as part of this dispatch.
    pub fn client(&self) -> Client<Self> {
        Client::new(self.clone())
    }

    /// The plugin's own working data.
    pub fn kv(&self) -> KeyValues<'_> {
        KeyValues::new(self)
    }

    /// What the tenant has configured for the plugin.
    pub fn settings(&self) -> Settings<'_> {
        Settings::new(self)
    }

    /// A collection of records. It exists once something is put in it.
    pub fn collection<'a, T>(&'a self, name: &'a str) -> Collection<'a, T> {
        Collection::new(self, name)
    }

    /// The plugin's schedules.
    pub fn cron(&self) -> Cron<'_> {
        Cron::new(self)
    }

    /// The host's log. Its lines say which plugin, hook and tenant they come from.
    pub fn log(&self) -> Log<'_> {
        Log { ctx: self, fields: None }
    }

    pub(super) async fn request(
        &self,
        kind: &str,
        mut fields: Object,
        update: Update<'_>,
    ) -> Answer {
        check_integers(fields.values())?;
        match &self.host {
            Host::Linked(link, run) => {
                fields.insert("parent".to_owned(), json!(run));
                link.request(kind, fields, update).await
            }
            Host::Memory(memory) => lock(memory).answer(kind, fields.into(), update),
        }
    }

    /// Calls a method of the host's `ctx`. No result is read as null.
    pub(super) async fn call<T: DeserializeOwned>(
        &self,
        method: &str,
        mut with: Object,
    ) -> Result<T> {
        with.insert("method".to_owned(), method.into());
        let result = self.request("ctx", with, &mut Ok).await?;
        Ok(serde_json::from_value(result.unwrap_or_default())?)
    }
}

impl Deref for Context {
    type Target = Dispatch;

    fn deref(&self) -> &Dispatch {
        &self.dispatch
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.dispatch.fmt(formatter)
    }
}

impl Transport for Context {
    async fn invoke(&self, request: Request) -> Answer {
        self.request("invoke", fields(request)?, &mut Ok).await
    }

    async fn list(&self, query: Option<&str>) -> Result<Vec<HookSummary>> {
        let with = query.map(|query| ("query".to_owned(), query.into())).into_iter().collect();
        let hooks = self.request("list", with, &mut Ok).await?;
        Ok(serde_json::from_value(hooks.unwrap_or_default())?)
    }
}

/// Writes to the host's log.
#[derive(Debug, Clone)]
#[must_use = "nothing is logged until a level is called"]
pub struct Log<'a> {
    ctx: &'a Context,
    fields: Option<Value>,
}

impl Log<'_> {
    /// Adds fields, as in `ctx.log().with(json!({ "id": id })).info("Saved.")`.
    pub fn with(self, fields: Value) -> Self {
        Self { fields: Some(fields), ..self }
    }

    /// Writes a line at the level `debug`.
    pub fn debug(&self, message: impl fmt::Display) {
        self.write("debug", &message);
    }

    /// Writes a line at the level `info`.
    pub fn info(&self, message: impl fmt::Display) {
        self.write("info", &message);
    }

    /// Writes a line at the level `warn`.
    pub fn warn(&self, message: impl fmt::Display) {
        self.write("warn", &message);
    }

    /// Writes a line at the level `error`.
    pub fn error(&self, message: impl fmt::Display) {
        self.write("error", &message);
    }

    fn write(&self, level: &'static str, message: &dyn fmt::Display) {
        let (message, fields) = (message.to_string(), self.fields.clone());
        match &self.ctx.host {
            Host::Linked(link, run) => {
                let mut line = Object::new();
                line.insert("parent".to_owned(), json!(run));
                line.insert("level".to_owned(), level.into());
                line.insert("message".to_owned(), message.into());
                line.extend(fields.map(|fields| ("fields".to_owned(), fields)));
                link.send("log", 0, &line);
            }
            Host::Memory(memory) => lock(memory).logs.push(LogLine { level, message, fields }),
        }
    }
}
