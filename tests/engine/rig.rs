//! An engine to play, and the patches that the tests start from.

use setpoint::engine::{Engine, Event, Note};
use setpoint::patch::{Param, Patch};

pub const RATE: f32 = 48_000.0;

pub const SINE: &str = "osc1.artist=Sine";
/// The paper's study shape.
pub const STUDY: &str = "osc1.artist=Step osc1.points=4 osc1.p1.y=0 osc1.p2.x=0.33 osc1.p2.y=1 osc1.p3.x=0.67 osc1.p3.y=-1 osc1.p4.y=0";
pub const SQUARE: &str = "osc1.artist=Step osc1.points=3 osc1.p1.y=1 osc1.p2.x=0.5 osc1.p2.y=-1";
pub const TRIANGLE: &str = "osc1.points=3 osc1.p1.y=-1 osc1.p2.x=0.5 osc1.p2.y=1 osc1.p3.y=-1";
/// A constant artist with its DC kept, which makes the audio the voice's gain.
pub const CONSTANT: &str = "osc1.artist=Step osc1.p1.y=1 dc_block=off";

/// Init at unity gain with an instant envelope, then `id=value` pairs.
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

    pub fn control(&mut self, channel: u8, number: u8, value: u8) -> &mut Self {
        self.send(Event::Controller { channel, number, value })
    }

    pub fn frames(&mut self, count: usize) -> [Vec<f32>; 2] {
        let (mut left, mut right) = (vec![f32::NAN; count], vec![f32::NAN; count]);
        self.engine.process(&mut left, &mut right);
        [left, right]
    }

    pub fn stereo(&mut self, seconds: f32) -> [Vec<f32>; 2] {
        self.frames((seconds * self.rate).round() as usize)
    }

    /// The left channel.
    pub fn play(&mut self, seconds: f32) -> Vec<f32> {
        let [left, _] = self.stereo(seconds);
        left
    }

    pub fn wait(&mut self, seconds: f32) -> &mut Self {
        self.play(seconds);
        self
    }

    /// Lets the latency pass, so that what is played next lines up with the events just sent.
    pub fn align(&mut self) -> &mut Self {
        self.frames(self.engine.latency());
        self
    }

    /// A quarter of a second, once the sound has settled.
    pub fn settled(&mut self) -> Vec<f32> {
        self.wait(0.15).play(0.25)
    }

    /// The output's value after a moment, for [`CONSTANT`] patches.
    pub fn level(&mut self) -> f32 {
        *self.play(0.08).last().unwrap()
    }
}

/// A held note, once it has settled.
pub fn held(settings: &str, key: u8) -> Vec<f32> {
    Rig::new(settings).down(key).settled()
}

#[track_caller]
pub fn assert_near(got: impl Into<f64>, want: f64, tolerance: f64) {
    let got = got.into();
    assert!((got - want).abs() <= tolerance, "{got} is not within {tolerance} of {want}");
}

/// Something done to a rig, for tables of cases.
pub type Move<'a> = &'a dyn Fn(&mut Rig);
/// A function of the phase, or of the way along a segment.
pub type Curve = fn(f64) -> f64;
