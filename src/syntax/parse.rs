//! Runs the grammar over one statement, within the limits.
//!
//! Nothing can interrupt pest. So it gets a short window of the text first, which holds nearly every statement. Longer
//! windows are parsed on a thread of their own while the caller watches the limits. A thread that is given up on ends
//! with its window.

use std::ops::Range;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::grammar::Production;
use super::lexer::{self, Place};
use super::pairs::{self, Node, Parse};
use super::token::Class;
use crate::budget::{Budget, Limit};

const SHORT_WINDOW: usize = 1 << 14;
const FIRST_LONG_WINDOW: usize = 1 << 22;
const GROWTH: usize = 4;
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// The pairs of a rule that matches every text, up to its next stop at most.
pub(super) fn parse<'a, R: Production>(rule: R, place: Place<'a>, budget: &'a Budget) -> Result<Parse<'a, R>, Limit> {
    let text = place.text.as_str();
    let mut length = SHORT_WINDOW;
    loop {
        let window = place.offset..text.floor_char_boundary(place.offset.saturating_add(length));
        let is_all = window.end == text.len();
        let nodes = if length > SHORT_WINDOW {
            on_a_thread(rule, place, window.clone(), budget)?
        } else if is_all || text[window.clone()].contains(['.', '?']) {
            pairs::nodes(rule, text, window.clone())?
        } else {
            Vec::new()
        };
        budget.spend(nodes.len())?;
        if is_all || ends_within(&nodes, place, window, budget)? {
            return Ok(Parse::new(nodes, place, budget));
        }
        length = length.saturating_mul(GROWTH).max(FIRST_LONG_WINDOW);
    }
}

/// Whether the statement ends in the window, so that more text could not change its pairs.
fn ends_within<R: Production>(
    nodes: &[Node<R>],
    place: Place<'_>,
    window: Range<usize>,
    budget: &Budget,
) -> Result<bool, Limit> {
    let end = match nodes.last() {
        Some(last) if last.rule.class() == Class::Stop => last.end,
        // The grammar has halted early: at a mistake, or at a quote or a comment that the window cuts off.
        Some(last) if (last.end as usize) < window.start + window.len() / 2 => {
            lexer::tokens::<R>(place, budget)?.last().map_or(last.end, |token| token.span.end)
        }
        _ => return Ok(false),
    };
    // Whether a mark is a stop shows by the next visible character.
    let rest = place.text.get(end as usize..window.end).unwrap_or_default();
    Ok(rest.bytes().any(|byte| byte.is_ascii_graphic()))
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
        return pairs::nodes(rule, place.text, window);
    }
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(nodes) => return nodes,
            Err(RecvTimeoutError::Timeout) => budget.poll()?,
            Err(RecvTimeoutError::Disconnected) => panic!("the parser's thread has panicked"),
        }
    }
}
