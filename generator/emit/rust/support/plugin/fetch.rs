use base64::prelude::{BASE64_STANDARD, Engine};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::json;

use super::Context;
use super::link::fields;
use crate::Result;

/// What [`Context::fetch`] does with a redirect.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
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
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[must_use]
pub struct FetchRequest {
    url: String,
    method: String,
    headers: Vec<(String, String)>,
    /// In base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    body: Option<String>,
    redirect: Redirect,
}

impl FetchRequest {
    /// A request with any method.
    pub fn new(method: impl Into<String>, url: impl Into<String>) -> Self {
        let (url, method) = (url.into(), method.into());
        Self { url, method, headers: Vec::new(), body: None, redirect: Redirect::Follow }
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
    pub fn body(self, body: impl AsRef<[u8]>) -> Self {
        Self { body: Some(BASE64_STANDARD.encode(body)), ..self }
    }

    /// Says what to do with a redirect.
    pub fn redirect(self, redirect: Redirect) -> Self {
        Self { redirect, ..self }
    }
}

/// The whole of an HTTP response.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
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
    #[serde(deserialize_with = "from_base64")]
    pub body: Vec<u8>,
}

impl FetchResponse {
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

fn from_base64<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    BASE64_STANDARD.decode(String::deserialize(deserializer)?).map_err(D::Error::custom)
}

impl Context {
    /// Has the host send an HTTP request, which it limits to the plugin's allowed hosts.
    pub async fn fetch(&self, request: FetchRequest) -> Result<FetchResponse> {
        self.call("http.fetch", fields(json!({ "request": request }))?).await
    }
}
