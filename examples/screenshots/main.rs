//! Draws the manual's pictures of the editor: `cargo xtask screenshots [FOLDER [WIDTH HEIGHT]]`.
//!
//! With a size, it also draws every other view, menu and dialog, for checking the layout.

#[expect(dead_code, reason = "shared with the tests")]
#[path = "../../tests/editor/mock.rs"]
mod mock;
mod raster;
#[path = "../../tests/editor/screen.rs"]
mod screen;
mod states;

use std::error::Error;
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::PathBuf;

use egui::vec2;
use mock::Mock;
use screen::Screen;
use setpoint::editor::{Host, size};
use setpoint::engine;
use setpoint::patch::preset::Preset;
use setpoint::patch::session::{ScalaFile, Session, Tuning};

const SHOWCASE: &str = include_str!("../../tests/editor/showcase.setpoint");
const JUST: &str =
    "Just intonation\n12\n16/15\n9/8\n6/5\n5/4\n4/3\n45/32\n3/2\n8/5\n5/3\n9/5\n15/8\n2/1\n";

type Outcome = Result<(), Box<dyn Error>>;

struct Screenshots {
    screen: Screen,
    folder: PathBuf,
    compression: png::Compression,
}

fn main() -> Outcome {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (folder, window) = match &args[..] {
        [] => ("docs/images", None),
        [folder] => (folder.as_str(), None),
        [folder, width, height] => (folder.as_str(), Some(vec2(width.parse()?, height.parse()?))),
        _ => return Err("usage: screenshots [FOLDER [WIDTH HEIGHT]]".into()),
    };
    fs::create_dir_all(folder)?;
    let presets = tempfile::tempdir()?;
    let (scale, compression) = match window {
        Some(_) => (1.0, png::Compression::Fastest),
        None => (1.5, png::Compression::Balanced),
    };
    let screen = Screen::open(Mock::new(), presets.path(), window.unwrap_or(size::DEFAULT), scale);
    let mut screenshots = Screenshots { screen, folder: folder.into(), compression };
    if window.is_some() {
        screenshots.shoot("init")?;
    }
    screenshots.views()?;
    screenshots.string()?;
    if window.is_some() {
        screenshots.other_states(presets.path())?;
    }
    Ok(())
}

impl Screenshots {
    fn views(&mut self) -> Outcome {
        let host = self.screen.host.clone();
        host.load(&Preset::parse(SHOWCASE)?);
        // These keys share one harmonic series, so that the scope stands still.
        for key in [69, 64, 57] {
            host.send(engine::Event::key_down(key, if key == 57 { 1.0 } else { 0.3 }));
            self.screen.wait(16);
        }
        self.shoot("editor")?;
        let scale = Some(ScalaFile { name: "just.scl".into(), text: JUST.into() });
        host.set_session(Session { tuning: Tuning { scale, mapping: None }, ..host.session() });
        for (tab, name) in [
            ("Show Mixer + FM", "editor-mixer"),
            ("Show Voice + Tuning", "editor-voice"),
            ("Show Routes", "editor-routes"),
        ] {
            self.screen.click(tab);
            self.shoot(name)?;
        }
        self.equalizer()?;
        self.arpeggiator()?;
        [69, 64, 57].into_iter().for_each(|key| host.send(engine::Event::key_up(key)));
        host.play(8.0);
        self.screen.click("Browse presets");
        self.screen.click("Next preset");
        host.send(engine::Event::key_down(45, 1.0));
        self.screen.wait(12);
        self.shoot("editor-browser")
    }

    fn equalizer(&mut self) -> Outcome {
        self.load(
            Preset::parse(SHOWCASE)?,
            "",
            "eq.on=on eq.mid.gain=-9 eq.mid.q=2 eq.high.gain=8",
        )?;
        ["Show Effects", "Effect Order EQ"].into_iter().for_each(|name| self.screen.click(name));
        self.shoot("editor-effects")
    }

    /// Draws the Arp tab playing a pattern with accents, ties and rests, on the keys that are down.
    fn arpeggiator(&mut self) -> Outcome {
        let mut preset = Preset::parse(SHOWCASE)?;
        for (step, mark) in (1..).zip("9468~4.7958~~.".chars()) {
            let (id, value) = match mark {
                '~' => ("kind", "Tie".to_owned()),
                '.' => ("kind", "Rest".to_owned()),
                tenths => ("velocity", format!("0.{tenths}")),
            };
            preset.patch.assign(&format!("arp.step{step}.{id}"), &value)?;
        }
        for (id, value) in [("on", "on"), ("length", "14"), ("octaves", "2"), ("gate", "0.7")] {
            preset.patch.assign(&format!("arp.{id}"), value)?;
        }
        self.screen.host.load(&preset);
        self.screen.click("Show Arp");
        self.screen.wait(12);
        self.shoot("editor-arp")
    }

    fn string(&mut self) -> Outcome {
        let host = self.screen.host.clone();
        host.send(engine::Event::key_up(45));
        host.play(8.0);
        host.load(&Preset::parse(include_str!("../../assets/presets/study/string.setpoint"))?);
        for name in ["Done", "Show Envelopes + LFOs", "Show Recycle"] {
            self.screen.click(name);
        }
        host.send(engine::Event::key_down(45, 1.0));
        self.shoot("editor-string")
    }

    /// Loads `preset` changed by `id=value` pairs, each ID with `prefix` before it.
    fn load(&self, mut preset: Preset, prefix: &str, settings: &str) -> Outcome {
        for (id, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
            preset.patch.assign(&format!("{prefix}{id}"), value)?;
        }
        self.screen.host.load(&preset);
        Ok(())
    }

    fn shoot(&mut self, name: &str) -> Outcome {
        // Long enough for a menu to fade in.
        self.screen.wait(10);
        let Screen { ctx, output, size, scale, .. } = &self.screen;
        let primitives = ctx.tessellate(output.shapes.clone(), output.pixels_per_point);
        let size = [size.x, size.y].map(|side| (side * scale).round() as usize);
        let atlas = raster::atlas(&output.textures_delta);
        let image = raster::Image::render(size, output.pixels_per_point, &primitives, &atlas);

        let path = self.folder.join(name).with_extension("png");
        let mut encoder =
            png::Encoder::new(BufWriter::new(File::create(&path)?), size[0] as u32, size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(self.compression);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&image.bytes)?;
        writer.finish()?;
        println!("{}", path.display());
        Ok(())
    }
}
