//! Answers a handler's requests as a host would, for [`TestContext`](super::TestContext).

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use super::link::{Answer, Update};
use crate::json::same;
use crate::{Error, ErrorCode, Object, Result};

/// One line of `ctx.log()`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LogLine {
    /// `debug`, `info`, `warn` or `error`.
    pub level: &'static str,
    /// Its text.
    pub message: String,
    /// What [`Log::with`](super::Log::with) added.
    pub fields: Option<Value>,
}

type Mock = Box<dyn FnMut(Value) -> Result<Value> + Send>;
type Table = BTreeMap<String, Value>;

#[derive(Default)]
pub(super) struct Memory {
    pub(super) hooks: HashMap<&'static str, Mock>,
    pub(super) fetch: Option<Mock>,
    pub(super) invoked: Vec<(String, Value)>,
    pub(super) logs: Vec<LogLine>,
    /// The settings that the plugin declares, if it declares any.
    settings: Option<Object>,
    /// The collections that it declares.
    storage: Value,
    /// By place and collection.
    tables: HashMap<(String, String), Table>,
    schedules: Table,
}

impl Memory {
    pub(super) fn new(settings: Option<Object>, storage: Value) -> Self {
        Self { settings, storage, ..Self::default() }
    }

    pub(super) fn answer(&mut self, kind: &str, request: Value, update: Update<'_>) -> Answer {
        match (kind, text(&request["method"]).split_once('.')) {
            ("invoke", _) => self.invoke(text(&request["name"]), &request["params"]).map(Some),
            (_, Some(("http", _))) => {
                let fetch = self.fetch.as_mut().ok_or_else(|| unanswered("on_fetch", "a fetch"))?;
                fetch(request["request"].clone()).map(Some)
            }
            (_, Some(("cron", method))) => Ok(self.cron(method, &request)),
            (_, Some((place, method))) => self.state(place, method, &request, update),
            _ => Err(Error::new(ErrorCode::NotImplemented, "A TestContext cannot list hooks.")),
        }
    }

    fn invoke(&mut self, hook: &str, input: &Value) -> Result<Value> {
        self.invoked.push((hook.to_owned(), input.clone()));
        self.hooks.get_mut(hook).ok_or_else(|| unanswered("on", hook))?(input.clone())
    }

    fn cron(&mut self, method: &str, request: &Value) -> Option<Value> {
        let name = text(&request["name"]);
        match method {
            "list" => Some(self.schedules.values().cloned().collect()),
            "cancel" => Some(self.schedules.remove(name).is_some().into()),
            _ => {
                let mut schedule = json!({ "hook": "cron", "timezone": "UTC", "paused": false });
                for (key, value) in entries(request) {
                    schedule[key] = value.clone();
                }
                self.schedules.insert(name.to_owned(), schedule);
                None
            }
        }
    }

    fn state(&mut self, place: &str, method: &str, request: &Value, update: Update<'_>) -> Answer {
        let collection = text(&request["collection"]).to_owned();
        let unique = &self.storage[&collection]["unique"];
        let stored = self.tables.entry((place.to_owned(), collection)).or_default();
        let declared = self.settings.as_ref().filter(|_| place == "settings");
        let default = |key: &str| declared?.get(key)?.get("default").cloned();

        if method == "deleteMany" {
            if request["where"].is_null() {
                return Err(Error::new(ErrorCode::InvalidParams, "`delete_many` needs a filter."));
            }
            let before = stored.len();
            stored.retain(|_, record| !is_match(record, &request["where"]));
            return Ok(Some((before - stored.len()).into()));
        }
        let Some(key) = request["key"].as_str() else {
            let keys = declared.into_iter().flat_map(Object::keys);
            let defaults = keys.filter_map(|key| Some((key.clone(), default(key)?)));
            return listing(method, &defaults.chain(stored.clone()).collect(), request).map(Some);
        };
        if method == "delete" {
            return Ok(Some(stored.remove(key).is_some().into()));
        }
        if declared.is_some_and(|declared| !declared.contains_key(key)) {
            let message = format!("The plugin declares no setting {key:?}.");
            return Err(Error::new(ErrorCode::InvalidParams, message));
        }
        let current = stored.get(key).cloned().or_else(|| default(key));
        let next = match method {
            "get" => return Ok(current),
            "update" => update(current)?.unwrap_or_default(),
            _ => request["value"].clone(),
        };
        for index in items(unique) {
            let is_same = |other: &Value| {
                items(index).map(text).all(|field| match &next[field] {
                    Value::Null | Value::Array(_) | Value::Object(_) => false,
                    own => same(own, &other[field]),
                })
            };
            if stored.iter().any(|(id, other)| id != key && is_same(other)) {
                let message = format!("The unique index on {index} has this value already.");
                return Err(Error::new(ErrorCode::InvalidParams, message));
            }
        }
        stored.insert(key.to_owned(), next.clone());
        Ok(Some(next))
    }
}

