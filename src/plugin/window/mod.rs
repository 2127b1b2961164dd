//! The editor in a native window.
//!
//! On updating baseview 0.4.2, check each row, and delete what is no longer needed.
//!
//! | upstream fault | workaround |
//! |---|---|
//! | X11: a window stays blank if a repaint is asked for before it is mapped | `x11/first_frame.rs` |
//! | X11: keys that the editor passes on never reach the host | `x11/key_forwarding.rs` |
//! | X11: closing a window does not wait for its thread | `teardown.rs` |
//! | Windows: after a click, no key reaches the host | `win32/key_forwarding.rs` |
//! | Windows: on a scaled display, the VST3's first window is cropped | `win32/window_size.rs` |
//! | macOS 13 and older: opening a window crashes the host | `editor_support.rs` |

pub mod editor_support;
#[cfg(any(target_os = "linux", windows))]
mod keys;
pub mod teardown;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF32;
use egui::{Context, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{self, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{self, HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use crate::editor::{Editor, Host, install, key_capture, size};
use crate::storage::library::Library;
use crate::sync::lock;
#[cfg(windows)]
use win32::KeyForwarder as NativeWorkarounds;
#[cfg(target_os = "linux")]
use x11::X11Workarounds as NativeWorkarounds;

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
    /// The size in logical pixels that the next window opens at.
    fn opening_size(&self) -> Vec2 {
        let session = self.host.session();
        #[cfg(windows)]
        if session.window.is_none() {
            return win32::fit_screen(size::DEFAULT).max(size::SMALLEST);
        }
        size::recalled(&session)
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
        let app = App {
            shared: self.shared.clone(),
            ctx: None,
            #[cfg(any(target_os = "linux", windows))]
            native: None,
            _connection: (self.connect)(gui.clone()),
        };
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

/// The egui app of one window, dropped when that window closes.
struct App {
    shared: Arc<WindowState>,
    ctx: Option<Context>,
    #[cfg(any(target_os = "linux", windows))]
    native: Option<NativeWorkarounds>,
    _connection: Box<dyn Send>,
}

impl App {
    fn record_size(&self, size: WindowSize, scale: f32) -> Vec2 {
        let window = vec2(size.physical.width as f32, size.physical.height as f32) / scale;
        self.shared.scale.store(scale, Relaxed);
        *lock(&self.shared.size) = Some(window);
        window
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        ctx: Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        #[cfg(any(target_os = "linux", windows))]
        {
            use crate::editor::keys::{NAVIGATION, SHORTCUTS, TAB};
            use keys::EditorKeys;
            let keys = EditorKeys { always: &[TAB], focused: &NAVIGATION, control: &SHORTCUTS };
            self.native = NativeWorkarounds::new(frame.baseview_window(), keys);
        }
        install(self.ctx.insert(ctx));
        let size = frame.baseview_window().size();
        self.record_size(size, size.scale_factor as f32);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let size = frame.baseview_window().size();
        let window = self.record_size(size, size.scale_factor as f32);
        let create = || Editor::new(self.shared.host.clone(), Library::user_folder());
        lock(&self.shared.editor).get_or_insert_with(create).show(ui, window);
        frame.set_key_capture(key_capture(ui));
        #[cfg(any(target_os = "linux", windows))]
        self.native.iter_mut().for_each(|native| native.after_frame(ui.ctx()));
    }

    fn resized(&mut self, size: WindowSize) {
        // In this callback `scale_factor` includes egui's zoom.
        let zoom = self.ctx.as_ref().map_or(1.0, Context::zoom_factor);
        self.record_size(size, size.scale_factor as f32 / zoom);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        *lock(&self.shared.size) = None;
        if let Some(editor) = &mut *lock(&self.shared.editor) {
            editor.close();
        }
    }
}
