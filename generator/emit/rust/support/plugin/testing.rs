use std::ops::Deref;
use std::sync::{Arc, Mutex};

use serde_json::{from_value, json, to_value};

use super::context::Host;
use super::link::lock;
use super::memory::{LogLine, Memory};
use super::{Caller, Context, Dispatch, FetchRequest, FetchResponse, Plugin};
use crate::{Hook, Result};

/// A [`Context`] for unit tests, which needs no host. Pass `&ctx` to a plugin's method.
///
/// Its state and its schedules are in memory, and no schedule fires. It does not check
/// permissions, or values against their schemas.
#[must_use]
pub struct TestContext {
    ctx: Context,
    memory: Arc<Mutex<Memory>>,
}

impl TestContext {
    /// A dispatch in the tenant `default`, with the settings that the plugin declares.
    pub fn new(plugin: &impl Plugin) -> Self {
        let manifest = plugin.manifest();
        let dispatch = json!({
            "hook": "test",
            "plugin": manifest.fields,
            "tenant": { "id": "default" },
            "dispatchId": "test",
            "correlationId": "test",
            "idempotencyKey": "test",
            "timestamp": "2030-01-01T00:00:00.000Z",
        });
        let dispatch = from_value(dispatch).expect("a manifest has an id and a version");
        let settings = manifest.fields["settings"].as_object().cloned();
        let storage = manifest.fields["storage"].clone();
        let memory = Arc::new(Mutex::new(Memory::new(settings, storage)));
        Self { ctx: Context::new(dispatch, Host::Memory(Arc::clone(&memory))), memory }
    }

    /// Changes the facts of the dispatch, as in `.with(|facts| facts.tenant.id = "acme".into())`.
    pub fn with(mut self, change: impl FnOnce(&mut Dispatch)) -> Self {
        change(Arc::make_mut(&mut self.ctx.dispatch));
        self
    }

    /// Says who invoked the hook. By default it is the host.
    pub fn with_caller(self, id: &str) -> Self {
        self.with(|facts| facts.caller = Some(Caller { id: id.to_owned() }))
    }

    /// Answers the calls of `H` through `ctx.client()`. A call that has no answer fails.
    pub fn on<H: Hook>(
        self,
        mut answer: impl FnMut(H::Input) -> Result<H::Output> + Send + 'static,
    ) -> Self {
        let on_json = move |input| Ok(to_value(answer(from_value(input)?)?)?);
        lock(&self.memory).hooks.insert(H::NAME, Box::new(on_json));
        self
    }

    /// Answers the requests of `ctx.fetch`.
    pub fn on_fetch(
        self,
        mut answer: impl FnMut(FetchRequest) -> Result<FetchResponse> + Send + 'static,
    ) -> Self {
        let on_json = move |request| Ok(to_value(answer(from_value(request)?)?)?);
        lock(&self.memory).fetch = Some(Box::new(on_json));
        self
    }

    /// The inputs with which `H` has been invoked so far.
    pub fn invoked<H: Hook>(&self) -> Result<Vec<H::Input>> {
        let memory = lock(&self.memory);
        let calls = memory.invoked.iter().filter(|(hook, _)| hook == H::NAME);
        calls.map(|(_, input)| Ok(from_value(input.clone())?)).collect()
    }

    /// What has been logged so far.
    pub fn logs(&self) -> Vec<LogLine> {
        lock(&self.memory).logs.clone()
    }
}

impl Deref for TestContext {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.ctx
    }
}
