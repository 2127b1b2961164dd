//! The views, menus and dialogs that the manual has no picture of.

use std::f32::consts::TAU;
use std::fs;
use std::path::Path;
use std::time::Duration;

use egui::{Event, Key, Modifiers, PointerButton};
use setpoint::editor::Host;
use setpoint::patch::preset::Preset;
use setpoint::patch::session::Session;
use setpoint::patch::{KeyTable, P};

use crate::{Outcome, SHOWCASE, Screenshots};

impl Screenshots {
    /// `presets` is the editor's preset folder.
    pub fn other_states(&mut self, presets: &Path) -> Outcome {
        self.menus_and_dialogs()?;
        self.filter()?;
        self.routes()?;
        self.effects()?;
        self.plant_parts()?;
        self.modulators()?;
        self.messages()?;
        self.own_presets(presets)?;
        self.matching(&presets.join("Pluck.wav"))
    }

    fn menus_and_dialogs(&mut self) -> Outcome {
        ["Show Routes", "Browse presets"].into_iter().for_each(|name| self.screen.click(name));
        for (clicks, name) in [
            (&["Save as"][..], "save"),
            (&["Preset menu", "Import…"], "picker"),
            (&["Preset menu"], "preset-menu"),
            (&["Zoom"], "zoom"),
            (&["Filter Type"], "filter-types"),
            (&["Route 1 Source"], "sources"),
            (&["Route 1 Target", "Osc 1"], "targets"),
            (&["Route 16 Target", "Osc 1"], "targets-at-the-edge"),
        ] {
            clicks.iter().for_each(|name| self.screen.click(name));
            self.shoot(name)?;
            self.key(Key::Escape);
            if name == "save" {
                self.screen.click("Done");
            }
        }
        self.load(
            Preset::parse(SHOWCASE)?,
            "",
            "osc1.kd=0.8 osc1.kp=0.3 osc1.headroom=1 env2.kp=0",
        )?;
        self.screen.host.state().notice = Preset::parse("Setpoint preset 99").err();
        for tab in ["Show Envelopes + LFOs", "Show Env 2", "Show LFO 2"] {
            self.screen.click(tab);
        }
        self.screen.click_with("Osc 1 Ki", PointerButton::Secondary);
        self.shoot("menu")?;
        self.key(Key::Escape);
        self.screen.click("Show Osc 2");
        let (from, to) = (self.screen.find("LFO 3 source"), self.screen.find("Osc 2 Kd"));
        self.screen.press(from, PointerButton::Primary, true);
        [from.lerp(to, 0.5), to, to].into_iter().for_each(|pos| self.screen.point(pos));
        self.shoot("drag")?;
        self.key(Key::Escape);
        self.screen.press(egui::Pos2::ZERO, PointerButton::Primary, false);
        Ok(())
    }

    /// Draws the filter's other types, and the filter while it is off.
    fn filter(&mut self) -> Outcome {
        for (name, settings) in [
            ("band", "type=Band cutoff=900 resonance=0.7"),
            ("high", "type=High24 cutoff=300 resonance=1 keytrack=1"),
            ("notch", "type=Notch cutoff=2000 resonance=0.2"),
            ("off", "on=off cutoff=2000"),
        ] {
            self.load(Preset::default(), "filter.", settings)?;
            self.shoot(&format!("filter-{name}"))?;
        }
        Ok(())
    }

    /// Draws a knob with more routes than dials, their list, and controls that have been learned.
    fn routes(&mut self) -> Outcome {
        let route = |(slot, source): (u8, &str)| {
            let curve = f32::from(slot % 5) / 2.5 - 0.8;
            [("source", source), ("target", "filter.cutoff"), ("amount", "-0.05")]
                .map(|(id, value)| format!("route{slot}.{id}={value} "))
                .concat()
                + &format!("route{slot}.curve={curve} ")
        };
        let routes: String =
            (10..).zip(["LFO2", "Env3", "Velocity", "Key", "Wheel", "Macro1"]).map(route).collect();
        self.load(Preset::parse(SHOWCASE)?, "", &routes)?;
        let host = self.screen.host.clone();
        let learned = ["filter.resonance", "osc1.kd", "macro1", "volume", "amp.windup"];
        let controllers = (70..).zip(learned.map(String::from)).collect();
        host.set_session(Session { controllers, ..host.session() });
        self.screen.click("Show Osc 1");
        self.screen.click("Route list of Filter Cutoff");
        self.shoot("route-list")?;
        self.key(Key::Escape);
        self.screen.click("Env 2 Leader");
        self.shoot("leaders")?;
        self.key(Key::Escape);
        host.set_session(Session { controllers: Default::default(), ..host.session() });
        Ok(())
    }

    /// Draws a picture of each part of the process diagram in use.
    fn plant_parts(&mut self) -> Outcome {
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
        self.load(Preset::parse(SHOWCASE)?, "", SETTINGS)?;
        self.screen.click("Show Effects");
        for name in ["Drive", "Servo", "EQ", "Regulator", "Phaser", "Chorus", "Echo", "Reverb"] {
            self.screen.click(&format!("Effect Order {name}"));
            self.shoot(&format!("effect-{}", name.to_lowercase()))?;
        }
        Ok(())
    }

