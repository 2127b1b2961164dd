//! An engine to play, and the patches that the tests start from.

use setpoint::engine::{Engine, Event, Note, Transport};
use setpoint::patch::{Param, Patch};

pub const RATE: f32 = 48_000.0;

pub const SINE: &str = "osc1.artist=Sine";
/// The stepped wave that the PIDS paper uses in its studies.
pub const STUDY: &str = "osc1.artist=Step osc1.points=4 osc1.p1.y=0 osc1.p2.x=0.33 osc1.p2.y=1 osc1.p3.x=0.67 osc1.p3.y=-1 osc1.p4.y=0";
pub const SQUARE: &str = "osc1.artist=Step osc1.points=3 osc1.p1.y=1 osc1.p2.x=0.5 osc1.p2.y=-1";
pub const TRIANGLE: &str = "osc1.points=3 osc1.p1.y=-1 osc1.p2.x=0.5 osc1.p2.y=1 osc1.p3.y=-1";
/// An oscillator that outputs a constant 1, so that the audio equals the voice's gain.
pub const CONSTANT: &str = "osc1.artist=Step osc1.p1.y=1 dc_block=off";

/// The Init patch at unity gain with an instant envelope, changed by `id=value` pairs.
pub fn patch(settings: &str) -> Patch {
    let mut patch = Patch::default();
    for pair in format!("volume=0 limiter=off amp.kp=1 amp.kr=1000 amp.kf=1000 {settings}")
        .split_whitespace()
    {
        let (id, value) = pair.split_once('=').unwrap();
        patch.assign(id, value).unwrap();
    }
    patch
}

/// The `id=value` pairs that set up one modulation route.
pub fn route(number: usize, source: &str, target: &str, amount: f32) -> String {
    format!(
        "route{number}.source={source} route{number}.target={target} route{number}.amount={amount}"
    )
}

pub fn param(id: &str) -> Param {
    Param::from_id(id).unwrap()
}

pub fn hertz(key: u8) -> f64 {
    440.0 * ((f64::from(key) - 69.0) / 12.0).exp2()
}

pub fn note(channel: u8, key: u8) -> Note {
    Note { id: None, channel, key }
}

pub const FULL_BEND: u16 = 16383;

pub fn bend(channel: u8, value: u16) -> Event {
    Event::Bend { channel, value }
}

/// An engine with chainable methods to play it.
pub struct Rig {
    pub engine: Engine,
    pub rate: f32,
}

impl Rig {
    pub fn new(settings: &str) -> Self {
        Self::at(RATE, settings)
    }

    pub fn at(rate: f32, settings: &str) -> Self {
        Self { engine: Engine::new(rate, &patch(settings)), rate }
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        self.engine.send(event);
        self
    }

    pub fn set(&mut self, id: &str, value: &str) -> &mut Self {
        self.engine.set(param(id), param(id).spec().range.parse(value).unwrap());
        self
    }

    /// Presses a key on the first channel at full velocity.
    pub fn down(&mut self, key: u8) -> &mut Self {
        self.send(Event::key_down(key, 1.0))
    }

    pub fn up(&mut self, key: u8) -> &mut Self {
        self.send(Event::key_up(key))
    }

    pub fn on(&mut self, note: Note) -> &mut Self {
        self.send(Event::NoteOn { note, velocity: 1.0 })
    }

    pub fn off(&mut self, note: Note) -> &mut Self {
        self.send(Event::NoteOff { address: note.into(), velocity: 0.5 })
    }

    /// Sends a MIDI control change.
    pub fn control(&mut self, channel: u8, number: u8, value: u8) -> &mut Self {
        self.send(Event::Controller { channel, number, value })
    }

    /// Sets the coarse value of a registered parameter (RPN).
    pub fn rpn(&mut self, channel: u8, number: u8, value: u8) -> &mut Self {
        self.control(channel, 101, 0).control(channel, 100, number).control(channel, 6, value)
    }

    /// Sets the host's tempo, and the song's position if it is playing.
    pub fn transport(&mut self, tempo: f64, beats: Option<f64>) -> &mut Self {
        self.engine.set_transport(Transport { tempo, beats });
        self
    }

    /// The newest voice's pitch, as a key number.
    pub fn pitch(&self) -> Option<f64> {
        self.engine.snapshot().pitch.map(|hertz| 69.0 + 12.0 * (f64::from(hertz) / 440.0).log2())
    }

    /// Renders `count` frames of both channels, and checks that all are written and finite.
    pub fn frames(&mut self, count: usize) -> [Vec<f32>; 2] {
        let (mut left, mut right) = (vec![f32::NAN; count], vec![f32::NAN; count]);
        self.engine.process(&mut left, &mut right);
        assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
        [left, right]
    }

    pub fn stereo(&mut self, seconds: f32) -> [Vec<f32>; 2] {
        self.frames((seconds * self.rate).round() as usize)
    }

    /// Renders `seconds` of audio and returns the left channel.
    pub fn play(&mut self, seconds: f32) -> Vec<f32> {
        let [left, _] = self.stereo(seconds);
        left
    }

    /// Renders `seconds` of audio and discards it.
    pub fn wait(&mut self, seconds: f32) -> &mut Self {
        self.play(seconds);
        self
    }

    /// Lets the latency pass, so that what is played next lines up with the events just sent.
    pub fn align(&mut self) -> &mut Self {
        self.frames(self.engine.latency());
        self
    }

    /// Skips 150 ms for the sound to settle, and returns the next 250 ms of the left channel.
    pub fn settled(&mut self) -> Vec<f32> {
        self.wait(0.15).play(0.25)
    }

    /// The left channel's value 80 ms from now, for [`CONSTANT`] patches.
    pub fn level(&mut self) -> f32 {
        *self.play(0.08).last().unwrap()
    }
}

/// The left channel of one held note, after its attack.
pub fn held(settings: &str, key: u8) -> Vec<f32> {
    Rig::new(settings).down(key).settled()
}

#[track_caller]
pub fn assert_near(got: impl Into<f64>, want: f64, tolerance: f64) {
    let got = got.into();
    assert!((got - want).abs() <= tolerance, "{got} is not within {tolerance} of {want}");
}

/// An action on a rig, for tables of test cases.
pub type Move<'a> = &'a dyn Fn(&mut Rig);
/// A waveform as a function of its phase, or a segment's shape from 0 to 1.
pub type Curve = fn(f64) -> f64;
