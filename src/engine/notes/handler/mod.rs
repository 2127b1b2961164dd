//! Routes each event to the held keys, the channels, the arpeggiator and the voices.

use super::allocator::VoiceAllocator;
use super::arpeggiator::{ArpTiming, Arpeggiator, MAX_CHORD_KEYS};
use super::channels::Channels;
use super::keys::{HeldKeys, KeyPress, MAX_KEYS};
use super::state::{SustainedKey, VoiceNote};
use super::tuning::KeyTuning;
use super::{DEFAULT_RELEASE, EventContext};
use crate::engine::voice::pool::SLOTS;
use crate::engine::{Address, Event, Note};
use crate::patch::{P, Patch};

const ALL_SOUND_OFF: u8 = 120;
/// The mode messages that follow this one also mean it.
const ALL_NOTES_OFF: u8 = 123;
/// Note-offs within this many seconds of the song's stop are the host's, ending all that it played.
const STOP_WINDOW: f64 = 0.1;

pub struct NoteHandler {
    pub allocator: VoiceAllocator,
    pub tuning: KeyTuning,
    pub arp: Arpeggiator,
    keys: HeldKeys,
    /// The arpeggiator's On and Latch switches, as last acted on.
    arp_on: bool,
    latch: bool,
    stopped_at: f64,
    /// Scratch space for [`Self::restart_held`].
    restarting: Vec<SustainedKey>,
}

/// A number from 0 to 1, whatever the host sent.
fn unit(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) }
}

fn whole_channel(channel: u8) -> Address {
    Address { channel: Some(channel), ..Address::default() }
}

impl NoteHandler {
    pub fn new(sample_rate: f32, patch: &Patch) -> Self {
        Self {
            allocator: VoiceAllocator::new(sample_rate, patch),
            tuning: KeyTuning::default(),
            arp: Arpeggiator::new(),
            keys: HeldKeys::new(),
            arp_on: false,
            latch: false,
            stopped_at: f64::NEG_INFINITY,
            restarting: Vec::with_capacity(MAX_KEYS + MAX_CHORD_KEYS + SLOTS),
        }
    }

    /// Ends all notes and clears the controllers. MPE zones and RPN values stay.
    pub fn reset(&mut self) {
        self.allocator.reset();
        self.arp.reset();
        self.keys.lift_all(Address::default());
        self.stopped_at = f64::NEG_INFINITY;
        self.rewind();
    }

    /// Forgets the notes that have been played, but not the controllers.
    pub fn rewind(&mut self) {
        self.allocator.rewind();
        self.arp.rewind();
    }

    pub fn has_keys_down(&self) -> bool {
        !self.keys.all().is_empty()
    }

    /// A bit for each key that is down.
    pub fn keys_down(&self) -> u128 {
        self.keys.all().iter().fold(0, |keys, key| keys | 1 << key.note.key)
    }

    /// Returns whether the event also asks for the effects' tails to be cut.
    pub fn handle(&mut self, event: Event, at: EventContext) -> bool {
        self.follow_switches(at);
        match event {
            Event::NoteOn { note, velocity } if velocity > 0.0 => {
                self.note_on(note, velocity, 0.0, at)
            }
            Event::NoteOn { note, .. } => {
                self.keys.zero_velocity(note, at.seconds);
                self.release_lifted(DEFAULT_RELEASE, at);
            }
            Event::NoteOff { address, velocity } => self.note_off(address, unit(velocity), at),
            Event::Choke(address) => self.choke(address),
            Event::Expression(address, expression) => {
                self.allocator.set_expression(address, expression, at)
            }
            Event::Controller { channel, number: ALL_SOUND_OFF, .. } => {
                for channel in self.allocator.channels.with_members(channel, at.patch) {
                    self.choke(whole_channel(channel));
                }
                return self.allocator.pool.live().next().is_none();
            }
            Event::Controller { channel, number: ALL_NOTES_OFF.., .. } => {
                for channel in self.allocator.channels.with_members(channel, at.patch) {
                    self.note_off(whole_channel(channel), DEFAULT_RELEASE, at);
                }
            }
            Event::Controller { channel, number, value } => self.change_channels(at, |channels| {
                channels.control_change(channel, number, value, at.patch)
            }),
            Event::Bend { channel, value } => {
                self.change_channels(at, |channels| channels.set_bend(channel, value))
            }
            Event::ChannelPressure { channel, value } => {
                self.change_channels(at, |channels| channels.set_pressure(channel, unit(value)))
            }
        }
        false
    }

    /// Starts a note, even at velocity 0.
    pub fn note_on(&mut self, note: Note, velocity: f32, detune: f32, at: EventContext) {
        self.follow_switches(at);
        let id = self.allocator.pool.tracker.open(note);
        if let Some(hertz) = self.tuning.note_on(note, &self.allocator.channels, at.patch) {
            if self.keys.make_room() {
                self.release_lifted(DEFAULT_RELEASE, at);
            }
            let detune = if detune.is_finite() { detune.clamp(-120.0, 120.0) } else { 0.0 };
            let key = KeyPress::new(id, note, unit(velocity), detune, at.seconds);
            self.keys.press(key);
            match self.arp_on {
                true => self.arp.press(key, &mut self.allocator, at),
                false => self.allocator.start(VoiceNote::new(&key, hertz, None), at),
            }
        }
        self.allocator.pool.tracker.release(id);
    }