    /// Draws each of the envelopes' other leaders, beside an LFO with each of the other artists.
    fn modulators(&mut self) -> Outcome {
        for name in ["Show Envelopes + LFOs", "Show Env 3", "Show LFO 4", "Show Osc 3"] {
            self.screen.click(name);
        }
        for (leader, settings) in [
            ("Trapezoid", "env3.kr=4 env3.sustain=0.5 lfo4.artist=Step lfo4.sync=on"),
            ("Boxcar", "env3.kp=0.001 env3.ki=0.001 env3.tail=0.5 lfo4.artist=Noise"),
            ("Staircase", "env3.kr=2 env3.steps=16 lfo4.artist=Parabolic lfo4.points=16"),
            ("ADSR", "env3.sustain=0.3 lfo4.stiction=0.3 lfo4.unipolar=on"),
            ("External", "lfo4.kp=0.001 lfo4.ki=0.01 lfo4.headroom=1"),
        ] {
            self.load(Preset::default(), "", &format!("env3.leader={leader} {settings}"))?;
            self.shoot(&format!("envelope-{}", leader.to_lowercase()))?;
        }
        Ok(())
    }

    /// Draws a tooltip, MIDI learn, an MTS-ESP master and the arpeggiator while it is off.
    fn messages(&mut self) -> Outcome {
        let host = self.screen.host.clone();
        host.learn(Some(P.osc[0].pids.integral_limit));
        host.state().master = Some(("Werckmeister III".into(), KeyTable::default()));
        ["Show Osc 1", "Show Voice + Tuning"].into_iter().for_each(|name| self.screen.click(name));
        // After a click, egui shows no tooltip until the pointer has travelled.
        let knob = self.screen.find("Osc 1 Shift");
        (0..10u8).for_each(|step| self.screen.point(knob + egui::vec2(step.into(), 0.0)));
        self.screen.wait(60);
        self.shoot("tooltip")?;
        self.key(Key::Escape);
        self.screen.click("Show Arp");
        self.shoot("arp-off")
    }

    fn own_presets(&mut self, folder: &Path) -> Outcome {
        fs::create_dir(folder.join("A Pack with a Long Name"))?;
        fs::write(folder.join("A Pack with a Long Name/Choir.setpoint"), SHOWCASE)?;
        fs::write(folder.join("Broken.setpoint"), "Setpoint preset 1\nosc1.kp = lots\nend\n")?;
        for _ in 0..2 {
            ["Preset menu", "Save as…"].into_iter().for_each(|name| self.screen.click(name));
            self.enter("A Sound of Mine with a Rather Long Name");
        }
        self.shoot("replace")?;
        for name in ["Cancel", "Browse presets", "Yours presets"] {
            self.screen.click(name);
        }
        self.shoot("browser-yours")?;
        for action in ["Rename", "Delete"] {
            self.screen.click(action);
            self.shoot(&action.to_lowercase())?;
            self.screen.click("Cancel");
        }
        self.screen.click("Done");
        Ok(())
    }

    /// Draws the Match tab when empty, with a file that is missing, and with results for `path`.
    fn matching(&mut self, path: &Path) -> Outcome {
        let search = |this: &mut Self| {
            this.screen.click("Match a recording…");
            this.enter(&path.to_string_lossy());
        };
        self.screen.click("Show Match");
        self.shoot("match")?;
        search(self);
        self.wait_for("Notice")?;
        self.shoot("match-error")?;
        self.key(Key::Escape);

        write_pluck(path)?;
        search(self);
        self.wait_for("Candidate 2")?;
        self.screen.click("Candidate 1");
        self.shoot("match-results")
    }

    fn wait_for(&mut self, name: &str) -> Outcome {
        let appeared = (0..6000).any(|_| {
            std::thread::sleep(Duration::from_millis(50));
            self.screen.wait(1);
            self.screen.widgets().any(|(_, label, _)| label == name)
        });
        if appeared { Ok(()) } else { Err(format!("{name} never appeared").into()) }
    }

    /// Types into the field that has the keyboard, and presses Enter.
    fn enter(&mut self, text: &str) {
        self.screen.frame(vec![Event::Text(text.into())]);
        self.key(Key::Enter);
    }

    fn key(&mut self, key: Key) {
        let modifiers = Modifiers::NONE;
        let event =
            |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        self.screen.frame(vec![event(true), event(false)]);
        self.screen.wait(2);
    }
}

fn write_pluck(path: &Path) -> hound::Result<()> {
    let sample_format = hound::SampleFormat::Float;
    let spec =
        hound::WavSpec { channels: 1, sample_rate: 48_000, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(path, spec)?;
    for time in (0..16_000).map(|frame| frame as f32 / 48_000.0) {
        writer.write_sample((4.0 * (-12.0 * time).exp() * (TAU * 880.0 * time).sin()).tanh())?;
    }
    writer.finalize()
}
