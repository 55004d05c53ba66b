//! Keys and snapshots, each read on a thread of its own so that neither holds up the other.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use super::keys::{self, Action};
use crate::error::Error;
use crate::run::{Reader, Snapshot};

const REFRESH: Duration = Duration::from_millis(200);

pub enum Message {
    Snapshot(Box<Snapshot>),
    Action(Action),
    Failed(Error),
}

/// Feeds `consume` until it returns.
pub fn with_messages<T>(reader: &mut Reader, consume: impl FnOnce(&Receiver<Message>) -> T) -> T {
    thread::scope(|scope| {
        // Bounded, so that snapshots do not pile up behind a stalled link.
        let (sender, messages) = mpsc::sync_channel(8);
        let (_while_consuming, consuming) = mpsc::channel();

        // Never joined: once the terminal is gone, crossterm's `read` does not return.
        let key_sender = sender.clone();
        thread::spawn(move || send_actions(&key_sender));
        scope.spawn(move || {
            let sending = AssertUnwindSafe(|| send_snapshots(reader, &sender, &consuming));
            if catch_unwind(sending).is_err() {
                let _ = sender.send(Message::Failed(Error::failure("the dashboard crashed")));
            }
        });
        consume(&messages)
    })
}

fn send_actions(sender: &SyncSender<Message>) {
    let failure = loop {
        match crossterm::event::read().map(|event| keys::action(&event)) {
            Ok(Some(action)) if sender.send(Message::Action(action)).is_err() => return,
            Ok(_) => {}
            Err(error) => break super::broken(error),
        }
    };
    let _ = sender.send(Message::Failed(failure));
}

/// Ends with the run, after which the dashboard costs nothing.
fn send_snapshots(reader: &mut Reader, sender: &SyncSender<Message>, consuming: &Receiver<()>) {
    while consuming.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
        let (message, is_last) = match reader.snapshot() {
            Ok(snapshot) => {
                let has_ended = snapshot.status.state.has_ended();
                (Message::Snapshot(Box::new(snapshot)), has_ended)
            }
            Err(error) => (Message::Failed(error), true),
        };
        if sender.send(message).is_err() || is_last {
            return;
        }
    }
}
