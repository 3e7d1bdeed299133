//! Runs the grammar over one statement, within the limits.
//!
//! Nothing can interrupt pest. So it gets a short window of the text first, which holds nearly every statement. Longer
//! windows are parsed on a thread of their own while the caller watches the limits. A thread that is given up on ends
//! with its window.

use std::ops::Range;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::grammar::Production;
use super::lexer::Place;
use super::pairs::{self, Node, Parse};
use super::token::Class;
use crate::budget::{Budget, Limit};

const SHORT_WINDOW: usize = 1 << 15;
const FIRST_LONG_WINDOW: usize = 1 << 22;
const GROWTH: usize = 4;
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// The pairs of a rule that reads up to the next stop at most.
pub(super) fn parse<'a, R: Production>(rule: R, place: Place<'a>, budget: &'a Budget) -> Result<Parse<'a, R>, Limit> {
    let text = place.text.as_str();
    let mut length = SHORT_WINDOW;
    loop {
        let window = place.offset..text.floor_char_boundary(place.offset.saturating_add(length));
        let is_all = window.end == text.len();
        let nodes = if length > SHORT_WINDOW {
            on_a_thread(rule, place, window.clone(), budget)?
        } else if is_all || text[window.clone()].contains(['.', '?']) {
            pairs::nodes(rule, text, window.clone())
        } else {
            Vec::new()
        };
        budget.spend(nodes.len())?;
        if is_all || ends_within(&nodes, &text[..window.end]) {
            return Ok(Parse::new(nodes, place, budget));
        }
        length = length.saturating_mul(GROWTH).max(FIRST_LONG_WINDOW);
    }
}

/// Whether more text could not change the pairs. A quote or a comment that the window cuts off lets the grammar reach
/// no stop, and whether a mark is a stop shows by the next visible character.
fn ends_within<R: Production>(nodes: &[Node<R>], text: &str) -> bool {
    let Some(last) = nodes.last() else { return false };
    last.rule.class() == Class::Stop && text[last.end as usize..].bytes().any(|byte| byte.is_ascii_graphic())
}

fn on_a_thread<R: Production>(
    rule: R,
    place: Place<'_>,
    window: Range<usize>,
    budget: &Budget,
) -> Result<Vec<Node<R>>, Limit> {
    let (sender, receiver) = mpsc::channel();
    let work = {
        let text = place.text.clone();
        let window = window.clone();
        move || _ = sender.send(pairs::nodes(rule, &text, window))
    };
    if std::thread::Builder::new().spawn(work).is_err() {
        // Where the system has no thread to give, a late answer is better than none.
        return Ok(pairs::nodes(rule, place.text, window));
    }
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(nodes) => return Ok(nodes),
            Err(RecvTimeoutError::Timeout) => budget.poll()?,
            Err(RecvTimeoutError::Disconnected) => panic!("the parser's thread has panicked"),
        }
    }
}
