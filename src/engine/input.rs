//! The engine's side of playing: events, tuning and the transport in, ended notes out.

use std::sync::Arc;

use super::notes::EventContext;
use super::notes::arpeggiator::ArpTiming;
use super::notes::channels::Channels;
use super::notes::handler::NoteHandler;
use super::{Engine, Event, MidiSetup, MtsClient, Note, Transport};
use crate::patch::KeyTable;

impl Engine {
    pub fn send(&mut self, event: Event) {
        if self.with_notes(|notes, at| notes.handle(event, at)) {
            self.output.fade_out_tails();
        }
    }

    /// Starts a note even at velocity 0. `detune` is added to its key's pitch, in semitones.
    pub(crate) fn note_on(&mut self, note: Note, velocity: f32, detune: f32) {
        self.with_notes(|notes, at| notes.note_on(note, velocity, detune, at));
    }

    /// The next note that will never sound again, for hosts that track them. Strikes of one key
    /// without an ID count as one note until none of them sounds.
    pub fn take_ended(&mut self) -> Option<Note> {
        self.notes.allocator.pool.tracker.take_ended()
    }

    /// The arpeggiator's step that is playing, counted from 0.
    pub fn arp_step(&self) -> Option<usize> {
        self.notes.arp.step()
    }

    /// The MPE zones and RPN values, to carry over to a new engine.
    pub(crate) fn midi_setup(&self) -> MidiSetup {
        self.notes.allocator.channels.setup
    }

    pub(crate) fn set_midi_setup(&mut self, setup: MidiSetup) {
        self.change_channels(|channels| channels.setup = setup);
    }

    /// A GM, GS or XG reset: clears a port's controllers, pedals, RPNs and zones. Keys stay down.
    pub(crate) fn reset_port(&mut self, port: u8) {
        self.change_channels(|channels| channels.reset_port(port));
    }

    /// Sets the tuning. Notes that are sounding keep their pitch.
    pub fn set_keys(&mut self, keys: &KeyTable) {
        self.notes.tuning.set_table(keys);
    }

    /// Lets an MTS-ESP master override the tuning. An engine that is given no client never asks.
    pub(crate) fn set_mts_client(&mut self, client: Option<Arc<MtsClient>>) {
        self.notes.tuning.mts = client;
    }

    /// Sets the tempo and the song position, which runs on by itself between calls.
    pub fn set_transport(&mut self, transport: Transport) {
        let tempo = if transport.tempo > 0.0 {
            transport.tempo.clamp(1.0, 10_000.0)
        } else {
            self.transport.tempo
        };
        let beats = transport.beats.filter(|beats| beats.abs() < 1e9);
        match (self.transport.beats, beats) {
            (None, Some(_)) if self.voices() == 0 => self.rewind(),
            (Some(_), None) => self.with_notes(NoteHandler::song_stopped),
            _ => {}
        }
        self.transport =
            Transport { tempo, beats }.after(-(self.cursor as f64) / f64::from(self.sample_rate));
    }

    /// Restarts the free-running LFOs and the random numbers, so that a song plays alike each time.
    /// Not every host resets its plugins before it exports.
    fn rewind(&mut self) {
        self.notes.rewind();
        self.global.lfos.rewind();
        if self.is_silent() {
            self.cursor = 0;
        }
    }

    pub(super) fn change_channels(&mut self, change: impl FnOnce(&mut Channels)) {
        self.with_notes(|notes, at| notes.change_channels(at, change));
    }

    /// Calls the note handler at the next frame.
    pub(super) fn with_notes<T>(
        &mut self,
        action: impl FnOnce(&mut NoteHandler, EventContext) -> T,
    ) -> T {
        let at = EventContext {
            frame: self.cursor,
            seconds: self.seconds(),
            patch: self.params.target(),
        };
        let result = action(&mut self.notes, at);
        self.retrigger_global_lfos();
        result
    }

    /// Plays the arpeggiator through the next `frames`, which lie within one control block.
    pub(super) fn run_arpeggiator(&mut self, frames: usize) {
        let patch = self.params.target();
        let modulated = |param| match self.matrix.place(param) {
            Some(_) => self.global.values.patch()[param],
            None => patch[param],
        };
        let (transport, sample_rate) = (self.transport, self.sample_rate.into());
        let timing = ArpTiming { frames, transport, sample_rate, modulated: &modulated };
        self.notes
            .run(&timing, EventContext { frame: self.cursor, seconds: self.seconds(), patch });
        self.retrigger_global_lfos();
    }

    #[inline]
    fn retrigger_global_lfos(&mut self) {
        if std::mem::take(&mut self.notes.allocator.retriggered) {
            self.global.lfos.retrigger(self.params.target());
        }
    }

    fn seconds(&self) -> f64 {
        self.elapsed as f64 / f64::from(self.sample_rate)
    }
}
