use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};

use super::Setting;
use crate::catalog::{FINGERPRINTS, PROVIDES};
use crate::{CATALOG_NAME, CATALOG_VERSION, Capability, Hook, Kind, Object};

/// What a handler's failure does to the dispatch.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ErrorPolicy {
    /// The caller gets the error.
    Abort,
    /// It is logged, and the next handler runs.
    Continue,
}

/// How one handler runs. What it leaves out comes from the hook.
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct HandlerOptions(Object);

impl HandlerOptions {
    /// The hook's own settings.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.to_owned(), value.into());
        self
    }

    /// Its stable name, by which a stored delivery finds it.
    pub fn id(self, id: &str) -> Self {
        self.with("id", id)
    }

    /// The lowest runs first.
    pub fn priority(self, priority: i32) -> Self {
        self.with("priority", priority)
    }

    /// How long it may take. Zero is no limit.
    pub fn timeout(self, timeout: Duration) -> Self {
        self.with("timeout", timeout.as_nanos().div_ceil(1_000_000) as f64)
    }

    /// The ids of the plugins whose handlers of this hook must run before it.
    pub fn dependencies(self, plugins: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with("dependencies", strings(plugins))
    }

    /// What its failure does to the dispatch.
    pub fn error_policy(self, policy: ErrorPolicy) -> Self {
        self.with("errorPolicy", json!(policy))
    }

    /// It expects to serve alone. The host refuses that on a kind that runs many handlers.
    pub fn exclusive(self) -> Self {
        self.with("exclusive", true)
    }

    /// It is skipped where the host's catalog lacks its hook.
    pub fn optional(self) -> Self {
        self.with("optional", true)
    }
}

/// What a plugin says of itself, and asks for. The host checks it at registration.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Manifest {
    pub(super) fields: Value,
    options: BTreeMap<&'static str, HandlerOptions>,
    open_hooks: Vec<HandlerOptions>,
}

impl Manifest {
    /// The plugin's state is stored under its id, so do not change that.
    pub fn new(id: &str, version: &str) -> Self {
        let fields = json!({ "id": id, "version": version });
        Self { fields, options: BTreeMap::new(), open_hooks: Vec::new() }
    }

    fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.fields[key] = value.into();
        self
    }

    fn with_entry(mut self, key: &str, name: &str, value: impl Into<Value>) -> Self {
        self.fields[key][name] = value.into();
        self
    }

    /// Its name for people.
    pub fn name(self, name: &str) -> Self {
        self.with("name", name)
    }

    /// What it does.
    pub fn description(self, description: &str) -> Self {
        self.with("description", description)
    }

    /// Who made it.
    pub fn author(self, author: &str) -> Self {
        self.with("author", author)
    }

    /// An `http` or `https` URL.
    pub fn homepage(self, url: &str) -> Self {
        self.with("homepage", url)
    }

    /// The versions of the host's catalog that it works with, as in `^1.2.0 || ^2.0.0`.
    pub fn catalog(self, range: &str) -> Self {
        self.with("catalog", range)
    }

    /// Adds a plugin that it needs, with a range of versions.
    pub fn requires(self, plugin: &str, range: &str) -> Self {
        self.with_entry("requires", plugin, range)
    }

    /// The capabilities that it asks for.
    pub fn capabilities(self, capabilities: impl IntoIterator<Item = Capability>) -> Self {
        self.with("capabilities", json!(Vec::from_iter(capabilities)))
    }

    /// The calls that it may make: names, namespaces such as `docs.*`, or `*`.
    pub fn calls(self, calls: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with("calls", strings(calls))
    }

    /// The hosts that `ctx.fetch` may reach, such as `api.example.com` or `*.example.com`.
    pub fn allowed_hosts(self, hosts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with("allowedHosts", strings(hosts))
    }

    /// Declares a setting.
    pub fn setting<T>(self, key: &str, setting: Setting<T>) -> Self {
        self.with_entry("settings", key, setting.fields)
    }

    /// Declares a collection, with the fields to index.
    pub fn collection(mut self, name: &str, indexes: &[&str]) -> Self {
        self.fields["storage"][name]["indexes"] = json!(indexes);
        self
    }

    /// Declares an index in which no two records of a collection may have the same values.
    pub fn unique(mut self, collection: &str, fields: &[&str]) -> Self {
        match &mut self.fields["storage"][collection]["unique"] {
            Value::Array(indexes) => indexes.push(json!(fields)),
            none => *none = json!([fields]),
        }
        self
    }

    /// Says how the plugin's method for the hook `H` runs.
    pub fn handler<H: Hook>(mut self, options: HandlerOptions) -> Self {
        self.options.insert(H::NAME, options);
        self
    }

    /// Has [`Plugin::open_hook`](super::Plugin::open_hook) handle an action or a filter that the
    /// catalog does not declare.
    pub fn open_hook(mut self, name: &str, kind: Kind, options: HandlerOptions) -> Self {
        self.open_hooks.push(options.with("hook", name).with("kind", json!(kind)));
        self
    }

    pub(super) fn open_hook_count(&self) -> usize {
        self.open_hooks.len()
    }

    /// As the host reads it. Its handlers are those of `hooks`, and then those of the open hooks.
    pub(super) fn into_json(mut self, hooks: &[&str]) -> Result<Value, String> {
        let declared = hooks.iter().map(|&hook| {
            let options = self.options.remove(hook).unwrap_or_default();
            options.with("hook", hook)
        });
        let handlers: Value = declared.chain(self.open_hooks).map(|options| options.0).collect();
        if let Some(hook) = self.options.keys().next() {
            return Err(format!("The manifest has options for {hook}, which has no method."));
        }
        let rows = FINGERPRINTS.lines().filter_map(|line| line.trim().split_once(' '));
        self.fields["handlers"] = handlers;
        self.fields["builtFor"] = json!({
            "name": CATALOG_NAME,
            "version": CATALOG_VERSION,
            "fingerprints": BTreeMap::from_iter(rows),
        });
        if let Ok(provides @ Value::Object(_)) = serde_json::from_str(PROVIDES) {
            self.fields["provides"] = provides;
        }
        Ok(self.fields)
    }
}

fn strings(items: impl IntoIterator<Item = impl Into<String>>) -> Value {
    items.into_iter().map(Into::<String>::into).collect()
}
