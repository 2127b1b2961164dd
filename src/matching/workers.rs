//! Spreads jobs over threads, reports progress, and stops on request.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::{panic, thread};

use atomic_float::AtomicF32;

/// The search was told to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

/// What a search shares with the thread that watches it.
#[derive(Default)]
pub(crate) struct Progress {
    done: AtomicF32,
    stop: AtomicBool,
}

impl Progress {
    /// The fraction of the search that is done.
    pub fn done(&self) -> f32 {
        self.done.load(Relaxed).min(1.0)
    }

    /// The search returns [`Stopped`] within the time of a few renders.
    pub fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    pub(super) fn check(&self) -> Result<(), Stopped> {
        if self.stop.load(Relaxed) { Err(Stopped) } else { Ok(()) }
    }
}

/// Runs jobs on scoped threads rather than a pool: a host may unload the plugin as soon as a search
/// has returned.
#[derive(Clone, Copy)]
pub(super) struct Workers<'a> {
    threads: usize,
    progress: &'a Progress,
}

impl<'a> Workers<'a> {
    pub fn new(threads: usize, progress: &'a Progress) -> Self {
        Self { threads, progress }
    }

    /// Workers with one thread, for use inside a job, when the other threads are already busy.
    pub fn serial(self) -> Self {
        Self { threads: 1, ..self }
    }

    pub fn check(self) -> Result<(), Stopped> {
        self.progress.check()
    }

    /// Counts another `fraction` of the whole search as done.
    pub fn advance(self, fraction: f32) {
        self.progress.done.fetch_add(fraction, Relaxed);
    }

    /// Runs `job` on every item, and returns the results in the items' order. Together the jobs
    /// count as this `fraction` of the whole search.
    pub fn map<I: Sync, O: Send>(
        self,
        items: &[I],
        fraction: f32,
        job: impl Fn(&I) -> Result<O, Stopped> + Sync,
    ) -> Result<Vec<O>, Stopped> {
        let next = AtomicUsize::new(0);
        let work = || {
            let mut results = Vec::new();
            loop {
                let index = next.fetch_add(1, Relaxed);
                let Some(item) = items.get(index) else { return Ok(results) };
                self.check()?;
                results.push((index, job(item)?));
                self.advance(fraction / items.len() as f32);
            }
        };
        let mut results =
            thread::scope(|scope| {
                // Where the system refuses a thread, the others do its jobs.
                let others: Vec<_> = (1..self.threads.min(items.len()))
                    .filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok())
                    .collect();
                let mut lists = vec![work()];
                lists.extend(others.into_iter().map(|other| {
                    other.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
                }));
                let lists = lists.into_iter().collect::<Result<Vec<_>, Stopped>>()?;
                Ok(lists.into_iter().flatten().collect::<Vec<_>>())
            })?;
        results.sort_by_key(|&(index, _)| index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }
}