    /// Makes a `change` to the channels, and passes it on to every note.
    pub fn change_channels(&mut self, at: EventContext, change: impl FnOnce(&mut Channels)) {
        change(&mut self.allocator.channels);
        self.allocator.update_voices(at);
        self.arp.update_pedals_and_latch(&mut self.allocator, at);
    }

    /// The song has stopped. That ends the latch, and the notes whose note-off is in doubt.
    pub fn song_stopped(&mut self, at: EventContext) {
        self.stopped_at = at.seconds;
        self.release_lifted(DEFAULT_RELEASE, at);
    }

    /// Plays the arpeggiator through the frames of `timing`, which begin `at`.
    pub fn run(&mut self, timing: &ArpTiming, at: EventContext) {
        self.follow_switches(at);
        self.arp.run(timing, &mut self.allocator, &mut self.tuning, at);
    }

    /// Moves on to the next control block, which begins `at`, `beats` after the last.
    pub fn next_block(&mut self, beats: f64, at: EventContext) {
        self.arp.next_block(beats);
        if self.keys.expire(at.seconds) {
            self.release_lifted(DEFAULT_RELEASE, at);
        }
    }

    /// For a change of preset: ends every voice, and strikes the keys that are down again under the
    /// new patch. An arpeggio that the pedal or the latch holds goes on if the new patch would hold
    /// it too. Other pedalled notes end, or those that had faded would come back at full strength.
    pub fn restart_held(&mut self, at: EventContext) {
        (self.arp_on, self.latch) = (at.patch.is_on(P.arp.on), at.patch.is_on(P.arp.latch));
        if !(self.arp_on && self.latch) {
            self.arp.unlatch(Address::default(), &mut self.allocator, at);
        }
        self.gather_sustained_keys();
        let (keys, allocator) = (&self.restarting, &mut self.allocator);
        // These references keep the notes from being reported as ended on the way.
        keys.iter().for_each(|key| allocator.pool.tracker.retain(key.press.id));
        allocator.cut_all();
        self.arp.remove(Address::default(), allocator);
        for key in keys {
            match self.tuning.note_on(key.press.note, &allocator.channels, at.patch) {
                Some(_) if self.arp_on => self.arp.add(*key, allocator, at),
                Some(hertz) => allocator.resume(key, hertz, at),
                None => {}
            }
            allocator.pool.tracker.release(key.press.id);
        }
    }

    /// Fills [`Self::restarting`]: the arpeggiator's keys that are up, and then all that are down.
    fn gather_sustained_keys(&mut self) {
        let sustained = || self.arp.keys().chain(self.allocator.keys());
        self.restarting.clear();
        self.restarting.extend(self.arp.keys().filter(|key| self.arp_on && !key.is_down()));
        self.restarting.extend(self.keys.all().iter().map(|&press| {
            let known = sustained().find(|key| key.press.id == press.id);
            known.map_or(SustainedKey::down(press), |key| SustainedKey { press, ..key })
        }));
    }

    fn note_off(&mut self, address: Address, velocity: f32, at: EventContext) {
        self.keys.note_off(address, at.seconds);
        self.release_lifted(velocity, at);
        if address.key.is_none() && address.id.is_none() {
            self.arp.unlatch(address, &mut self.allocator, at);
        }
    }

    /// Passes on that keys have left [`Self::keys`].
    fn release_lifted(&mut self, velocity: f32, at: EventContext) {
        let stopping = at.seconds - self.stopped_at < STOP_WINDOW;
        if stopping {
            self.keys.expire(f64::MAX);
        }
        let is_up = |played: &VoiceNote| !self.keys.is_down(played.press);
        self.allocator.freeze_controls(is_up, at.patch);
        self.allocator.stop(|played| played.arp.is_none() && is_up(played), velocity, at);
        self.arp.lift(&self.keys, &mut self.allocator, velocity, at);
        if stopping {
            self.arp.unlatch(Address::default(), &mut self.allocator, at);
        }
    }

    fn choke(&mut self, address: Address) {
        self.keys.lift_all(address);
        self.allocator.choke(address);
        self.arp.remove(address, &mut self.allocator);
    }

    /// Hands the keys that are down to the arpeggiator, or back. This waits for the next event or
    /// frame, so that a preset's other parameters have all been set.
    #[inline]
    fn follow_switches(&mut self, at: EventContext) {
        let (on, latch) = (at.patch.is_on(P.arp.on), at.patch.is_on(P.arp.latch));
        if std::mem::replace(&mut self.latch, latch) != latch {
            self.arp.update_pedals_and_latch(&mut self.allocator, at);
        }
        if std::mem::replace(&mut self.arp_on, on) != on {
            self.hand_over_keys(at);
        }
    }

    #[cold]
    fn hand_over_keys(&mut self, at: EventContext) {
        // These references keep the notes from being reported as ended on the way.
        self.keys.all().iter().for_each(|key| self.allocator.pool.tracker.retain(key.id));
        self.allocator.stop(|_| true, DEFAULT_RELEASE, at);
        self.arp.remove(Address::default(), &mut self.allocator);
        for key in self.keys.all() {
            match self.tuning.note_on(key.note, &self.allocator.channels, at.patch) {
                Some(_) if self.arp_on => self.arp.press(*key, &mut self.allocator, at),
                Some(hertz) => self.allocator.start(VoiceNote::new(key, hertz, None), at),
                None => {}
            }
            self.allocator.pool.tracker.release(key.id);
        }
    }
}

#[cfg(test)]
mod tests;
