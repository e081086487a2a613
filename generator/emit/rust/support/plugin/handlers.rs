//! Finds the methods that a plugin implements, and runs them on JSON.
//!
//! A default method of [`Plugin`] returns [`Unhandled`], and a plugin's own returns some other
//! future. So the types tell which hooks it handles, and there is no list to keep in step.

// A catalog may have no hook that needs `value`, `nothing` or `add`.
#![allow(dead_code)]

use std::any::TypeId;
use std::future::ready;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value};

use super::link::Answer;
use super::{Context, Plugin};
use crate::{Error, ErrorCode, Hook, Kind, Result};

/// What a method gives that the plugin does not implement.
pub(super) struct Unhandled<T>(PhantomData<fn() -> T>);

impl<T> Unhandled<T> {
    pub(super) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T> Future for Unhandled<T> {
    type Output = Result<T>;

    fn poll(self: Pin<&mut Self>, _: &mut task::Context<'_>) -> Poll<Result<T>> {
        let message = "The plugin does not implement this method.";
        Poll::Ready(Err(Error::new(ErrorCode::NotImplemented, message)))
    }
}

pub(super) type Run = Pin<Box<dyn Future<Output = Answer> + Send>>;
type Handler<P> = Box<dyn Fn(Arc<P>, Context, Option<Value>) -> Run + Send + Sync>;

/// A plugin's handlers, in the order of its manifest.
pub(super) struct Handlers<P> {
    hooks: Vec<&'static str>,
    handlers: Vec<Handler<P>>,
    /// Why the plugin cannot be served, if it cannot.
    problem: Option<String>,
}

impl<P: Plugin> Handlers<P> {
    pub(super) fn new() -> Self {
        Self { hooks: Vec::new(), handlers: Vec::new(), problem: None }
    }

    /// Adds `run`, unless `_method` is the default one. Only the type of `_method` is used.
    pub(super) fn add<H, I, T, M, R>(
        &mut self,
        _hook: H,
        _method: fn(&'static P, &'static Context, I) -> M,
        run: impl Fn(Arc<P>, Context, I) -> R + Send + Sync + 'static,
    ) where
        H: Hook,
        I: DeserializeOwned,
        T: 'static,
        M: Future<Output = Result<T>> + 'static,
        R: Future<Output = Answer> + Send + 'static,
    {
        // A size is known at compile time, and a `TypeId` is not. Testing it first means that no
        // code is built for the hooks that are not handled. An `async fn` always has a size.
        if const { size_of::<M>() > 0 } {
            self.hooks.push(H::NAME);
            self.handlers.push(Box::new(move |plugin, ctx, input| {
                let is_absent = input.is_none();
                match from_value(input.unwrap_or_default()) {
                    Ok(input) if is_absent && H::KIND == Kind::Filter => {
                        Box::pin(absent_for_null(run(plugin, ctx, input)))
                    }
                    Ok(input) => Box::pin(run(plugin, ctx, input)),
                    Err(cause) => Box::pin(ready(Err(unfit_input(H::NAME, &cause)))),
                }
            }));
        } else if TypeId::of::<M>() != TypeId::of::<Unhandled<T>>() {
            self.problem = Some(format!("Write the method for {} as an `async fn`.", H::NAME));
        }
    }

    /// Adds a handler for each of the manifest's open hooks, and gives the names of the others.
    pub(super) fn finish(&mut self, open_hooks: usize) -> Result<&[&'static str], String> {
        if open_hooks > 0 && is_default(P::open_hook) {
            return Err("The manifest lists open hooks, but `open_hook` is not implemented.".into());
        }
        for _ in 0..open_hooks {
            self.handlers.push(Box::new(|plugin, ctx, input| {
                Box::pin(async move { plugin.open_hook(&ctx, input).await })
            }));
        }
        self.problem.take().map_or(Ok(&self.hooks), Err)
    }

    pub(super) fn get(&self, key: usize) -> Option<&Handler<P>> {
        self.handlers.get(key)
    }
}

fn is_default<P, M: 'static>(_: fn(&'static P, &'static Context, Option<Value>) -> M) -> bool {
    TypeId::of::<M>() == TypeId::of::<Unhandled<Option<Value>>>()
}

/// A filter that was given no value saw null. If it returns that, there is still no value.
async fn absent_for_null(run: impl Future<Output = Answer>) -> Answer {
    Ok(run.await?.filter(|value| !value.is_null()))
}

fn unfit_input(hook: &str, cause: &serde_json::Error) -> Error {
    Error::other(format!("The input of {hook} does not fit its Rust type: {cause}."))
}

/// The answer of a handler that has a result.
pub(super) fn value(result: impl Serialize) -> Answer {
    Ok(Some(serde_json::to_value(result)?))
}

/// The answer of a handler that has none.
pub(super) fn nothing((): ()) -> Answer {
    Ok(None)
}

/// Defines `handlers_of` from rows of `method(input): Marker => answer`.
macro_rules! handlers {
    ($($method:ident($($input:ident)?): $hook:ident => $answer:ident,)*) => {
        #[allow(unused_mut, unused_parens, clippy::let_and_return)]
        pub(super) fn handlers_of<P: Plugin>() -> super::handlers::Handlers<P> {
            let mut handlers = super::handlers::Handlers::<P>::new();
            $(handlers.add(
                $crate::hooks::$hook,
                |plugin, ctx, ($($input)?)| Plugin::$method(plugin, ctx $(, $input)?),
                |plugin, ctx, ($($input)?)| async move {
                    super::handlers::$answer(Plugin::$method(&*plugin, &ctx $(, $input)?).await?)
                },
            );)*
            handlers
        }
    };
}

pub(super) use handlers;
