use std::any::Any;
use std::collections::HashMap;
use std::future::poll_fn;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, mpsc};
use std::task::Poll;

use serde::Deserialize;
use serde_json::Value;
use tokio::runtime::{Builder, Handle};
use tokio::task::AbortHandle;

use super::context::Host;
use super::handlers::{Handlers, Run};
use super::link::{Answer, Event, Link, Responder, lock};
use super::methods::handlers_of;
use super::{Context, Dispatch, Plugin};
use crate::json::{check_integers, present};
use crate::{Error, ErrorCode};

/// Serves a plugin to the host that started this program, until the host lets it go.
///
/// Call it from `main`. It blocks, and runs the handlers on a Tokio runtime of its own. On Unix,
/// whatever the program prints from then on goes to the host's log.
pub fn serve_stdio<P: Plugin>(plugin: P) -> io::Result<()> {
    let (input, output) = take_stdio()?;
    // A debug build needs more than the usual stack to read the deepest value that a host allows.
    let runtime = Builder::new_multi_thread().enable_all().thread_stack_size(8 << 20).build()?;
    let entered = runtime.enter();

    let manifest = plugin.manifest();
    let mut handlers = handlers_of::<P>();
    let hooks = handlers.finish(manifest.open_hook_count());
    let manifest = hooks.and_then(|hooks| manifest.into_json(hooks));
    let server = Server {
        plugin: Arc::new(plugin),
        manifest: manifest.map_err(|problem| Error::new(ErrorCode::InvalidPlugin, problem)),
        handlers: Arc::new(handlers),
        link: Link::new(output),
        runs: Arc::default(),
        runtime: runtime.handle().clone(),
    };
    let result = server.read(BufReader::new(input));
    server.close();

    drop(entered);
    runtime.shutdown_background();
    result
}

/// The start of a message. It can be read even where the rest cannot.
#[derive(Deserialize)]
struct Head {
    r#type: String,
    id: u64,
}

/// Any message of the host.
#[derive(Deserialize)]
struct Message {
    r#type: String,
    id: u64,
    key: Option<usize>,
    context: Option<Dispatch>,
    request: Option<u64>,
    #[serde(default, deserialize_with = "present", alias = "input", alias = "result")]
    value: Option<Value>,
    error: Option<Error>,
}

struct Server<P> {
    plugin: Arc<P>,
    manifest: Result<Value, Error>,
    handlers: Arc<Handlers<P>>,
    link: Arc<Link>,
    /// The handlers that are under way, by the id of the host's request.
    runs: Arc<Mutex<HashMap<u64, AbortHandle>>>,
    runtime: Handle,
}

impl<P: Plugin> Server<P> {
    fn read(&self, input: impl BufRead) -> io::Result<()> {
        for line in input.split(b'\n') {
            let line = line?;
            let mut json = serde_json::Deserializer::from_slice(&line);
            // The host bounds the depth of a value, at a little more than serde_json does.
            json.disable_recursion_limit();
            match Message::deserialize(&mut json) {
                Ok(message) if message.r#type == "close" => break,
                Ok(message) => self.receive(message),
                Err(cause) => self.refuse(&line, &cause),
            }
        }
        Ok(())
    }

