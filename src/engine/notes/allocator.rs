//! Gives notes their voices: voice modes, glide, restriking under the pedal, and stealing.

use super::EventContext;
use super::channels::Channels;
use super::glide::GlideOrigin;
use super::keys::MAX_KEYS;
use super::state::{Hold, NoteState, SustainedKey, VoiceNote};
use crate::dsp::random::Random;
use crate::engine::voice::Voice;
use crate::engine::voice::pool::VoicePool;
use crate::engine::{Address, Expression};
use crate::patch::choices::VoiceMode;
use crate::patch::{P, Patch};

/// A note that has been started and not yet stopped, whether or not it has a voice.
struct HeldNote {
    played: VoiceNote,
    /// Whether a newer note has taken its mono voice. It may get the voice back, so it holds a
    /// reference in the tracker meanwhile.
    waiting: bool,
}

pub struct VoiceAllocator {
    pub pool: VoicePool,
    pub channels: Channels,
    /// Whether a note has asked for the global LFOs to restart. The engine clears it.
    pub retriggered: bool,
    /// Oldest first.
    held: Vec<HeldNote>,
    glide: GlideOrigin,
    random: Random,
    sample_rate: f32,
}

impl VoiceAllocator {
    pub fn new(sample_rate: f32, patch: &Patch) -> Self {
        Self {
            pool: VoicePool::new(patch),
            channels: Channels::default(),
            retriggered: false,
            held: Vec::with_capacity(MAX_KEYS),
            glide: GlideOrigin::default(),
            random: Random::default(),
            sample_rate,
        }
    }

    pub fn reset(&mut self) {
        self.pool.reset();
        self.held.clear();
        self.channels.reset_controllers();
    }

    /// Forgets the last note and restarts the random numbers.
    pub fn rewind(&mut self) {
        (self.glide, self.random) = Default::default();
    }

