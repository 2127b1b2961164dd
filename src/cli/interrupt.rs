//! Tidies up when the program is interrupted, and then lets it end as it would have.

use crate::storage::atomic;

/// Runs on a thread of its own, so it may lock and allocate. The process must end after it.
fn tidy_up() {
    #[cfg(feature = "standalone")]
    if let Err(problem) = super::play::memory::save() {
        super::terminal::error(problem);
    }
    // Leaking the lock keeps the other threads from beginning another file.
    std::mem::forget(atomic::remove_unfinished());
}

/// Call this before any thread is started: threads inherit the blocked signals.
#[cfg(unix)]
pub fn watch() {
    use std::{mem, ptr, thread};

    // SAFETY: zero is a valid value of both C structs, and every pointer is to a live local or null
    // where the call allows that.
    let signals = unsafe {
        let mut signals = mem::zeroed();
        libc::sigemptyset(&mut signals);
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action);
            // What `nohup` or a shell's `&` has set to be ignored stays ignored.
            if action.sa_sigaction != libc::SIG_IGN {
                libc::sigaddset(&mut signals, signal);
            }
        }
        signals
    };
    // SAFETY: the set is initialised, and the old mask is not asked for.
    let mask = move |how| unsafe { libc::pthread_sigmask(how, &signals, ptr::null_mut()) };
    mask(libc::SIG_BLOCK);
    let waiter = thread::Builder::new().spawn(move || {
        let mut signal = 0;
        // SAFETY: both pointers are to live locals.
        while unsafe { libc::sigwait(&signals, &mut signal) } != 0 {}
        tidy_up();
        // Dying of the signal, rather than exiting, is what stops a shell's loop too.
        // SAFETY: these calls take no pointers, and restore the default action.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            mask(libc::SIG_UNBLOCK);
            libc::raise(signal);
        }
    });
    if waiter.is_err() {
        mask(libc::SIG_UNBLOCK);
    }
}

/// Covers Ctrl+C, Ctrl+Break and closing the console.
#[cfg(windows)]
pub fn watch() {
    use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
    use windows_sys::core::BOOL;

    /// Returning false passes the event on to the default handler, which ends the process.
    extern "system" fn handler(_event: u32) -> BOOL {
        tidy_up();
        0
    }
    // SAFETY: the handler is a plain function, which lives as long as the process.
    unsafe { SetConsoleCtrlHandler(Some(handler), 1) };
}
