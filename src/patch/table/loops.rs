//! Rows for the three uses of the loop: oscillators, envelopes and LFOs.

use std::array;

use super::builder::{
    Builder, bipolar, choice, fraction, integer, linear, log, log_from_zero, switch,
};
use super::{Param, PlantParams, Section};
use crate::dsp::{artist::Artist, artist::MAX_POINTS, leader::LeaderKind};
use crate::patch::choices::{Chain, Division, LfoMode, Source};
use crate::patch::range::Unit;

pub const MAX_UNISON: usize = 8;

const GUARD_HELP: &str = "Keeps the gains stable. Off, high gains rattle between the rails.";

#[derive(Clone, Copy, Debug)]
pub struct GainParams {
    pub kp: Param,
    pub ki: Param,
    pub kd: Param,
    pub guard: Param,
}

/// An artist and the loop that chases it: what oscillators and LFOs share.
#[derive(Clone, Copy, Debug)]
pub struct PidsParams {
    pub artist: Param,
    pub gains: GainParams,
    pub integral_limit: Param,
    pub headroom: Param,
    pub amplitude: Param,
    pub phase: Param,
    pub points: Param,
    /// The first and the sixteenth point are pinned, so they have no x.
    pub x: [Option<Param>; MAX_POINTS],
    pub y: [Param; MAX_POINTS],
}