    fn receive(&self, message: Message) {
        let Message { r#type, id, key, context, request, value, error } = message;
        let responder = || Responder::new(&self.link, id);
        match (r#type.as_str(), key.zip(context), request) {
            ("handle", Some((key, dispatch)), _) => {
                let ctx = Context::new(dispatch, Host::Linked(Arc::clone(&self.link), id));
                self.start(id, self.run(key, ctx, value), responder());
            }
            ("answer", ..) => self.link.deliver(id, Event::Answer(error.map_or(Ok(value), Err))),
            ("update", _, Some(request)) => {
                self.link.deliver(request, Event::Update(value, responder()));
            }
            ("manifest", ..) => {
                // The host's check for a stuck program, which one with no free worker is.
                let (responder, manifest) = (responder(), self.manifest.clone());
                self.runtime.spawn(async move { responder.answer(manifest.map(Some)) });
            }
            ("cancel", ..) => {
                let run = lock(&self.runs).remove(&id);
                run.inspect(AbortHandle::abort);
            }
            (other, ..) => responder().answer(invalid(format!("Cannot serve this `{other}`."))),
        }
    }

    /// Fails the request that a message belongs to, such as one with half of a surrogate pair.
    fn refuse(&self, line: &[u8], cause: &serde_json::Error) {
        let Ok(Head { r#type, id }) = serde_json::from_slice(line) else { return };
        let failure = Err(Error::other(format!("Rust cannot read the host's message: {cause}.")));
        match r#type.as_str() {
            "answer" => self.link.deliver(id, Event::Answer(failure)),
            _ => Responder::new(&self.link, id).answer(failure),
        }
    }

    fn run(&self, key: usize, ctx: Context, input: Option<Value>) -> Run {
        let (handlers, plugin) = (Arc::clone(&self.handlers), Arc::clone(&self.plugin));
        Box::pin(async move {
            match handlers.get(key) {
                Some(handler) => {
                    let result = handler(plugin, ctx, input).await?;
                    check_integers(&result)?;
                    Ok(result)
                }
                None => invalid(format!("The plugin has no handler {key}.")),
            }
        })
    }

    fn start(&self, id: u64, run: Run, responder: Responder) {
        let runs = Arc::clone(&self.runs);
        // The lock is held until the run is on record, since it may end at once.
        let mut under_way = lock(&self.runs);
        let task = self.runtime.spawn(async move {
            responder.answer(catch_panic(run).await);
            lock(&runs).remove(&id);
        });
        under_way.insert(id, task.abort_handle());
    }

    /// Stops what is under way, and waits for the plugin's teardown.
    fn close(self) {
        let runs = std::mem::take(&mut *lock(&self.runs));
        runs.values().for_each(AbortHandle::abort);
        self.link.close();
        // `block_on` would panic in a `main` that has a runtime of its own.
        let (finished, wait) = mpsc::channel::<()>();
        self.runtime.spawn(async move {
            self.plugin.teardown().await;
            drop(self.plugin);
            drop(finished);
        });
        let _ = wait.recv();
    }
}

fn invalid(message: String) -> Answer {
    Err(Error::new(ErrorCode::InvalidParams, message))
}

/// A panic fails its own run, and no other.
async fn catch_panic(mut run: Run) -> Answer {
    poll_fn(|task| {
        catch_unwind(AssertUnwindSafe(|| run.as_mut().poll(task))).unwrap_or_else(|panic| {
            let message = format!("The handler panicked: {}", panic_message(&*panic));
            Poll::Ready(Err(Error::other(message)))
        })
    })
    .await
}

fn panic_message(panic: &(dyn Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

type Stdio = (Box<dyn Read>, Box<dyn Write + Send>);

/// Takes stdin and stdout for the protocol alone. What else prints, in this program or in one that
/// it starts, then writes to stderr, and what else reads finds nothing.
#[cfg(unix)]
fn take_stdio() -> io::Result<Stdio> {
    use std::fs::File;
    use std::os::fd::{AsFd, AsRawFd};

    let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let empty = File::open("/dev/null")?;
    for (from, to) in [(empty.as_raw_fd(), 0), (2, 1)] {
        // SAFETY: `dup2` touches no memory, and leaves both descriptors open.
        if unsafe { libc::dup2(from, to) } < 0 {
            return Err(io::Error::last_os_error());
        }
    }
    Ok((Box::new(input), Box::new(output)))
}

/// Shares stdout. The host logs the lines that are not messages.
#[cfg(not(unix))]
fn take_stdio() -> io::Result<Stdio> {
    struct OwnLines;

    impl Write for OwnLines {
        /// Ends whatever line a `print!` has begun.
        fn write(&mut self, line: &[u8]) -> io::Result<usize> {
            io::stdout().write_all(&[b"\n", line].concat()).map(|()| line.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            io::stdout().flush()
        }
    }

    Ok((Box::new(io::stdin()), Box::new(OwnLines)))
}