    pub fn is_holding_notes(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn start(&mut self, played: VoiceNote, at: EventContext) {
        let (overlap, mode) = (self.is_holding_notes(), at.patch.choice::<VoiceMode>(P.voice.mode));
        self.retriggered |= !overlap || mode != VoiceMode::Legato;
        if self.held.len() == MAX_KEYS {
            let oldest = self.held[0].played;
            self.forget(|played| played.is_same(&oldest));
        }
        let reused = self.pool.live().rfind(|&slot| {
            mode != VoiceMode::Poly || (!has_burst(at.patch) && self.is_restruck(slot, &played))
        });
        if mode != VoiceMode::Poly {
            self.pool.kill_if(|slot, _| Some(slot) != reused);
        }
        let origin = self.glide.note_on(&played, overlap, at);
        match reused {
            Some(slot) => self.move_voice(slot, played, origin.is_some(), at),
            None => self.start_voice(played, origin, at),
        }
        self.held.push(HeldNote { played, waiting: false });
    }

    /// Key-up for the `chosen` notes. A mono voice falls back to the newest note that is left.
    pub fn stop(&mut self, chosen: impl Fn(&VoiceNote) -> bool, velocity: f32, at: EventContext) {
        self.forget(&chosen);
        let stops = |state: &NoteState| state.hold == Hold::Key && chosen(&state.played);
        let is_mono = at.patch.choice::<VoiceMode>(P.voice.mode) != VoiceMode::Poly
            && self.pool.live().count() == 1;
        let mono_voice = self.pool.live().next().filter(|_| is_mono);
        if let Some(slot) = mono_voice
            && stops(&self.pool.voices[slot].state.note_state)
            && let Some(HeldNote { played, waiting }) = self.held.pop()
        {
            self.glide.fall_back(played.hertz);
            self.move_voice(slot, played, true, at);
            self.held.push(HeldNote { played, waiting: false });
            if waiting {
                self.pool.tracker.release(played.press);
            }
        }
        self.pool.for_each_live(|voice| {
            if stops(&voice.state.note_state) {
                voice.state.note_state.lift(velocity);
                update(voice, &self.channels, at);
            }
        });
    }

    pub fn choke(&mut self, address: Address) {
        self.cancel(|played| address.matches(played.note));
    }

    /// Fades out the `chosen` notes, whatever their envelopes and the pedals say.
    pub fn cancel(&mut self, chosen: impl Fn(&VoiceNote) -> bool) {
        self.forget(&chosen);
        self.pool.kill_if(|_, voice| chosen(&voice.state.note_state.played));
    }

    /// Ends every voice without a fade. The next note has nothing to glide from.
    pub fn cut_all(&mut self) {
        self.forget(|_| true);
        self.pool.remove_if(|_, _| true);
        self.glide = GlideOrigin::default();
    }

    /// The keys that hold a voice, by hand or by a pedal.
    pub(super) fn keys(&self) -> impl Iterator<Item = SustainedKey> {
        self.pool.live().filter_map(|slot| self.pool.voices[slot].state.note_state.sustained_key())
    }

    /// Starts a key that has sounded before, with its pedals and all of its expressions.
    pub(super) fn resume(&mut self, key: &SustainedKey, hertz: f32, at: EventContext) {
        self.start(key.voice_note(hertz, None), at);
        let Some(&slot) = self.pool.active.last() else { return };
        let voice = &mut self.pool.voices[slot];
        voice.state.note_state.pedals = key.pedals;
        for expression in self.pool.tracker.expressions(key.press.id) {
            set_expression(voice, expression, &self.channels, at);
        }
    }

    /// Lets every voice take in a change to the channels.
    pub fn update_voices(&mut self, at: EventContext) {
        self.pool.for_each_live(|voice| update(voice, &self.channels, at));
    }

    /// Records the channel's controllers in the notes whose key has just come up.
    pub fn freeze_controls(&mut self, is_up: impl Fn(&VoiceNote) -> bool, patch: &Patch) {
        self.pool.for_each_live(|voice| {
            let played = &mut voice.state.note_state.played;
            if played.at_key_up.is_none() && is_up(played) {
                played.at_key_up = Some(self.channels.controls(played.note.channel, patch));
            }
        });
    }

    pub fn set_expression(&mut self, address: Address, expression: Expression, at: EventContext) {
        self.pool.tracker.remember(address, expression);
        self.pool.for_each_live(|voice| {
            if address.matches(voice.state.note_state.played.note) {
                set_expression(voice, expression, &self.channels, at);
            }
        });
    }

    /// Moves each note to the frequency that `pitch` gives it, if it gives one.
    pub fn retune(&mut self, pitch: impl Fn(&VoiceNote, &Channels) -> Option<f32>) {
        for HeldNote { played, .. } in &mut self.held {
            played.hertz = pitch(played, &self.channels).unwrap_or(played.hertz);
        }
        self.pool.for_each_live(|voice| {
            if let Some(hertz) = pitch(&voice.state.note_state.played, &self.channels) {
                voice.retune(hertz);
            }
        });
    }

    /// Whether `played` strikes the key that a voice is ringing on under the pedal.
    fn is_restruck(&self, slot: usize, played: &VoiceNote) -> bool {
        let old = &self.pool.voices[slot].state.note_state;
        let key = |played: &VoiceNote| (played.note.channel, played.note.key, played.octave());
        old.hold == Hold::Pedal && key(&old.played) == key(played)
    }

    /// The state for a voice that is about to play `played`, with its reference in the tracker.
    fn new_state(&mut self, played: VoiceNote, patch: &Patch) -> NoteState {
        self.pool.tracker.retain(played.press);
        let mut state = NoteState::new(played, self.random.bipolar());
        state.update(&self.channels, patch);
        state
    }

    fn start_voice(&mut self, played: VoiceNote, glide_from: Option<f32>, at: EventContext) {
        self.pool.limit(at.patch[P.main.polyphony] as usize - 1);
        let (slot, state) = (self.pool.claim(), self.new_state(played, at.patch));
        let voice = &mut self.pool.voices[slot];
        voice.begin(state, played.hertz, at.frame, self.sample_rate, self.random.fork());
        if let Some(hertz) = glide_from {
            voice.glide_from(hertz);
        }
        self.restore_expressions(slot, at);
    }

    fn move_voice(&mut self, slot: usize, played: VoiceNote, glides: bool, at: EventContext) {
        let restruck = self.is_restruck(slot, &played);
        let mut state = self.new_state(played, at.patch);
        self.take_voice_from_its_note(slot);
        let voice = &mut self.pool.voices[slot];
        let (old, from) = (voice.state.note_state, voice.gliding_hertz());
        let legato = old.hold == Hold::Key
            && at.patch.choice::<VoiceMode>(P.voice.mode) == VoiceMode::Legato;
        // A soft strike does not cut short a note that is ringing louder under the pedal.
        let keeps_envelopes =
            legato || (restruck && !has_burst(at.patch) && voice.is_louder_than(played.velocity));
        if keeps_envelopes {
            (state.controls.velocity, state.controls.random) =
                (old.controls.velocity, old.controls.random);
        }
        if restruck {
            state.inherit_pedals(&old);
        }
        voice.take_over(state, played.hertz);
        if glides {
            voice.glide_from(from);
        }
        if !keeps_envelopes {
            voice.retrigger(at.frame, restruck, at.patch);
        }
        self.restore_expressions(slot, at);
    }

    /// The voice's reference in the tracker passes to its note if that is still held.
    fn take_voice_from_its_note(&mut self, slot: usize) {
        let NoteState { played, hold, .. } = self.pool.voices[slot].state.note_state;
        let held = self.held.iter_mut().find(|held| held.played.is_same(&played));
        match held.filter(|held| hold == Hold::Key && !held.waiting) {
            Some(held) => held.waiting = true,
            None => self.pool.tracker.release(played.press),
        }
        self.pool.renew(slot);
    }

    /// Gives a voice the expressions that its note got before it had this voice.
    fn restore_expressions(&mut self, slot: usize, at: EventContext) {
        let voice = &mut self.pool.voices[slot];
        let played = voice.state.note_state.played;
        for expression in self.pool.tracker.expressions(played.press) {
            // Saved mono sounds rely on a key that gets its voice back starting without pressure.
            if played.arp.is_some() || !matches!(expression, Expression::Pressure(_)) {
                set_expression(voice, expression, &self.channels, at);
            }
        }
    }

    fn forget(&mut self, chosen: impl Fn(&VoiceNote) -> bool) {
        for held in self.held.extract_if(.., |held| chosen(&held.played)) {
            if held.waiting {
                self.pool.tracker.release(held.played.press);
            }
        }
    }
}

/// Takes in the controllers and pedals, and releases the envelopes once nothing holds the note.
fn update(voice: &mut Voice, channels: &Channels, at: EventContext) {
    if voice.state.note_state.update(channels, at.patch) {
        voice.state.envelopes.release(at.frame);
    }
}

fn set_expression(
    voice: &mut Voice,
    expression: Expression,
    channels: &Channels,
    at: EventContext,
) {
    match expression {
        Expression::Offset(param, offset) if offset.is_finite() => {
            voice.values.set_offset(param, offset)
        }
        _ => {
            voice.state.note_state.set_expression(expression);
            update(voice, channels, at);
        }
    }
}

/// A burst may have died away under an envelope that is still open, so the envelope cannot say
/// whether a key that is struck again under the pedal needs a new strike.
fn has_burst(patch: &Patch) -> bool {
    P.osc.iter().any(|osc| patch[osc.plant.burst] > 0.0)
}
