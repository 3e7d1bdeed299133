//! Ctrl-C, and the signals that end the process. None of them ends it while a temporary file has a name.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const INTERRUPTED: i32 = 130;

/// Whoever ends the process takes this first.
static ENDING: Mutex<()> = Mutex::new(());

/// What Ctrl-C does when the work under way has been interrupted already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SecondInterrupt {
    EndsProcess,
    DoesNothing,
}

/// Until the guard is dropped, a signal that would end the process waits.
pub fn postpone() -> MutexGuard<'static, ()> {
    ENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The first Ctrl-C ends the work under way with a verdict.
fn on_interrupt(interrupt: &AtomicBool, second: SecondInterrupt) {
    if interrupt.swap(true, Ordering::Relaxed) && second == SecondInterrupt::EndsProcess {
        let _ending = postpone();
        std::process::exit(INTERRUPTED);
    }
}

/// Hands the signals to a thread of their own. It must come before any other thread, since those inherit the mask.
#[cfg(unix)]
pub fn listen(interrupt: Arc<AtomicBool>, second: SecondInterrupt) {
    use nix::sys::signal::{SigSet, Signal, raise};

    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT]);
    let _ = signals.thread_block();
    let listener = std::thread::Builder::new().stack_size(1 << 16).spawn(move || {
        while let Ok(signal) = signals.wait() {
            if signal == Signal::SIGINT {
                on_interrupt(&interrupt, second);
                continue;
            }
            // The signal gets its usual effect, which under `nohup` is none.
            let _ending = postpone();
            let received = SigSet::from(signal);
            let _ = received.thread_unblock();
            let _ = raise(signal);
            let _ = received.thread_block();
        }
    });
    if listener.is_err() {
        let _ = signals.thread_unblock();
    }
}

#[cfg(not(unix))]
pub fn listen(interrupt: Arc<AtomicBool>, second: SecondInterrupt) {
    let _ = ctrlc::set_handler(move || on_interrupt(&interrupt, second));
}
