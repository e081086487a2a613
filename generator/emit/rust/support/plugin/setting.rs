use std::marker::PhantomData;

use serde_json::Value;

use crate::Object;

/// One setting that a plugin declares. `T` is the type of its value.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Setting<T> {
    pub(super) fields: Object,
    value: PhantomData<T>,
}

impl<T: Into<Value>> Setting<T> {
    fn of(name: &str) -> Self {
        Self { fields: Object::new(), value: PhantomData }.with("type", name)
    }

    fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.fields.insert(key.to_owned(), value.into());
        self
    }

    /// Its label in a form.
    pub fn title(self, title: &str) -> Self {
        self.with("title", title)
    }

    /// What it is for.
    pub fn description(self, description: &str) -> Self {
        self.with("description", description)
    }

    /// What `get` gives until the tenant sets a value.
    pub fn default(self, value: impl Into<T>) -> Self {
        self.with("default", value.into())
    }

    /// The only values that it may have.
    pub fn one_of(self, values: impl IntoIterator<Item = impl Into<T>>) -> Self {
        self.with("enum", values.into_iter().map(Into::<T>::into).collect::<Value>())
    }

    /// The plugin needs a value. `get` still gives `None` until there is one.
    pub fn required(self) -> Self {
        self.with("required", true)
    }
}

impl Setting<bool> {
    /// A switch.
    pub fn boolean() -> Self {
        Self::of("boolean")
    }
}

impl Setting<String> {
    /// Text.
    pub fn string() -> Self {
        Self::of("string")
    }

    /// It is stored encrypted, and only the plugin can read it.
    pub fn secret(self) -> Self {
        self.with("secret", true)
    }

    /// The fewest characters that it may have.
    pub fn min_length(self, length: usize) -> Self {
        self.with("minLength", length)
    }

    /// The most characters that it may have.
    pub fn max_length(self, length: usize) -> Self {
        self.with("maxLength", length)
    }

    /// A JavaScript regular expression that it must match.
    pub fn pattern(self, pattern: &str) -> Self {
        self.with("pattern", pattern)
    }

    /// `email`, `hostname`, `uri`, `url`, `uuid`, `date` or `date-time`.
    pub fn format(self, format: &str) -> Self {
        self.with("format", format)
    }
}

macro_rules! numeric {
    ($(#[$docs:meta])* $constructor:ident: $number:ty) => {
        impl Setting<$number> {
            $(#[$docs])*
            pub fn $constructor() -> Self {
                Self::of(stringify!($constructor))
            }

            /// The lowest value that it may have.
            pub fn minimum(self, bound: $number) -> Self {
                self.with("minimum", bound)
            }

            /// The highest value that it may have.
            pub fn maximum(self, bound: $number) -> Self {
                self.with("maximum", bound)
            }

            /// It must be above this.
            pub fn exclusive_minimum(self, bound: $number) -> Self {
                self.with("exclusiveMinimum", bound)
            }

            /// It must be below this.
            pub fn exclusive_maximum(self, bound: $number) -> Self {
                self.with("exclusiveMaximum", bound)
            }
        }
    };
}

numeric! {
    /// A whole number.
    integer: i64
}

numeric! {
    /// Any number.
    number: f64
}