impl PidsParams {
    fn new(b: &mut Builder, artist: Artist) -> Self {
        let artist = b.add(
            "artist",
            "Artist",
            choice(artist),
            "How the setpoint is drawn between its breakpoints.",
        );
        let gains = GainParams {
            kp: b.add(
                "kp",
                "Kp",
                log_from_zero(1e-3, 1.0, Unit::None, 1.0),
                "How tightly the output follows. Lower is darker, and lets a ring last longer.",
            ),
            ki: b.add(
                "ki",
                "Ki",
                log_from_zero(1e-5, 1.0, Unit::None, 0.0),
                "Makes the output overshoot and ring. Higher rings at a higher pitch.",
            ),
            kd: b.add(
                "kd",
                "Kd",
                log_from_zero(0.05, 1.0, Unit::None, 0.0),
                "Lets edges straight through, adding bite to a dark or ringing loop.",
            ),
            guard: b.add("guard", "Guard", switch(true), GUARD_HELP),
        };
        let integral_limit = b.add(
            "integral_limit",
            "Integral Limit",
            log(0.1, 5000.0, Unit::None, 5000.0),
            "Caps the push of Ki. High rings freely; low squares the wave off.",
        );
        let headroom = b.add(
            "headroom",
            "Headroom",
            log(1.0, 8.0, Unit::None, 1.0),
            "Where the rails stand. Low clips the overshoot; high lets it ring cleanly.",
        );
        let amplitude = b.add(
            "amplitude",
            "Amplitude",
            fraction(1.0),
            "Height of the setpoint. Lower keeps the output off the rails.",
        );
        let phase = b.add(
            "phase",
            "Phase",
            linear(0.0, 360.0, Unit::Degrees, 0.0),
            "Where in the cycle a note starts.",
        );
        let points = b.add(
            "points",
            "Points",
            integer(2, MAX_POINTS as i32, Unit::None, 2),
            "How many breakpoints draw the cycle.",
        );
        let mut x = [None; MAX_POINTS];
        let y = array::from_fn(|k| {
            let (id, label) = (format!("p{}", k + 1), format!("Point {}", k + 1));
            if k > 0 && k < MAX_POINTS - 1 {
                let range = linear(0.0, 1.0, Unit::None, k as f32 / MAX_POINTS as f32);
                x[k] = Some(b.add(
                    &format!("{id}.x"),
                    &format!("{label} X"),
                    range,
                    "When in the cycle this breakpoint falls.",
                ));
            }
            let saw = [-1.0, 1.0].get(k).copied().unwrap_or(0.0);
            b.add(
                &format!("{id}.y"),
                &format!("{label} Y"),
                linear(-1.0, 1.0, Unit::None, saw),
                "The height of this breakpoint.",
            )
        });
        Self { artist, gains, integral_limit, headroom, amplitude, phase, points, x, y }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct OscParams {
    pub pids: PidsParams,
    pub(crate) plant: PlantParams,
    pub keytrack: Param,
    pub level: Param,
    pub pan: Param,
    pub(crate) filter: Param,
    pub ratio: Param,
    pub semitones: Param,
    pub cents: Param,
    pub retrigger: Param,
    pub unison: Param,
    pub detune: Param,
    pub spread: Param,
    /// From the next oscillator, so the last has neither.
    pub fm: Option<Param>,
    pub am: Option<Param>,
}

impl OscParams {
    pub(super) fn new(b: &mut Builder, index: usize) -> Self {
        b.section(
            Section::Oscillator(index),
            &format!("osc{}.", index + 1),
            &format!("Osc {}", index + 1),
        );
        let modulated = index + 1 < super::OSCILLATORS;
        Self {
            pids: PidsParams::new(b, Artist::Linear),
            plant: b.since(2, |b| PlantParams::new(b, modulated)),
            keytrack: b.add("keytrack", "Key Track", fraction(0.0),
                "At 0 the ring is a fixed formant; at 100 % it follows the note and the wave keeps its shape."),
            level: b.add("level", "Level", fraction(f32::from(index == 0)), "Loudness in the mix. FM and AM do not depend on it."),
            pan: b.add("pan", "Pan", bipolar(), "Place between left and right."),
            filter: b.since(3, |b| b.add("filter", "Filter", switch(true), "Off, this oscillator goes past the filter, as a clean sub does.")),
            ratio: b.add("ratio", "Ratio", log(0.125, 32.0, Unit::None, 1.0), "Frequency as a multiple of the note's."),
            semitones: b.add("semitones", "Semitones", linear(-48.0, 48.0, Unit::Semitones, 0.0), "Coarse tuning."),
            cents: b.add("cents", "Cents", linear(-100.0, 100.0, Unit::Cents, 0.0), "Fine tuning."),
            retrigger: b.add("retrigger", "Retrigger", switch(true), "On, each note starts at Phase. Off, it starts anywhere in the cycle."),
            unison: b.add("unison", "Unison", integer(1, MAX_UNISON as i32, Unit::None, 1), "How many detuned copies play each note."),
            detune: b.add("detune", "Detune", log_from_zero(10.0, 100.0, Unit::Cents, 15.0), "How far the outer unison copies are from the note."),
            spread: b.add("spread", "Spread", fraction(0.7), "Stereo width of the unison copies."),
            fm: modulated.then(|| b.add("fm", "FM", log_from_zero(1.0, 16.0, Unit::Radians, 0.0),
                "The next oscillator pushes this one's phase, adding sidebands.")),
            am: modulated.then(|| b.add("am", "AM", fraction(0.0), "The next oscillator moves this one's loudness.")),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct EnvParams {
    pub leader: Param,
    pub gains: GainParams,
    pub kr: Param,
    pub kf: Param,
    pub attack: Param,
    pub decay: Param,
    pub sustain: Param,
    pub release: Param,
    pub steps: Param,
    pub source: Param,
    pub windup: Param,
    pub tail: Param,
}

impl EnvParams {
    pub(super) fn new(b: &mut Builder, index: usize) -> Self {
        match index {
            0 => b.section(Section::Envelope(0), "amp.", "Amp"),
            _ => b.section(
                Section::Envelope(index),
                &format!("env{}.", index + 1),
                &format!("Env {}", index + 1),
            ),
        }
        Self {
            leader: b.add("leader", "Leader", choice(LeaderKind::Exponential), "The shape that the envelope chases."),
            gains: GainParams {
                kp: b.add("kp", "Kp", log_from_zero(1e-3, 2.0, Unit::None, 0.5),
                    "How tightly the envelope follows its leader. Lower is slower, and lets bounces last."),
                ki: b.add("ki", "Ki", log_from_zero(1e-5, 1.0, Unit::None, 0.0),
                    "Makes the envelope overshoot and bounce. Higher bounces faster."),
                kd: b.add("kd", "Kd", log_from_zero(0.05, 2.0, Unit::None, 0.0), "Adds an instant kick whenever the leader moves."),
                guard: b.add("guard", "Guard", switch(true), GUARD_HELP),
            },
            kr: b.add("kr", "Kr", log(0.05, 2000.0, Unit::PerSecond, 500.0), "The attack: how fast the leader rises on key-down. The editor shows the time that it takes."),
            kf: b.add("kf", "Kf", log(0.05, 2000.0, Unit::PerSecond, 30.0), "The release: how fast the leader falls on key-up. The editor shows the time that it takes."),
            attack: b.add("attack", "Attack", log(0.001, 20.0, Unit::Seconds, 0.01), "Time that the ADSR leader takes to its peak."),
            decay: b.add("decay", "Decay", log(0.005, 30.0, Unit::Seconds, 0.5), "Time from the peak to the sustain level."),
            sustain: b.add("sustain", "Sustain", fraction(1.0), "The level held while the key is down."),
            release: b.add("release", "Release", log(0.005, 30.0, Unit::Seconds, 0.2), "Time that the ADSR leader takes to fade after key-up."),
            steps: b.add("steps", "Steps", integer(2, 16, Unit::None, 4), "How many steps the Staircase leader climbs."),
            source: b.add("source", "Source", choice(Chain(Source::Lfo(0))), "What the External leader follows."),
            windup: b.add("windup", "Windup", switch(false), "On, the envelope sticks at silence and full level. Off, it bounces there."),
            tail: b.add("tail", "Tail", log(0.01, 60.0, Unit::Seconds, 5.0), "How long bounces may go on after the leader has ended."),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct LfoParams {
    pub pids: PidsParams,
    pub rate: Param,
    pub sync: Param,
    pub division: Param,
    pub mode: Param,
    pub retrigger: Param,
    pub one_shot: Param,
    pub fade: Param,
    pub unipolar: Param,
    pub(crate) slew: Param,
    pub(crate) stiction: Param,
}

impl LfoParams {
    pub(super) fn new(b: &mut Builder, index: usize) -> Self {
        b.section(
            Section::Lfo(index),
            &format!("lfo{}.", index + 1),
            &format!("LFO {}", index + 1),
        );
        Self {
            pids: PidsParams::new(b, Artist::Sine),
            rate: b.add("rate", "Rate", log(0.01, 20.0, Unit::Hertz, 2.0), "Cycles per second."),
            sync: b.add("sync", "Sync", switch(false), "Takes the rate from the tempo. With Retrigger off, also locks to the song position."),
            division: b.add("division", "Division", choice(Division(1.0)), "The note value of one synced cycle."),
            mode: b.add("mode", "Mode", choice(LfoMode::Voice), "One LFO for each note, or one shared by all."),
            retrigger: b.add("retrigger", "Retrigger", switch(true), "Restarts the cycle with each note."),
            one_shot: b.add("one_shot", "One Shot", switch(false), "Plays one cycle for each note, then holds."),
            fade: b.add("fade", "Fade In", log_from_zero(0.05, 10.0, Unit::Seconds, 0.0), "Time from the start of a note to full depth."),
            unipolar: b.add("unipolar", "Unipolar", switch(false), "Swings from 0 to 1 instead of from -1 to 1."),
            slew: b.since(2, |b| b.add("slew", "Slew", log_from_zero(0.05, 2.0, Unit::Percent, 0.0),
                "Limits the LFO's speed: the share of a cycle that a full swing takes at the least.")),
            stiction: b.since(2, |b| b.add("stiction", "Stiction", log_from_zero(0.03, 1.0, Unit::None, 0.0),
                "The LFO sticks until its error exceeds this, and then jumps. Slopes become stairs.")),
        }
    }
}
