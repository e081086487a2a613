use std::fmt;
use std::time::Duration;

use reqwest::header::CONTENT_TYPE;
use reqwest::{RequestBuilder, Url};
use serde_json::Value;

use crate::error::with_causes;
use crate::{Error, ErrorCode, HookSummary, Object, Request, Result, Transport};

/// Reaches a host's `createHttpHandler`. It needs a Tokio runtime.
#[derive(Clone)]
pub struct HttpTransport {
    http: reqwest::Client,
    base: String,
    token: Option<String>,
    tenant: Option<String>,
    timeout: Option<Duration>,
}

impl HttpTransport {
    /// `url` is where the handler is mounted, without `/hooks`.
    pub fn new(url: impl AsRef<str>) -> Self {
        Self::with_client(url, reqwest::Client::new())
    }

    /// Uses your own client, with its headers, proxy and certificates.
    pub fn with_client(url: impl AsRef<str>, http: reqwest::Client) -> Self {
        let base = format!("{}/hooks", url.as_ref().trim_end_matches('/'));
        Self { http, base, token: None, tenant: None, timeout: None }
    }

    /// Sent as a bearer token.
    #[must_use]
    pub fn token(self, token: impl Into<String>) -> Self {
        Self { token: Some(token.into()), ..self }
    }

    /// Sent as `X-Tenant-Id`.
    #[must_use]
    pub fn tenant(self, tenant: impl Into<String>) -> Self {
        Self { tenant: Some(tenant.into()), ..self }
    }

    /// A call that takes longer fails with `TransportError`. Default: no limit.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// The body of a successful response.
    async fn ask(&self, mut request: RequestBuilder) -> Result<Object> {
        if let Some(token) = &self.token {
            request = request.bearer_auth(token);
        }
        if let Some(tenant) = &self.tenant {
            request = request.header("x-tenant-id", tenant);
        }
        if let Some(timeout) = self.timeout {
            request = request.timeout(timeout);
        }
        let response = request.send().await.map_err(|cause| self.unreachable(cause))?;
        let status = response.status();
        let body = response.bytes().await.map_err(|cause| self.unreachable(cause))?;
        let mut reply: Object = serde_json::from_slice(&body)
            .map_err(|cause| self.failure(format_args!("HTTP {status}, {cause}")))?;
        if status.is_success() {
            return Ok(reply);
        }
        // An error without one of the host's codes is a gateway's.
        let error = reply.remove("error").and_then(|error| serde_json::from_value(error).ok());
        Err(error.unwrap_or_else(|| self.failure(format_args!("HTTP {status}"))))
    }

    fn unreachable(&self, cause: reqwest::Error) -> Error {
        let lacks_tls = !cfg!(feature = "https") && self.base.starts_with("https:");
        let hint = if lacks_tls { "; this crate's feature `https` is off" } else { "" };
        self.failure(format_args!("{}{hint}", with_causes(&cause.without_url())))
    }

    fn failure(&self, what: impl fmt::Display) -> Error {
        let message = format!("No valid answer from {} ({what}).", self.base);
        Error::new(ErrorCode::TransportError, message)
    }
}

impl Transport for HttpTransport {
    async fn invoke(&self, request: Request) -> Result<Option<Value>> {
        let mut post = self
            .http
            .post(format!("{}/invoke", self.base))
            .header(CONTENT_TYPE, "application/json")
            .body(serde_json::to_vec(&request)?);
        if let Some(id) = request.correlation_id {
            post = post.header("x-correlation-id", id);
        }
        let mut reply = self.ask(post).await?;
        // A proxy may answer 200 with JSON of its own, which must not pass for "no result".
        match reply.remove("result") {
            None if !reply.is_empty() => Err(self.failure("the body has no `result`")),
            result => Ok(result),
        }
    }

    async fn list(&self, query: Option<&str>) -> Result<Vec<HookSummary>> {
        let mut url = Url::parse(&self.base).map_err(|cause| self.failure(cause))?;
        if let Some(query) = query {
            url.query_pairs_mut().append_pair("q", query);
        }
        let hooks = self.ask(self.http.get(url)).await?.remove("hooks");
        serde_json::from_value(hooks.unwrap_or_default()).map_err(|cause| self.failure(cause))
    }
}

/// Leaves out the token.
impl fmt::Debug for HttpTransport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("HttpTransport")
            .field("url", &self.base)
            .field("tenant", &self.tenant)
            .finish_non_exhaustive()
    }
}
