//! Steers one voice's copies of one oscillator.

use std::f32::consts::TAU;

use super::rack::Rack;
use super::reading::{Mix, Reader, Setting, Shape, Tone};
use super::settings::GainMemo;
use super::voice::Voice;
use super::{stale, unison};
use crate::dsp::artist::{Artist, Morph};
use crate::dsp::{chaser, ease, pen};
use crate::patch::P;

/// The DC blocker's lasting corner in Hz. It takes 0.02 dB from 30 Hz.
const DC_CORNER: f32 = 2.0;
/// At first the corner stands at this share of the pitch, up to a limit, so that the DC of rails
/// and FM is gone within a few cycles. It sinks by a third in each cycle, too gently to thump.
const DC_START: f32 = 1.0 / 6.0;
const DC_START_PITCH: f32 = 120.0;
/// How fast the blocker follows the artist's mean, and its own switch, per second.
pub const DC_FOLLOW: f32 = 250.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Drive {
    pub morph: Morph,
    /// Whether the voice had no more need of it in the last block, and so has faded it out.
    pub spare: bool,
    hertz: f32,
    /// The artist's phase parameter in cycles, its amplitude, and its mean before that.
    phase: f32,
    amplitude: f32,
    mean: f32,
    /// How much the DC blocker takes off, and its corner above the lasting one in Hz.
    removed: f32,
    extra_corner: f32,
    /// The blocker's switch, once it has come to rest.
    dc_settled: Option<bool>,
    memo: GainMemo,
}

impl Drive {
    /// Starts the oscillators of a voice that has just been seated.
    pub fn start(
        &mut self,
        setting: &Setting,
        slot: usize,
        voice: &mut Voice,
        rack: &mut Rack,
        reader: &mut Reader,
    ) {
        let patch = voice.values.patch();
        let retrigger = P.osc.get(setting.bank).is_some_and(|osc| patch.is_on(osc.retrigger));
        let blocked = patch.is_on(P.main.dc_block);
        let &Shape { outline, mean } = reader.shape(setting, &voice.values);
        let phase = reader.tone(setting, &voice.values, voice.state.hertz, &mut self.memo).phase;
        *self =
            Self { morph: Morph::still(outline), mean, phase, memo: self.memo, ..Self::default() };
        self.tone(setting, slot, voice, rack, reader);
        mix(setting, slot, voice, rack, reader);
        let rest = if blocked { self.mean } else { 0.0 };
        self.removed = rest * self.amplitude;
        self.extra_corner = self.hertz.min(DC_START_PITCH) * DC_START;

        let state = &mut voice.state;
        // Ahead by the steps that it takes to be heard: through its own loop, and each carrier's.
        let carriers = usize::from(state.needs[setting.bank].fm_depth);
        let softened = usize::from(carriers > 0 && setting.build.artist != Artist::Sine);
        let lead = chaser::DELAY + carriers * (pen::LEAD + chaser::DELAY) + softened;
        let elapsed = (state.cycles * f64::from(self.hertz / state.hertz)).fract() as f32;
        let phase = phase + elapsed + lead as f32 * self.hertz / setting.rate;
        let step = state.start.unwrap_or(0) * setting.block.oversampling;
        rack.for_each(slot, |group, lane, copy| {
            let offset = if retrigger {
                unison::phase(copy, setting.build.unison)
            } else {
                state.random.bipolar()
            };
            group.pen.start(
                lane,
                setting.build.artist,
                &self.morph,
                phase + offset,
                step,
                state.random.seed(),
            );
            group.chaser.start(lane, self.removed);
            group.dc.mean.target[lane] = self.removed;
            group.dc.mean.land(lane);
            group.waits[lane] = (step, rest);
            // One that joins a sounding note fades in.
            if state.start.is_some() {
                group.fader.land(lane);
                group.pen.index.land(lane);
                group.am.land(lane);
            }
        });
        voice.values.take(
            stale::shape(setting.bank) | stale::tone(setting.bank) | stale::mix(setting.bank),
        );
    }

