//! One open window, frame by frame.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use egui::{Context, Key, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::PluginApi;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, NiceEguiApp};

#[cfg(not(any(target_os = "linux", windows)))]
use self::no_workarounds::Native;
#[cfg(windows)]
use super::win32::KeyForwarder as Native;
#[cfg(target_os = "linux")]
use super::x11::X11Workarounds as Native;
use super::{WindowState, input, settings};
use crate::editor::{Editor, install, play_from_computer_keys, size};
use crate::storage::library::Library;
use crate::sync::lock;

/// How often to ask which screen the window is on, while it draws.
const SCREEN_INTERVAL: Duration = Duration::from_millis(500);
/// How long a size must last before its zoom is stored, so that a drag writes the file once.
const STORE_DELAY: Duration = Duration::from_millis(500);

/// The egui app of one window, dropped when that window closes.
pub(super) struct App {
    shared: Arc<WindowState>,
    ctx: Option<Context>,
    native: Option<Native>,
    /// Whether this is the standalone app, which has no host to share keys with.
    is_app: bool,
    is_command_down: bool,
    /// The screen's work area in physical pixels, and when it was asked for.
    work_area: Option<(Option<Vec2>, Instant)>,
    /// The last frame's size in logical pixels.
    last_size: Option<Vec2>,
    /// A zoom that the user chose and that is not stored yet, and when it was chosen.
    unstored_zoom: Option<(f32, Instant)>,
    _connection: Box<dyn Send>,
}

impl App {
    pub fn new(shared: Arc<WindowState>, connection: Box<dyn Send>) -> Self {
        Self {
            shared,
            ctx: None,
            native: None,
            is_app: false,
            is_command_down: false,
            work_area: None,
            last_size: None,
            unstored_zoom: None,
            _connection: connection,
        }
    }

    fn record_size(&self, size: WindowSize, scale: f32) -> Vec2 {
        let window = vec2(size.physical.width as f32, size.physical.height as f32) / scale;
        self.shared.scale.store(scale, Relaxed);
        *lock(&self.shared.size) = Some(window);
        window
    }

    /// Adds to a frame's input what the window layer leaves out.
    fn complete_input(&mut self, ctx: &Context) {
        ctx.input_mut(|state| input::mark_pastes(&mut state.events, &mut self.is_command_down));
        let Some(native) = &mut self.native else {
            return ctx.input_mut(|state| input::guess_positions(&mut state.events));
        };
        native.before_frame(ctx);

        self.work_area.take_if(|(_, asked)| asked.elapsed() > SCREEN_INTERVAL);
        let (pixels, _) =
            self.work_area.get_or_insert_with(|| (native.work_area(), Instant::now()));
        let pixels_per_point = self.shared.scale.load(Relaxed) * ctx.zoom_factor();
        let points = pixels.map(|pixels| pixels / pixels_per_point);
        ctx.input_mut(|state| {
            state.raw.viewports.entry(state.raw.viewport_id).or_default().monitor_size = points;
        });
    }

    fn store_zoom(&mut self) {
        if let Some((zoom, _)) = self.unstored_zoom.take()
            && let Err(cause) = settings::store_zoom(&Library::user_folder(), zoom)
        {
            nice_plug::nice_warn!("The zoom could not be stored: {cause}");
        }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        ctx: Context,
        gui: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.is_app = gui.plugin_api() == PluginApi::Standalone;
        self.native = Native::new(frame.baseview_window(), self.is_app);
        if self.is_app {
            play_from_computer_keys(&ctx, |position: Key| match &self.native {
                Some(native) => native.label(position),
                None => position.name().parse().ok(),
            });
        }
        install(self.ctx.insert(ctx));
        let size = frame.baseview_window().size();
        self.record_size(size, size.scale_factor as f32);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let size = frame.baseview_window().size();
        let window = self.record_size(size, size.scale_factor as f32);
        self.complete_input(ui.ctx());
        if !self.is_app && !ui.ctx().text_edit_focused() {
            ui.input_mut(|state| input::drop_save_key(&mut state.events));
        }

        // The editor puts a new size in the session only if it was the user's choice.
        let host = &self.shared.host;
        let is_resized = self.last_size.replace(window) != Some(window);
        let stored = is_resized.then(|| host.session().window);
        let create = || Editor::new(host.clone(), Library::user_folder());
        lock(&self.shared.editor).get_or_insert_with(create).show(ui, window);
        if stored.is_some_and(|stored| stored != host.session().window) {
            self.unstored_zoom = Some((size::zoom(window), Instant::now()));
        }
        match self.unstored_zoom.map(|(_, chosen)| STORE_DELAY.checked_sub(chosen.elapsed())) {
            Some(Some(rest)) => ui.ctx().request_repaint_after(rest),
            _ => self.store_zoom(),
        }

        frame.set_key_capture(input::key_capture(ui));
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
        self.store_zoom();
    }
}

/// On macOS the window layer passes keys to the host by itself, and the system is asked nothing.
#[cfg(not(any(target_os = "linux", windows)))]
mod no_workarounds {
    use egui::{Context, Key, Vec2};

    pub enum Native {}

    impl Native {
        pub fn new<Window>(_: &Window, _is_app: bool) -> Option<Self> {
            None
        }

        pub fn before_frame(&mut self, _: &Context) {}

        pub fn after_frame(&mut self, _: &Context) {}

        pub fn label(&self, _: Key) -> Option<char> {
            None
        }

        pub fn work_area(&self) -> Option<Vec2> {
            None
        }
    }
}
