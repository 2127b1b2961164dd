//! Locking, for threads other than the audio thread.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks despite poisoning: a panic in the editor must not stop the project from being saved.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