fn is_match(record: &Value, filters: &Value) -> bool {
    entries(filters).all(|(field, wanted)| {
        record.get(field).is_some_and(|found| match wanted {
            Value::Object(operators) => operators.iter().all(|(name, to)| passes(found, name, to)),
            _ => same(found, wanted),
        })
    })
}

fn passes(found: &Value, operator: &str, operand: &Value) -> bool {
    let order = match (found, operand) {
        (Value::Number(a), Value::Number(b)) => a.as_f64().partial_cmp(&b.as_f64()),
        (Value::String(a), Value::String(b)) => Some(a.cmp(b)),
        _ => None,
    };
    match operator {
        "gt" => order.is_some_and(Ordering::is_gt),
        "gte" => order.is_some_and(Ordering::is_ge),
        "lt" => order.is_some_and(Ordering::is_lt),
        "lte" => order.is_some_and(Ordering::is_le),
        "in" => items(operand).any(|each| same(found, each)),
        _ => found.as_str().is_some_and(|found| found.starts_with(text(operand))),
    }
}

/// The result of `list`, `page`, `query` or `count`.
fn listing(method: &str, table: &Table, request: &Value) -> Result<Value> {
    let is_wanted = |key: &str, value: &Value| {
        key.starts_with(text(&request["prefix"])) && is_match(value, &request["where"])
    };
    let mut items: Vec<_> = table
        .iter()
        .filter(|(key, value)| is_wanted(key, value))
        .map(|(key, value)| json!({ "key": key, "id": key, "value": value }))
        .collect();
    match method {
        "count" => return Ok(items.len().into()),
        "list" => return Ok(items.into()),
        _ => {}
    }

    let order = |a: &Value, b: &Value| compare(a, b, entries(&request["orderBy"]).next());
    items.sort_by(order);
    // A cursor is the last item given, so a handler may delete as it goes.
    if let Some(cursor) = request["cursor"].as_str() {
        let last = serde_json::from_str(cursor)?;
        items.retain(|item| order(item, &last).is_gt());
    }
    let limit = request["limit"].as_u64().unwrap_or(100) as usize;
    let has_more = items.len() > limit;
    items.truncate(limit);
    Ok(json!({ "items": items, "cursor": items.last().filter(|_| has_more).map(Value::to_string) }))
}

/// The order in which every store sorts records.
fn compare(a: &Value, b: &Value, order_by: Option<(&String, &Value)>) -> Ordering {
    fn rank<'a>(item: &'a Value, field: Option<&String>) -> (u8, f64, &'a str, &'a str) {
        let id = text(&item["id"]);
        match field.and_then(|field| item["value"].get(field)) {
            Some(Value::Null) => (1, 0.0, "", id),
            Some(Value::Bool(flag)) => (2, u8::from(*flag).into(), "", id),
            Some(Value::Number(number)) => (3, number.as_f64().unwrap_or_default(), "", id),
            Some(Value::String(text)) => (4, 0.0, text, id),
            _ => (0, 0.0, "", id),
        }
    }

    let (field, direction) = order_by.unzip();
    let order = rank(a, field).partial_cmp(&rank(b, field)).expect("JSON has no NaN");
    if direction.is_some_and(|direction| direction == "desc") { order.reverse() } else { order }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn unanswered(method: &str, what: &str) -> Error {
    let message = format!("Use `TestContext::{method}` to answer {what}.");
    Error::new(ErrorCode::NotImplemented, message)
}
