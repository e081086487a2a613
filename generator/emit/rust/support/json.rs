//! What serde needs, beyond its derives, to keep every value as it is.

// Most catalogs need only some of it.
#![allow(dead_code, unused_imports, unused_macros)]

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Number, Value};

use crate::{Error, ErrorCode};

/// Any JSON object.
pub type Object = serde_json::Map<String, Value>;

/// Reads a field that is there as `Some`, even if it is null.
pub(crate) fn present<'de, D, T>(deserializer: D) -> Result<Option<T>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de>,
{
    T::deserialize(deserializer).map(Some)
}

/// Reads a variant of an untagged enum only if writing it gives the same value. serde is lenient,
/// about null above all, and would otherwise settle for a variant that loses something.
pub(crate) fn exact<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: Serialize + DeserializeOwned,
{
    let value = Value::deserialize(deserializer)?;
    let variant = T::deserialize(&value).map_err(D::Error::custom)?;
    match serde_json::to_value(&variant) {
        Ok(written) if same(&written, &value) => Ok(variant),
        _ => Err(D::Error::custom("the variant cannot hold the whole value")),
    }
}

/// Equality as JSON has it, where `1` and `1.0` are one number.
pub(crate) fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| same(a, b)))
        }
        _ => a == b,
    }
}

/// Refuses an integer that the host would change, since it reads every number as an `f64`.
pub(crate) fn check_integers<'a>(values: impl IntoIterator<Item = &'a Value>) -> Result<(), Error> {
    values.into_iter().try_for_each(|value| match value {
        Value::Array(items) => check_integers(items),
        Value::Object(fields) => check_integers(fields.values()),
        Value::Number(number) if is_rounded(number) => {
            let message = format!("The host would round the integer {number}. Send it as text.");
            Err(Error::new(ErrorCode::InvalidParams, message))
        }
        _ => Ok(()),
    })
}

/// Rust and JavaScript both print an `f64` in the fewest digits, so a host's own integers pass.
fn is_rounded(number: &Number) -> bool {
    let float = number.as_f64().unwrap_or_default();
    !number.is_f64() && float.abs() >= 2f64.powi(53) && float.to_string() != number.to_string()
}

/// The value of a field of an object, which must have it.
pub(crate) fn tag_of<E: serde::de::Error>(object: &Value, key: &'static str) -> Result<Value, E> {
    object.get(key).cloned().ok_or_else(|| E::missing_field(key))
}

/// Implements `Deserialize` for a tagged enum whose variants keep the tag as a field of their own.
macro_rules! deserialize_by_tag {
    ($name:ident by $key:literal: $($tags:tt => $variant:ident,)+) => {
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D>(deserializer: D) -> std::result::Result<Self, D::Error>
            where
                D: serde::Deserializer<'de>,
            {
                use serde::de::Error;

                let object = <serde_json::Value as serde::Deserialize>::deserialize(deserializer)?;
                let tag = $crate::json::tag_of::<D::Error>(&object, $key)?;
                let is_among = |tags: serde_json::Value| {
                    tags.as_array().into_iter().flatten().any(|each| $crate::json::same(each, &tag))
                };
                $(if is_among(serde_json::json!($tags)) {
                    return serde_json::from_value(object).map(Self::$variant).map_err(Error::custom);
                })+
                Err(Error::custom(format_args!("unknown value {tag} of the field `{}`", $key)))
            }
        }
    };
}

pub(crate) use deserialize_by_tag;
