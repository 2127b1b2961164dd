//! Draws the manual's pictures of the editor: `cargo xtask screenshots [FOLDER [WIDTH HEIGHT]]`.
//!
//! With a size, it also draws the menus and dialogs, for checking the layout.

#[expect(dead_code, reason = "shared with the tests")]
#[path = "../../tests/editor/mock.rs"]
mod mock;
mod raster;
#[path = "../../tests/editor/screen.rs"]
mod screen;

use std::error::Error;
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::PathBuf;

use egui::{Event, Key, Modifiers, PointerButton, vec2};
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

struct Studio {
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
    let mut studio = Studio { screen, folder: folder.into(), compression };
    if window.is_some() {
        studio.shoot("init")?;
    }
    studio.views()?;
    studio.string()?;
    if window.is_some() {
        studio.menus_and_dialogs()?;
        studio.effects()?;
        studio.plant_parts()?;
    }
    Ok(())
}

impl Studio {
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

    fn menus_and_dialogs(&mut self) -> Outcome {
        self.screen.click("Show Match");
        self.shoot("match")?;
        ["Show Routes", "Browse presets"].into_iter().for_each(|name| self.screen.click(name));
        for (clicks, name) in [
            (&["Save as"][..], "save"),
            (&["Preset menu", "Import…"], "picker"),
            (&["Route 1 Source"], "sources"),
            (&["Route 1 Target", "Osc 1"], "targets"),
        ] {
            clicks.iter().for_each(|name| self.screen.click(name));
            self.shoot(name)?;
            self.escape();
            if name == "save" {
                self.screen.click("Done");
            }
        }
        let host = self.screen.host.clone();
        let mut harsh = Preset::parse(SHOWCASE)?;
        for (id, value) in
            [("osc1.kd", "0.8"), ("osc1.kp", "0.3"), ("osc1.headroom", "1"), ("env2.kp", "0")]
        {
            harsh.patch.assign(id, value)?;
        }
        host.load(&harsh);
        host.state().notice = Preset::parse("Setpoint preset 99").err();
        for tab in ["Show Envelopes + LFOs", "Show Env 2", "Show LFO 2"] {
            self.screen.click(tab);
        }
        self.screen.click_with("Osc 1 Ki", PointerButton::Secondary);
        self.shoot("menu")?;
        self.escape();
        self.screen.click("Show Osc 2");
        let (from, to) = (self.screen.find("LFO 3 source"), self.screen.find("Osc 2 Kd"));
        self.screen.press(from, PointerButton::Primary, true);
        [from.lerp(to, 0.5), to, to].into_iter().for_each(|pos| self.screen.point(pos));
        self.shoot("drag")
    }

    /// Draws a picture of each part of the process diagram in use.
    fn plant_parts(&mut self) -> Outcome {
        self.escape();
        self.screen.press(egui::Pos2::ZERO, PointerButton::Primary, false);
        ["Show Osc 1", "Show Mixer + FM"].into_iter().for_each(|name| self.screen.click(name));
        for (name, part, settings) in [
            ("burst", "Artist", "burst=2.5 kp=0.003 ki=0.001 headroom=3"),
            ("cascade", "Cascade", "cascade=1 kp=0.02 ki=0.002 tap=0.3 shift=-7 headroom=3"),
            ("slew", "Valve", "slew=0.6 kp=0.02 ki=0.002 headroom=2"),
            ("stiction", "Valve", "stiction=0.25 slew=0.1"),
            ("silent", "Tap", "tap=0.5"),
            ("string", "Recycle", "recycle=String burst=1 kp=0.012 decay=8"),
            ("tube", "Tank", "recycle=Tube kp=0.2"),
        ] {
            self.load(Preset::default(), "osc1.", settings)?;
            self.screen.wait(30);
            self.screen.click(&format!("Show {part}"));
            self.shoot(&format!("plant-{name}"))?;
        }
        Ok(())
    }

    fn effects(&mut self) -> Outcome {
        const SETTINGS: &str = "drive.on=on drive.curve=Tube servo.on=on servo.stiction=0.1 eq.on=on \
            eq.low.shape=LowCut eq.mid.gain=-9 eq.mid.q=2 eq.high.gain=8 regulator.on=on \
            regulator.ratio=100 regulator.boost=12 regulator.kp=0.01 regulator.ki=0.0005 \
            phaser.on=on echo.division=8/1";
        self.screen.press(self.screen.find("Oscilloscope"), PointerButton::Primary, false);
        self.load(Preset::parse(SHOWCASE)?, "", SETTINGS)?;
        self.screen.click("Show Effects");
        for name in ["Drive", "Servo", "EQ", "Regulator", "Phaser", "Chorus", "Echo", "Reverb"] {
            self.screen.click(&format!("Effect Order {name}"));
            self.shoot(&format!("effect-{}", name.to_lowercase()))?;
        }
        Ok(())
    }

    /// Loads `preset` changed by `id=value` pairs, each ID with `prefix` before it.
    fn load(&self, mut preset: Preset, prefix: &str, settings: &str) -> Outcome {
        for (id, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
            preset.patch.assign(&format!("{prefix}{id}"), value)?;
        }
        self.screen.host.load(&preset);
        Ok(())
    }

    fn escape(&mut self) {
        let modifiers = Modifiers::NONE;
        let key = |pressed| Event::Key {
            key: Key::Escape,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers,
        };
        self.screen.frame(vec![key(true), key(false)]);
        self.screen.wait(2);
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
