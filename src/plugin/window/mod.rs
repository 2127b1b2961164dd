//! The editor in a native window.
//!
//! On updating baseview 0.4.2 or egui-baseview 0.9, check each row, and delete what is no longer
//! needed.
//!
//! | upstream fault | workaround |
//! |---|---|
//! | All: keys lack their position, and capitals and signs such as plus are dropped | `key_router.rs`; partly, on macOS, `input.rs` |
//! | All: pasted text arrives as if it were typed | `input.rs` |
//! | All: the screen's size is not reported | `x11/screen.rs`, `win32/window_size.rs` |
//! | X11: a window stays blank if a repaint is asked for before it is mapped | `x11/first_frame.rs` |
//! | X11: keys that the editor passes on never reach the host | `x11/key_forwarding.rs` |
//! | X11: closing a window does not wait for its thread | `teardown.rs` |
//! | X11: auto-repeat looks like new keystrokes, and Ctrl shortcuts assume the US layout | `x11/key_forwarding.rs` |
//! | Windows: after a click, no key reaches the host | `win32/key_forwarding.rs` |
//! | Windows: on a scaled display, the VST3's first window is cropped | `win32/window_size.rs` |
//! | macOS 13 and older: opening a window crashes the host | `editor_support.rs` |

mod app;
pub mod editor_support;
mod input;
#[cfg(any(target_os = "linux", windows))]
mod key_router;
mod settings;
pub mod teardown;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF32;
use egui::Vec2;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{self, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, RepaintNotifier, baseview,
    create_egui_editor,
};

use crate::editor::{Editor, Host, size};
use crate::storage::library::Library;
use crate::sync::lock;
use app::App;
pub use input::key_capture;

/// Connects a window to the host, until the result is dropped.
type Connect = dyn Fn(GuiContext) -> Box<dyn Send> + Send;

/// The plugin's editor, as the framework sees it. It creates a new `EguiEditor` for each window,
/// because that type fixes its size before any project is loaded and never reports closing.
pub struct Window {
    shared: Arc<WindowState>,
    repaint: RepaintNotifier,
    connect: Box<Connect>,
}

/// State that outlives each window.
struct WindowState {
    host: Arc<dyn Host>,
    /// Created on the first frame, so that an instance that is never opened costs nothing.
    editor: Mutex<Option<Editor>>,
    /// The system's scale, as last known.
    scale: AtomicF32,
    /// The open window's size in logical pixels.
    size: Mutex<Option<Vec2>>,
}

impl WindowState {
    /// The size in logical pixels that the next window opens at: the project's, or else the user's
    /// last zoom, within the screen.
    fn opening_size(&self) -> Vec2 {
        let session = self.host.session();
        let wanted = match session.window {
            Some(_) => size::recalled(&session),
            None => size::DEFAULT * settings::zoom(&Library::user_folder()).unwrap_or(1.0),
        };
        let work_area = self.look_at_screen();
        size::fit(wanted, work_area.map(|pixels| pixels / self.scale.load(Relaxed)))
    }

    /// Returns the work area, in physical pixels, of the screen that a new window is likely to open
    /// on. On X11 this also learns the scale, which no host need give.
    fn look_at_screen(&self) -> Option<Vec2> {
        #[cfg(target_os = "linux")]
        {
            let screen = x11::Screen::connect()?;
            screen.scale().inspect(|&scale| self.scale.store(scale, Relaxed));
            screen.work_area(None)
        }
        #[cfg(windows)]
        {
            win32::work_area(None)
        }
        #[cfg(not(any(target_os = "linux", windows)))]
        {
            None
        }
    }
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Window {
    pub fn new<Connection: Send + 'static>(
        host: Arc<dyn Host>,
        repaint: RepaintNotifier,
        connect: impl Fn(GuiContext) -> Connection + Send + 'static,
    ) -> Self {
        let shared = WindowState {
            host,
            editor: Mutex::default(),
            #[cfg(windows)]
            scale: win32::system_scale().into(),
            #[cfg(not(windows))]
            scale: 1.0.into(),
            size: Mutex::default(),
        };
        Self {
            shared: Arc::new(shared),
            repaint,
            connect: Box::new(move |gui| Box::new(connect(gui))),
        }
    }
}

impl editor::Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        gui: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        #[cfg(windows)]
        let fallback_scale = fallback_scale.or(win32::parent_scale(parent.as_ref()));
        #[cfg(windows)]
        let host = host.map(|host| {
            let shared = self.shared.clone();
            win32::report_size_when_open(host, move || {
                let size = (*lock(&shared.size))?;
                Some((logical(size).into(), shared.scale.load(Relaxed).into()))
            })
        });
        fallback_scale.inspect(|&scale| self.shared.scale.store(scale as f32, Relaxed));
        let state = EguiEditorState::from_size(logical(self.shared.opening_size()), 1.0);
        let settings =
            EguiNiceSettings::new().with_tile("Setpoint").with_resize_hint(self.resize_hint());
        let app = App::new(self.shared.clone(), (self.connect)(gui.clone()));
        let editor = create_egui_editor(state, self.repaint.clone(), settings, app);
        editor.ok_or("no editor")?.spawn(parent, wait_for_parent, fallback_scale, gui, host)
    }

    fn size(&self) -> NativeSize<u32> {
        let open = *lock(&self.shared.size);
        let size = open.unwrap_or_else(|| self.shared.opening_size());
        NativeSize::from_size(logical(size).into(), self.shared.scale.load(Relaxed).into())
    }

    fn resize_hint(&self) -> ResizeHint {
        let [least, most] = [size::SMALLEST, size::LARGEST].map(|size| Some(logical(size)));
        ResizeHint::resizable().with_min_max_logical_size(least, most)
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller promises just what this function asks for.
        unsafe { baseview::assume_standalone_in_process() }
    }
}
