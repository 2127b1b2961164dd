//! Gets a window's first frame drawn on X11.
//!
//! baseview 0.4 asks the server when to draw, but listens for the answer only once its window is
//! mapped. If anything wants a repaint before that, the answer is lost and the window stays blank
//! for good. Asking again on its behalf brings another, and it ignores those that it does not need.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use x11rb::protocol::present::ConnectionExt;
use x11rb::rust_connection::RustConnection;

const INTERVAL: Duration = Duration::from_millis(50);
/// The serial number of baseview's first request.
const FIRST_SERIAL: u32 = 0;

/// Requests a frame notification from the X server at intervals, until it is dropped.
pub struct FirstFrameRequester(Option<(Sender<()>, JoinHandle<Option<()>>)>);

impl FirstFrameRequester {
    pub fn start(id: u32) -> Option<Self> {
        let (stop, stopped) = mpsc::channel();
        let ask = move || {
            let (server, _) = RustConnection::connect(None).ok()?;
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                server.present_notify_msc(id, FIRST_SERIAL, 0, 1, 0).ok()?.check().ok()?;
            }
            Some(())
        };
        Some(Self(Some((stop, thread::Builder::new().spawn(ask).ok()?))))
    }
}

impl Drop for FirstFrameRequester {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            thread.join().ok();
        }
    }
}
