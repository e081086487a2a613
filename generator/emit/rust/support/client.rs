use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::json::{check_integers, present};
use crate::{Error, ErrorCode, Hook, Kind, Object, Result};

/// One invocation. As JSON it is the body of `POST /hooks/invoke`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// The hook's name.
    pub name: String,
    /// Its input. `None` is no input, and `Some(Value::Null)` is null.
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    pub params: Option<Value>,
    /// Whether an open hook is an action or a filter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<Kind>,
    /// The plugin that a task is addressed to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plugin: Option<String>,
    /// Reaches every handler.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Value>,
    /// Ties related dispatches together. HTTP carries it in a header, so it is not in the JSON.
    #[serde(skip)]
    pub correlation_id: Option<String>,
}

/// A hook, as [`Client::list`] gives it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct HookSummary {
    /// Its name in the catalog.
    pub name: String,
    /// How it runs its handlers.
    pub kind: Kind,
    /// What it is for.
    pub description: String,
}

/// A way to reach a host. Write its methods as `async fn`.
pub trait Transport: Send + Sync {
    /// Invokes a hook, and gives its result if it has one.
    fn invoke(&self, request: Request) -> impl Future<Output = Result<Option<Value>>> + Send;

    /// The hooks that this caller may use. With a query, those that match, best first.
    fn list(&self, _query: Option<&str>) -> impl Future<Output = Result<Vec<HookSummary>>> + Send {
        async { Err(Error::new(ErrorCode::NotImplemented, "This transport cannot list hooks.")) }
    }
}

/// The options of one call. `Metadata` is the hook's own type.
#[derive(Debug, Clone, PartialEq)]
pub struct CallOptions<Metadata = Object> {
    /// The plugin that a task is addressed to.
    pub plugin: Option<String>,
    /// Reaches every handler.
    pub metadata: Option<Metadata>,
    /// Ties related dispatches together. A call from a handler has that of its own dispatch.
    pub correlation_id: Option<String>,
}

impl<Metadata> Default for CallOptions<Metadata> {
    fn default() -> Self {
        Self { plugin: None, metadata: None, correlation_id: None }
    }
}

/// Invokes the catalog's hooks through a [`Transport`]. To cancel a call, drop its future.
#[derive(Debug, Clone)]
pub struct Client<T> {
    transport: T,
}

impl<T: Transport> Client<T> {
    /// A client that sends its calls through this transport.
    pub fn new(transport: T) -> Self {
        Self { transport }
    }

    /// Invokes a hook, as in `client.invoke::<hooks::PostsGet>(input)`.
    pub async fn invoke<H: Hook>(&self, input: H::Input) -> Result<H::Output> {
        self.invoke_with::<H>(input, CallOptions::default()).await
    }

    /// Invokes a hook with metadata, or addresses a task to a plugin.
    pub async fn invoke_with<H: Hook>(
        &self,
        input: H::Input,
        options: CallOptions<H::Metadata>,
    ) -> Result<H::Output> {
        let request = Request {
            name: H::NAME.to_owned(),
            params: H::TAKES_INPUT.then(|| serde_json::to_value(input)).transpose()?,
            kind: None,
            plugin: options.plugin,
            metadata: options.metadata.map(serde_json::to_value).transpose()?,
            correlation_id: options.correlation_id,
        };
        let result = self.send(request).await?;
        serde_json::from_value(result.unwrap_or_default()).map_err(|cause| {
            let message = format!("The result of {} does not fit its Rust type: {cause}.", H::NAME);
            Error::new(ErrorCode::InvalidResult, message).in_hook(H::NAME)
        })
    }

    /// Invokes any hook without types, such as an open one.
    pub async fn send(&self, request: Request) -> Result<Option<Value>> {
        let name = request.name.clone();
        let in_hook = |error: Error| error.in_hook(&name);
        check_integers(request.params.iter().chain(&request.metadata)).map_err(in_hook)?;
        self.transport.invoke(request).await.map_err(in_hook)
    }

    /// The hooks that this caller may use. With a query, those that match, best first.
    pub async fn list(&self, query: Option<&str>) -> Result<Vec<HookSummary>> {
        self.transport.list(query).await
    }
}
