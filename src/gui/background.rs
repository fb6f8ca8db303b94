//! One thread that does slow tasks in the order in which they were given, such as stopping a client
//! or writing the settings. The order keeps a later write of a file from being overtaken.

use crossbeam_channel::Sender;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

type Task = Box<dyn FnOnce() + Send>;

static TASKS: LazyLock<Sender<Task>> = LazyLock::new(|| {
    let (sender, tasks) = crossbeam_channel::unbounded::<Task>();
    // A task that panics must not take the later ones with it.
    let run_each = || tasks.into_iter().for_each(|task| _ = catch_unwind(AssertUnwindSafe(task)));
    _ = std::thread::Builder::new().name("background".into()).spawn(run_each);
    sender
});

/// If the thread could not be started, the task runs at once.
pub fn run(task: impl FnOnce() + Send + 'static) {
    TASKS.send(Box::new(task)).unwrap_or_else(|unsent| unsent.0());
}

/// Drops `value` on the background thread, since the destructor of a client or a host waits.
pub fn discard(value: impl Send + 'static) {
    run(move || drop(value));
}

/// Waits for the tasks so far. Never call it from a window.
pub fn wait() {
    let (done, finished) = crossbeam_channel::bounded::<()>(0);
    discard(done);
    _ = finished.recv();
}
