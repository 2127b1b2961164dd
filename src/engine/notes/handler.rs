//! Turns events into voices: voice modes, glide, pedals and stealing.

use crate::dsp::random::Random;
use crate::engine::notes::channels::Channels;
use crate::engine::notes::state::{Hold, NoteState};
use crate::engine::voice::Voice;
use crate::engine::voice::pool::VoicePool;
use crate::engine::{Address, Event, Expression, Note};
use crate::patch::choices::{GlideMode, VoiceMode};
use crate::patch::{KeyTable, P, Patch};

/// How many keys a mono voice can fall back through.
const HELD: usize = 256;
const ALL_SOUND_OFF: u8 = 120;
/// This and the mode messages after it.
const ALL_NOTES_OFF: u8 = 123;

#[derive(Clone, Copy, Debug)]
struct Key {
    note: Note,
    velocity: f32,
    hertz: f32,
    /// Whether a newer key has taken its voice. It may get it back, so its note has not ended.
    waiting: bool,
}

impl Key {
    fn forget(&self, pool: &mut VoicePool) {
        if self.waiting {
            pool.report(self.note);
        }
    }
}

/// When an event falls, and under which patch.
#[derive(Clone, Copy)]
pub struct EventContext<'a> {
    pub frame: usize,
    pub patch: &'a Patch,
}

pub struct NoteHandler {
    pub pool: VoicePool,
    pub channels: Channels,
    pub tuning: KeyTable,
    /// The keys that are down, oldest first.
    held: Vec<Key>,
    /// The last key's frequency, to glide from.
    last: Option<f32>,
    random: Random,
    sample_rate: f32,
}

/// A number from 0 to 1, whatever the host sent.
fn unit(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) }
}

impl NoteHandler {
    pub fn new(sample_rate: f32, patch: &Patch) -> Self {
        Self {
            pool: VoicePool::new(patch),
            channels: Channels::default(),
            tuning: KeyTable::default(),
            held: Vec::with_capacity(HELD),
            last: None,
            random: Random::default(),
            sample_rate,
        }
    }

    pub fn reset(&mut self) {
        self.pool.reset();
        self.held.clear();
        self.channels = Channels::default();
        self.rewind();
    }

    /// Forgets the notes that have been played, but not the controllers.
    pub fn rewind(&mut self) {
        (self.last, self.random) = (None, Random::default());
    }

    /// A bit for each key that is down.
    pub fn keys_down(&self) -> u128 {
        self.held.iter().fold(0, |keys, key| keys | 1 << key.note.key)
    }

    /// Returns whether the event asks for the effects' tails to be cut too.
    pub fn handle(&mut self, event: Event, at: EventContext) -> bool {
        match event {
            Event::NoteOn { note, velocity } if unit(velocity) > 0.0 => {
                self.press(note, unit(velocity), at)
            }
            Event::NoteOn { note, .. } => self.lift(note.into(), 0.5, at),
            Event::NoteOff { address, velocity } => self.lift(address, unit(velocity), at),
            Event::Choke(address) => self.choke(address),
            Event::Expression(address, expression) => self.express(address, expression, at),
            Event::Controller { channel, number: ALL_SOUND_OFF, .. } => {
                self.channels
                    .reach(channel, at.patch)
                    .for_each(|channel| self.choke(on_channel(channel)));
                return self.pool.live().next().is_none();
            }
            Event::Controller { channel, number: ALL_NOTES_OFF.., .. } => {
                self.channels
                    .reach(channel, at.patch)
                    .for_each(|channel| self.lift(on_channel(channel), 0.5, at));
            }
            Event::Controller { channel, number, value } => {
                self.steer(at, |channels| channels.control(channel, number, value, at.patch))
            }
            Event::Bend { channel, value } => {
                self.steer(at, |channels| channels.bend(channel, value))
            }
            Event::ChannelPressure { channel, value } => {
                self.steer(at, |channels| channels.press(channel, unit(value)))
            }
        }
        false
    }

    /// Makes a `change` to the channels, and lets every voice take it in.
    pub fn steer(&mut self, at: EventContext, change: impl FnOnce(&mut Channels)) {
        change(&mut self.channels);
        self.pool.for_each_live(|voice| listen(voice, &self.channels, at));
    }

    fn press(&mut self, note: Note, velocity: f32, at: EventContext) {
        let Some(&Some(hertz)) = self.tuning.0.get(usize::from(note.key)) else {
            return self.pool.report(note);
        };
        let (key, overlap) = (Key { note, velocity, hertz, waiting: false }, !self.held.is_empty());
        if self.held.len() == HELD {
            self.held.remove(0).forget(&mut self.pool);
        }
        let mode: VoiceMode = at.patch.choice(P.voice.mode);
        let reused =
            self.pool.live().rfind(|&slot| mode != VoiceMode::Poly || self.is_restruck(slot, note));
        if mode != VoiceMode::Poly {
            self.pool.kill_if(|slot, _| Some(slot) != reused);
        }
        match reused {
            Some(slot) => self.move_voice(slot, key, overlap, at),
            None => self.start_voice(key, overlap, at),
        }
        self.held.push(key);
    }

