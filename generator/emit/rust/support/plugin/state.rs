//! A plugin's three places for data. The host's store keeps them, apart for each tenant.

use std::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, from_value, json, to_value};

use super::Context;
use super::link::{Answer, Update, fields};
use crate::json::check_integers;
use crate::{Object, Result};

/// A key and its value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry<T> {
    /// The whole key, with any prefix.
    pub key: String,
    /// What is stored under it.
    pub value: T,
}

/// A record of a collection.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record<T> {
    /// Its id in the collection.
    pub id: String,
    /// What is stored under it.
    pub value: T,
}

/// Some entries or records, in order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Page<T> {
    /// Those on this page.
    pub items: Vec<T>,
    /// It is there while more follow. Pass it on to read the next page.
    pub cursor: Option<String>,
}

/// Which page to read.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct Paging {
    /// At most 1,000. Default: 100.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<u32>,
    /// From the page before.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cursor: Option<String>,
}

/// Which records of a collection to read. By default it is all of them, in the order of their ids.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[must_use]
pub struct Query {
    #[serde(skip_serializing_if = "Object::is_empty")]
    r#where: Object,
    #[serde(skip_serializing_if = "Option::is_none")]
    order_by: Option<Value>,
    #[serde(flatten)]
    paging: Paging,
}

impl Query {
    /// All records.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only the records in which a top-level field has this value.
    pub fn filter(mut self, field: &str, value: impl Into<Value>) -> Self {
        self.r#where.insert(field.to_owned(), value.into());
        self
    }

    /// Only the records in which a field is above a string or a number.
    pub fn gt(self, field: &str, bound: impl Into<Value>) -> Self {
        self.operator(field, "gt", bound.into())
    }

    /// Only the records in which a field is at least a string or a number.
    pub fn gte(self, field: &str, bound: impl Into<Value>) -> Self {
        self.operator(field, "gte", bound.into())
    }

    /// Only the records in which a field is below a string or a number.
    pub fn lt(self, field: &str, bound: impl Into<Value>) -> Self {
        self.operator(field, "lt", bound.into())
    }

    /// Only the records in which a field is at most a string or a number.
    pub fn lte(self, field: &str, bound: impl Into<Value>) -> Self {
        self.operator(field, "lte", bound.into())
    }

    /// Only the records in which a field has one of these values.
    pub fn one_of(self, field: &str, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        self.operator(field, "in", values.into_iter().collect())
    }

    /// Only the records in which a field is a string that begins with this one.
    pub fn starts_with(self, field: &str, prefix: &str) -> Self {
        self.operator(field, "startsWith", prefix.into())
    }

    fn operator(mut self, field: &str, name: &str, operand: Value) -> Self {
        let wanted = self.r#where.entry(field).or_insert_with(|| json!({}));
        if !wanted.is_object() {
            *wanted = json!({ "in": [wanted.take()] });
        }
        wanted[name] = operand;
        self
    }

    /// Sorts by an indexed field, lowest first.
    pub fn order_by(self, field: &str) -> Self {
        Self { order_by: Some(json!({ field: "asc" })), ..self }
    }

    /// Sorts by an indexed field, highest first.
    pub fn order_by_desc(self, field: &str) -> Self {
        Self { order_by: Some(json!({ field: "desc" })), ..self }
    }

    /// The size of a page, at most 1,000. Default: 100.
    pub fn limit(mut self, limit: u32) -> Self {
        self.paging.limit = Some(limit);
        self
    }

    /// Goes on from the `cursor` of the page before.
    pub fn cursor(mut self, cursor: Option<String>) -> Self {
        self.paging.cursor = cursor;
        self
    }
}

/// What the three places have in common.
#[derive(Debug, Clone, Copy)]
struct Place<'a> {
    ctx: &'a Context,
    name: &'static str,
    collection: Option<&'a str>,
}

impl Place<'_> {
    async fn ask(self, method: &str, with: impl Serialize, update: Update<'_>) -> Answer {
        let mut with = fields(with)?;
        with.insert("method".to_owned(), format!("{}.{method}", self.name).into());
        with.extend(self.collection.map(|name| ("collection".to_owned(), name.into())));
        self.ctx.request("ctx", with, update).await
    }

    async fn call<T: DeserializeOwned>(self, method: &str, with: impl Serialize) -> Result<T> {
        Ok(from_value(self.ask(method, with, &mut Ok).await?.unwrap_or_default())?)
    }

    async fn get<T: DeserializeOwned>(self, key: &str) -> Result<Option<T>> {
        let value = self.ask("get", json!({ "key": key }), &mut Ok).await?;
        Ok(value.map(from_value).transpose()?)
    }

    async fn write(self, method: &str, key: &str, value: Value) -> Result<()> {
        self.ask(method, json!({ "key": key, "value": value }), &mut Ok).await.map(drop)
    }

    async fn delete(self, key: &str) -> Result<bool> {
        self.call("delete", json!({ "key": key })).await
    }

    async fn update<T: Serialize + DeserializeOwned>(
        self,
        key: &str,
        mut next: impl FnMut(Option<T>) -> Result<T> + Send,
    ) -> Result<T> {
        let mut update = |current: Option<Value>| {
            let value = to_value(next(current.map(from_value).transpose()?)?)?;
            check_integers([&value])?;
            Ok(Some(value))
        };
        let stored = self.ask("update", json!({ "key": key }), &mut update).await?;
        Ok(from_value(stored.unwrap_or_default())?)
    }
}

