//! Ctrl-C and SIGTERM. SIGHUP is left alone, so that `nohup` works.

use super::Exit;
use signal_hook::{consts, flag};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

struct Flags {
    exit_at_once: Arc<AtomicBool>,
    received: Arc<AtomicBool>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags {
        exit_at_once: Arc::new(true.into()),
        received: Arc::default(),
    };
    // Where a handler cannot be set, the signal just keeps its usual effect.
    for signal in [consts::SIGINT, consts::SIGTERM] {
        let status = Exit::Interrupted as i32;
        let _ =
            flag::register_conditional_shutdown(signal, status, Arc::clone(&flags.exit_at_once));
        let _ = flag::register(signal, Arc::clone(&flags.received));
    }
    // Once this is caught, a limit on file size is an error from `write`, like a full disk.
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
    flags
});

/// From now on a signal ends the process, with the status for an interruption.
pub(super) fn exit_on_signal() {
    FLAGS.received.store(false, SeqCst);
    FLAGS.exit_at_once.store(true, SeqCst);
}

/// From now on a signal is only noted, for a command that has work to save.
pub(super) fn defer() {
    FLAGS.exit_at_once.store(false, SeqCst);
}

pub(super) fn received() -> bool {
    FLAGS.received.load(SeqCst)
}
