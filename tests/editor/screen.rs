//! A window with no display. It sizes and zooms as the plugin's window layer does.

use std::path::Path;
use std::sync::Arc;

use egui::{
    Context, Event, FullOutput, Modifiers, PointerButton, Pos2, RawInput, Rect, Vec2,
    ViewportCommand, ViewportId, pos2,
};
use setpoint::editor::{self, Editor};

use crate::mock::Mock;

pub const FRAME: f32 = 1.0 / 60.0;

pub struct Screen {
    pub ctx: Context,
    pub host: Arc<Mock>,
    /// In logical pixels.
    pub size: Vec2,
    /// Physical pixels to one logical pixel.
    pub scale: f32,
    /// The last frame, with every change to a texture so far.
    pub output: FullOutput,
    editor: Editor,
    time: f64,
}

impl Screen {
    pub fn open(host: Arc<Mock>, presets: &Path, size: Vec2, scale: f32) -> Self {
        let ctx = Context::default();
        editor::install(&ctx);
        ctx.enable_accesskit();
        let editor = Editor::new(host.clone(), presets.to_owned());
        let mut screen =
            Self { ctx, host, size, scale, output: FullOutput::default(), editor, time: 0.0 };
        screen.wait(3);
        screen
    }

    pub fn frame(&mut self, events: Vec<Event>) {
        self.time += f64::from(FRAME);
        let (zoom, size) = (self.ctx.zoom_factor(), self.size);
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, size / zoom));
        let mut input =
            RawInput { screen_rect, time: Some(self.time), events, ..RawInput::default() };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(self.scale);
        let mut output = self.ctx.run_ui(input, |ui| self.editor.show(ui, size));

        self.size *= self.ctx.zoom_factor() / zoom;
        for command in &output.viewport_output[&ViewportId::ROOT].commands {
            if let ViewportCommand::InnerSize(points) = command {
                self.size = (*points * self.ctx.zoom_factor()).round();
            }
        }
        self.output.textures_delta.append(std::mem::take(&mut output.textures_delta));
        std::mem::swap(&mut output.textures_delta, &mut self.output.textures_delta);
        self.output = output;
    }

    /// Lets the sound and the editor run.
    pub fn wait(&mut self, frames: usize) {
        for _ in 0..frames {
            self.host.play(FRAME);
            self.frame(Vec::new());
        }
    }

    /// Every named widget, with where it is in points.
    pub fn widgets(&self) -> impl Iterator<Item = (&egui::accesskit::Node, &str, Rect)> {
        let nodes =
            self.output.platform_output.accesskit_update.iter().flat_map(|update| &update.nodes);
        nodes.filter_map(|(_, node)| {
            let bounds = node.bounds()?;
            let [min, max] = [(bounds.x0, bounds.y0), (bounds.x1, bounds.y1)]
                .map(|(x, y)| pos2(x as f32, y as f32));
            Some((node, node.label()?, Rect { min, max }))
        })
    }

    pub fn find(&self, name: &str) -> Pos2 {
        let found =
            self.widgets().filter(|&(_, label, _)| label.trim_end_matches([' ', '⏵']) == name);
        let found = found.map(|(.., rect)| rect.center()).max_by(|a, b| a.y.total_cmp(&b.y));
        found.unwrap_or_else(|| panic!("nothing is called {name}"))
    }

    pub fn point(&mut self, pos: Pos2) {
        self.frame(vec![Event::PointerMoved(pos)]);
    }

    pub fn press(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.point(pos);
        self.frame(vec![Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE }]);
    }

    pub fn click_with(&mut self, name: &str, button: PointerButton) {
        let pos = self.find(name);
        self.press(pos, button, true);
        self.press(pos, button, false);
        self.frame(vec![Event::PointerGone]);
        self.wait(2);
    }

    pub fn click(&mut self, name: &str) {
        self.click_with(name, PointerButton::Primary);
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // egui panics when changes to textures are dropped unseen.
        self.output.textures_delta.clear();
    }
}