/// Declares a type with the methods that `kv` and `settings` share.
macro_rules! key_values {
    ($(#[$docs:meta])* $name:ident, $place:literal) => {
        $(#[$docs])*
        #[derive(Debug, Clone, Copy)]
        pub struct $name<'a>(Place<'a>);

        impl<'a> $name<'a> {
            pub(super) fn new(ctx: &'a Context) -> Self {
                Self(Place { ctx, name: $place, collection: None })
            }

            /// The value under a key. It is an error if that is not a `T`.
            pub async fn get<T: DeserializeOwned>(self, key: &str) -> Result<Option<T>> {
                self.0.get(key).await
            }

            /// Stores a value. The last write wins.
            pub async fn set(self, key: &str, value: impl Serialize) -> Result<()> {
                self.0.write("set", key, to_value(value)?).await
            }

            /// Removes a key, and gives whether it was there.
            pub async fn delete(self, key: &str) -> Result<bool> {
                self.0.delete(key).await
            }

            /// The entries whose key starts with `prefix`, in the order of their keys.
            pub async fn list<T: DeserializeOwned>(self, prefix: &str) -> Result<Vec<Entry<T>>> {
                self.0.call("list", json!({ "prefix": prefix })).await
            }

            /// Changes a value atomically, and gives the new one. If another write comes first,
            /// `next` is called again. If it fails, nothing is stored.
            pub async fn update<T: Serialize + DeserializeOwned>(
                self,
                key: &str,
                next: impl FnMut(Option<T>) -> Result<T> + Send,
            ) -> Result<T> {
                self.0.update(key, next).await
            }
        }
    };
}

key_values! {
    /// JSON values by key: the plugin's own working data.
    KeyValues, "kv"
}

key_values! {
    /// What the tenant has configured. A declared setting that has no value gives its default.
    Settings, "settings"
}

impl KeyValues<'_> {
    /// As `list`, a page at a time.
    pub async fn page<T: DeserializeOwned>(
        self,
        prefix: &str,
        paging: Paging,
    ) -> Result<Page<Entry<T>>> {
        let mut with = fields(paging)?;
        with.insert("prefix".to_owned(), prefix.into());
        self.0.call("page", with).await
    }
}

/// Records of the type `T`, by id.
#[derive(Debug)]
pub struct Collection<'a, T>(Place<'a>, PhantomData<fn() -> T>);

impl<'a, T> Collection<'a, T> {
    pub(super) fn new(ctx: &'a Context, name: &'a str) -> Self {
        Self(Place { ctx, name: "storage", collection: Some(name) }, PhantomData)
    }
}

impl<T: Serialize + DeserializeOwned> Collection<'_, T> {
    /// The record with this id.
    pub async fn get(&self, id: &str) -> Result<Option<T>> {
        self.0.get(id).await
    }

    /// Stores a record. The last write wins.
    pub async fn put(&self, id: &str, record: &T) -> Result<()> {
        self.0.write("put", id, to_value(record)?).await
    }

    /// Removes a record, and gives whether it was there.
    pub async fn delete(&self, id: &str) -> Result<bool> {
        self.0.delete(id).await
    }

    /// Changes a record atomically, as [`KeyValues::update`] does a value.
    pub async fn update(
        &self,
        id: &str,
        next: impl FnMut(Option<T>) -> Result<T> + Send,
    ) -> Result<T> {
        self.0.update(id, next).await
    }

    /// A page of the records that match.
    pub async fn query(&self, query: Query) -> Result<Page<Record<T>>> {
        self.0.call("query", query).await
    }

    /// The number of records that match the query's filters.
    pub async fn count(&self, query: Query) -> Result<u64> {
        self.0.call("count", Query { r#where: query.r#where, ..Query::new() }).await
    }

    /// Removes the records that match the query's filters, and gives how many there were.
    /// It needs at least one filter, and takes no order or limit.
    pub async fn delete_many(&self, query: Query) -> Result<u64> {
        self.0.call("deleteMany", query).await
    }
}
