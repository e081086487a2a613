use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Context;
use super::link::fields;
use crate::Result;

/// What [`Context::fetch`] does with a redirect.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Redirect {
    /// Follows it, if it leads to an allowed host.
    #[default]
    Follow,
    /// Gives it as the response.
    Manual,
    /// Fails.
    Error,
}

/// An HTTP request for the host to send.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[must_use]
#[non_exhaustive]
pub struct FetchRequest {
    /// Where it goes.
    pub url: String,
    /// Such as `GET`.
    pub method: String,
    /// Names with their values.
    pub headers: Vec<(String, String)>,
    /// Its bytes, if it has any.
    #[serde(default, with = "in_base64", skip_serializing_if = "Vec::is_empty")]
    pub body: Vec<u8>,
    /// What to do with a redirect.
    pub redirect: Redirect,
}

impl FetchRequest {
    /// A request with any method.
    pub fn new(method: impl Into<String>, url: impl Into<String>) -> Self {
        let (url, method) = (url.into(), method.into());
        Self { url, method, headers: Vec::new(), body: Vec::new(), redirect: Redirect::Follow }
    }

    /// A `GET`.
    pub fn get(url: impl Into<String>) -> Self {
        Self::new("GET", url)
    }

    /// A `POST`.
    pub fn post(url: impl Into<String>) -> Self {
        Self::new("POST", url)
    }

    /// Adds a header.
    pub fn header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }

    /// Sets the body.
    pub fn body(self, body: impl Into<Vec<u8>>) -> Self {
        Self { body: body.into(), ..self }
    }

    /// Says what to do with a redirect.
    pub fn redirect(self, redirect: Redirect) -> Self {
        Self { redirect, ..self }
    }
}

/// The whole of an HTTP response.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct FetchResponse {
    /// Such as 200. An error status is a response like any other.
    pub status: u16,
    /// Such as `OK`.
    pub status_text: String,
    /// Where it came from, after any redirects.
    pub url: String,
    /// Whether a redirect was followed.
    pub redirected: bool,
    /// Names in lower case, with their values.
    pub headers: Vec<(String, String)>,
    /// Its bytes.
    #[serde(with = "in_base64")]
    pub body: Vec<u8>,
}

impl FetchResponse {
    /// A response for [`TestContext::on_fetch`](super::TestContext::on_fetch) to give.
    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self { status, body: body.into(), ..Self::default() }
    }

    /// The first value of a header.
    pub fn header(&self, name: &str) -> Option<&str> {
        let found = self.headers.iter().find(|(each, _)| each.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    /// Reads the body as JSON.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(serde_json::from_slice(&self.body)?)
    }
}

mod in_base64 {
    use base64::prelude::{BASE64_STANDARD, Engine};
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(bytes: &[u8], output: S) -> Result<S::Ok, S::Error> {
        output.serialize_str(&BASE64_STANDARD.encode(bytes))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<u8>, D::Error> {
        BASE64_STANDARD.decode(String::deserialize(input)?).map_err(Error::custom)
    }
}

impl Context {
    /// Has the host send an HTTP request, which it limits to the plugin's allowed hosts.
    pub async fn fetch(&self, request: FetchRequest) -> Result<FetchResponse> {
        self.call("http.fetch", fields(json!({ "request": request }))?).await
    }
}