    /// Whether `note` strikes the key that a voice is ringing on under the pedal.
    fn is_restruck(&self, slot: usize, note: Note) -> bool {
        let old = &self.pool.voices[slot].state.note_state;
        old.hold == Hold::Pedal && (old.note.channel, old.note.key) == (note.channel, note.key)
    }

    fn new_note_state(&mut self, key: Key, at: EventContext) -> NoteState {
        let mut note_state = NoteState::new(key.note, key.velocity, self.random.bipolar());
        note_state.listen(&self.channels, at.patch);
        note_state
    }

    fn start_voice(&mut self, key: Key, overlap: bool, at: EventContext) {
        self.pool.limit(at.patch[P.main.polyphony] as usize - 1);
        let (slot, note_state) = (self.pool.claim(), self.new_note_state(key, at));
        let voice = &mut self.pool.voices[slot];
        voice.begin(note_state, key.hertz, at.frame, self.sample_rate, self.random.fork());
        if let Some(from) = self.last.replace(key.hertz).filter(|_| glides(overlap, at.patch)) {
            voice.glide_from(from);
        }
    }

    fn move_voice(&mut self, slot: usize, key: Key, overlap: bool, at: EventContext) {
        let (restruck, mut note_state) =
            (self.is_restruck(slot, key.note), self.new_note_state(key, at));
        self.make_way(slot);
        self.last = Some(key.hertz);
        let voice = &mut self.pool.voices[slot];
        let (old, from) = (voice.state.note_state, voice.gliding_hertz());
        let legato = old.hold == Hold::Key
            && at.patch.choice::<VoiceMode>(P.voice.mode) == VoiceMode::Legato;
        // A soft strike does not cut short a note that is ringing louder under the pedal.
        let slurred = legato || (restruck && voice.drowns(key.velocity));
        if slurred {
            (note_state.controls.velocity, note_state.controls.random) =
                (old.controls.velocity, old.controls.random);
        }
        if restruck {
            note_state.inherit_pedals(&old);
        }
        voice.take_over(note_state, key.hertz);
        if glides(overlap, at.patch) {
            voice.glide_from(from);
        }
        if !slurred {
            voice.retrigger(at.frame, restruck, at.patch);
        }
    }

    /// Takes a voice from its note, which ends unless its key is still down.
    fn make_way(&mut self, slot: usize) {
        let NoteState { note, hold, .. } = self.pool.voices[slot].state.note_state;
        let is_its_key = |key: &&mut Key| hold == Hold::Key && key.note == note && !key.waiting;
        match self.held.iter_mut().find(is_its_key) {
            Some(key) => key.waiting = true,
            None => self.pool.report(note),
        }
        self.pool.renew(slot);
    }

    /// Returns a bit for each channel that had such a key down.
    fn forget_keys(&mut self, address: Address) -> u16 {
        self.held.extract_if(.., |key| address.matches(key.note)).fold(0, |channels, key| {
            key.forget(&mut self.pool);
            channels | 1 << (key.note.channel % 16)
        })
    }

    fn lift(&mut self, address: Address, velocity: f32, at: EventContext) {
        let channels = self.forget_keys(address);
        let lifted = |note_state: &NoteState| {
            note_state.hold == Hold::Key && address.matches(note_state.note)
        };
        let alone = at.patch.choice::<VoiceMode>(P.voice.mode) != VoiceMode::Poly
            && self.pool.live().count() == 1;
        let lone = self
            .pool
            .live()
            .next()
            .filter(|&slot| alone && lifted(&self.pool.voices[slot].state.note_state));
        if let Some((slot, &key)) = lone.zip(self.held.last()) {
            self.move_voice(slot, key, true, at);
            if let Some(key) = self.held.last_mut() {
                key.waiting = false;
            }
        }
        self.pool.for_each_live(|voice| {
            if lifted(&voice.state.note_state) {
                voice.state.note_state.lift(velocity);
                listen(voice, &self.channels, at);
            }
        });
        for channel in (0..16).filter(|channel| channels >> channel & 1 == 1) {
            if self.channels.master(channel, at.patch).is_some()
                && self.held.iter().all(|key| key.note.channel != channel)
            {
                self.channels.end_member_note(channel);
            }
        }
    }

    fn choke(&mut self, address: Address) {
        self.forget_keys(address);
        self.pool.kill_if(|_, voice| address.matches(voice.state.note_state.note));
    }

    fn express(&mut self, address: Address, expression: Expression, at: EventContext) {
        self.pool.for_each_live(|voice| match expression {
            _ if !address.matches(voice.state.note_state.note) => {}
            Expression::Offset(param, offset) if offset.is_finite() => {
                voice.values.set_offset(param, offset)
            }
            _ => {
                voice.state.note_state.express(expression);
                listen(voice, &self.channels, at);
            }
        });
    }
}

fn listen(voice: &mut Voice, channels: &Channels, at: EventContext) {
    if voice.state.note_state.listen(channels, at.patch) {
        voice.state.envelopes.release(at.frame);
    }
}

fn on_channel(channel: u8) -> Address {
    Address { channel: Some(channel), ..Address::default() }
}

fn glides(overlap: bool, patch: &Patch) -> bool {
    overlap || patch.choice::<GlideMode>(P.voice.glide_mode) == GlideMode::Always
}
