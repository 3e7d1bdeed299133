//! The keys that act at once after an answer.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustyline::{Cmd, ConditionalEventHandler, Event, EventContext, KeyCode, KeyEvent, Modifiers, RepeatCount};

/// What the user wants after an answer.
#[derive(Clone, Copy)]
pub(super) enum Reply {
    Next,
    All,
    Stop,
}

#[derive(Clone, Copy, Default)]
enum State {
    /// Keys are for typing.
    #[default]
    Idle,
    Awaited,
    Given(Reply),
}

/// A handle, of which the editor has one.
#[derive(Clone, Default)]
pub(super) struct ReplyKeys(Arc<Mutex<State>>);

impl ReplyKeys {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets a reply end the next line, as its first key.
    pub fn expect(&self) {
        *self.state() = State::Awaited;
    }

    /// The reply that ended the line, if one did.
    pub fn take(&self) -> Option<Reply> {
        match std::mem::take(&mut *self.state()) {
            State::Given(reply) => Some(reply),
            State::Idle | State::Awaited => None,
        }
    }
}

impl ConditionalEventHandler for ReplyKeys {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        let mut state = self.state();
        if !matches!(*state, State::Awaited) || !context.line().is_empty() {
            return None;
        }
        *state = State::Given(match *event.get(0)? {
            KeyEvent(KeyCode::Char(';' | ' ') | KeyCode::Tab, Modifiers::NONE) => Reply::Next,
            KeyEvent(KeyCode::Char('a'), Modifiers::NONE) => Reply::All,
            KeyEvent(KeyCode::Char('.') | KeyCode::Enter, Modifiers::NONE) => Reply::Stop,
            // Ctrl-D too stops only the query.
            KeyEvent(KeyCode::Char('C' | 'D' | 'J'), Modifiers::CTRL) => Reply::Stop,
            _ => return None,
        });
        Some(Cmd::AcceptLine)
    }
}