    /// Follows whatever has changed in the voice.
    #[inline(always)]
    pub fn update(
        &mut self,
        setting: &Setting,
        slot: usize,
        voice: &mut Voice,
        rack: &mut Rack,
        reader: &mut Reader,
    ) {
        if voice.values.take(stale::shape(setting.bank)) {
            let shape = reader.shape(setting, &voice.values);
            self.morph.move_to(&shape.outline);
            self.mean = shape.mean;
        } else {
            self.morph.rest();
        }
        if voice.values.take(stale::tone(setting.bank)) {
            self.tone(setting, slot, voice, rack, reader);
        }
        if voice.values.take(stale::mix(setting.bank)) {
            mix(setting, slot, voice, rack, reader);
        }
    }

    #[inline(always)]
    fn tone(
        &mut self,
        setting: &Setting,
        slot: usize,
        voice: &mut Voice,
        rack: &mut Rack,
        reader: &mut Reader,
    ) {
        let &Tone { ratio, mut tuning, phase, detune } =
            reader.tone(setting, &voice.values, voice.state.hertz, &mut self.memo);
        self.hertz = voice.state.hertz * ratio;
        let frequency = self.hertz * setting.period;
        // Past the highest frequency that can be drawn there is silence, and not a wrong note.
        let room = (pen::TOP - frequency) * 25.0;
        if room < 1.0 && setting.build.artist != Artist::Noise {
            tuning.amplitude *= room.max(0.0);
        }
        self.amplitude = tuning.amplitude;
        // A moving phase is a change of frequency for one block.
        let (shift, mut nudge) = (phase - std::mem::replace(&mut self.phase, phase), 0.0);
        if shift != 0.0 {
            nudge = (shift - shift.round()) / setting.block.steps() as f32;
            voice.values.mark(stale::tone(setting.bank));
        }
        rack.for_each(slot, |group, lane, copy| {
            group.pen.set_frequency(
                lane,
                frequency * unison::detune(copy, setting.build.unison, detune) + nudge,
            );
            group.chaser.tune(lane, tuning);
        });
    }

    /// Tells the DC blockers how the artist's mean moves, and lowers their corner.
    #[inline(always)]
    pub fn steer_dc(&mut self, setting: &Setting, slot: usize, blocked: bool, rack: &mut Rack) {
        let wanted = if blocked { self.mean * self.amplitude } else { 0.0 };
        if wanted != self.removed || self.dc_settled.is_none() {
            self.removed = ease(self.removed, wanted, setting.dc_share);
            rack.for_each(slot, |group, lane, _| {
                group.chaser.centre[lane] = self.removed;
                group.dc.mean.target[lane] = self.removed;
            });
        }
        if self.dc_settled == Some(blocked) {
            return;
        }
        let corner = if blocked { TAU * (DC_CORNER + self.extra_corner) } else { DC_FOLLOW };
        rack.for_each(slot, |group, lane, _| group.dc.set(lane, blocked, corner * setting.period));
        self.dc_settled = (self.extra_corner == 0.0).then_some(blocked);
        let seconds = setting.block.steps() as f32 * setting.period;
        self.extra_corner *= 1.0 - self.hertz.min(DC_START_PITCH) * seconds / 3.0;
        if self.extra_corner < 0.01 {
            self.extra_corner = 0.0;
        }
    }
}

#[inline(always)]
fn mix(setting: &Setting, slot: usize, voice: &Voice, rack: &mut Rack, reader: &mut Reader) {
    let &Mix { gain, pan, spread, b1, fm, am } = reader.mix(setting, &voice.values);
    let touch = &voice.state.sources.touch;
    rack.for_each(slot, |group, lane, copy| {
        let pan = pan + touch.pan + spread * unison::pan(copy, setting.build.unison);
        group.fader.set_mix(lane, gain * touch.gain, pan, b1);
        (group.pen.index.target[lane], group.am.target[lane]) = (fm, am);
    });
}
