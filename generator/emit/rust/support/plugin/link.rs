//! The plugin's end of the guest protocol: requests and answers in both directions.

use std::collections::HashMap;
use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use crate::{Error, ErrorCode, Object, Result};

/// A result, or none: absent is not null.
pub(super) type Answer = Result<Option<Value>>;

/// Gives the value that is to follow the current one. Only an `update` request calls it.
pub(super) type Update<'a> = &'a mut (dyn FnMut(Option<Value>) -> Answer + Send);

/// What the host says about one of the plugin's requests.
pub(super) enum Event {
    Answer(Answer),
    /// It asks for the value that is to follow this one.
    Update(Option<Value>, Responder),
}

pub(super) struct Link {
    output: Mutex<Box<dyn Write + Send>>,
    last_id: AtomicU64,
    /// `None` once the host has gone.
    pending: Mutex<Option<HashMap<u64, UnboundedSender<Event>>>>,
}

/// No lock here guards anything that a panic could leave half done.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The fields of a message, from something that serializes as an object.
pub(super) fn fields(value: impl Serialize) -> Result<Object> {
    Ok(serde_json::from_value(serde_json::to_value(value)?)?)
}

impl Link {
    pub(super) fn new(output: Box<dyn Write + Send>) -> Arc<Self> {
        let pending = Mutex::new(Some(HashMap::new()));
        Arc::new(Self { output: Mutex::new(output), last_id: AtomicU64::new(0), pending })
    }

    pub(super) fn send(&self, kind: &str, id: u64, fields: &Object) {
        /// The host tells a message by these three keys, in this order.
        #[derive(Serialize)]
        struct Message<'a> {
            hookspec: u8,
            r#type: &'a str,
            id: u64,
            #[serde(flatten)]
            fields: &'a Object,
        }

        let message = Message { hookspec: 1, r#type: kind, id, fields };
        let mut line = serde_json::to_vec(&message).expect("JSON values always serialize");
        line.push(b'\n');
        // If the host has gone, the end of the input says so.
        let _ = lock(&self.output).write_all(&line);
    }

    /// Sends a request and waits for its answer. Dropping the future cancels the request.
    pub(super) async fn request(&self, kind: &str, fields: Object, update: Update<'_>) -> Answer {
        let closed = || Error::new(ErrorCode::TransportError, "The host has gone.");
        let id = self.last_id.fetch_add(1, Ordering::Relaxed) + 1;
        let (sender, mut events) = unbounded_channel();
        lock(&self.pending).as_mut().ok_or_else(closed)?.insert(id, sender);
        let _pending = CancelOnDrop { link: self, id };
        self.send(kind, id, &fields);
        loop {
            match events.recv().await.ok_or_else(closed)? {
                Event::Answer(answer) => return answer,
                Event::Update(current, responder) => {
                    let next = update(current);
                    let failure = next.as_ref().err().cloned();
                    responder.answer(next);
                    if let Some(error) = failure {
                        return Err(error);
                    }
                }
            }
        }
    }

    /// Hands an event to the request that it is about, if that is still waiting.
    pub(super) fn deliver(&self, id: u64, event: Event) {
        let sender = lock(&self.pending).as_mut().and_then(|pending| match event {
            Event::Answer(_) => pending.remove(&id),
            Event::Update(..) => pending.get(&id).cloned(),
        });
        if let Some(sender) = sender {
            let _ = sender.send(event);
        }
    }

    /// Fails every request, now and later.
    pub(super) fn close(&self) {
        lock(&self.pending).take();
    }
}

struct CancelOnDrop<'a> {
    link: &'a Link,
    id: u64,
}

impl Drop for CancelOnDrop<'_> {
    fn drop(&mut self) {
        let sender = lock(&self.link.pending).as_mut().and_then(|pending| pending.remove(&self.id));
        if sender.is_some() {
            self.link.send("cancel", self.id, &Object::new());
        }
    }
}

/// Answers one request of the host, exactly once. If it is dropped first, the answer is `Aborted`.
pub(super) struct Responder {
    link: Arc<Link>,
    id: u64,
    answer: Option<Answer>,
}

impl Responder {
    pub(super) fn new(link: &Arc<Link>, id: u64) -> Self {
        Self { link: Arc::clone(link), id, answer: None }
    }

    pub(super) fn answer(mut self, answer: Answer) {
        self.answer = Some(answer);
    }
}

impl Drop for Responder {
    fn drop(&mut self) {
        let aborted = || Err(Error::new(ErrorCode::Aborted, "The plugin stopped the handler."));
        let field = match self.answer.take().unwrap_or_else(aborted) {
            Ok(result) => result.map(|result| ("result".to_owned(), result)),
            Err(error) => Some(("error".to_owned(), json!(error))),
        };
        self.link.send("answer", self.id, &field.into_iter().collect());
    }
}
