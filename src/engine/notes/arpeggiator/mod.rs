//! The arpeggiator: turns the held keys into a pattern of notes.

mod chord;
mod clock;
mod order;

use super::allocator::VoiceAllocator;
use super::handler::DEFAULT_RELEASE;
use super::keys::{HeldKeys, KeyPress};
use super::state::{ArpNote, Hold, VoiceNote};
use super::tuning::KeyTuning;
use super::{CHORD_WINDOW, EventContext};
use crate::engine::{Address, Transport};
use crate::patch::choices::{ArpMode, Division, StepKind};
use crate::patch::{P, Param};
use chord::Chord;
use clock::{Grid, StepClock, Tick};
use order::NoteOrder;

/// A stretch of one control block to play.
pub struct ArpTiming<'a> {
    pub frames: usize,
    /// At the start of the control block.
    pub transport: Transport,
    pub sample_rate: f64,
    /// A parameter's value with its modulation.
    pub modulated: &'a dyn Fn(Param) -> f32,
}

pub struct Arpeggiator {
    chord: Chord,
    order: NoteOrder,
    /// Present from the first frame with a key until the last key has gone.
    clock: Option<StepClock>,
    /// The place in the pattern of the step that is playing.
    step: Option<usize>,
    /// The notes whose gate is open, and when they began.
    sounding: Option<(ArpNote, f64)>,
    /// Whether the last step was a rest, which a tie then lengthens.
    resting: bool,
    steps_played: u32,
}

impl Arpeggiator {
    pub fn new() -> Self {
        Self {
            chord: Chord::new(),
            order: NoteOrder::new(),
            clock: None,
            step: None,
            sounding: None,
            resting: false,
            steps_played: 0,
        }
    }

    pub fn reset(&mut self) {
        self.chord.clear();
        self.stop_if_empty();
    }

    /// Restarts the pattern and the random numbers.
    pub fn rewind(&mut self) {
        self.order = NoteOrder::new();
    }

    /// Whether more notes will come without any event.
    pub fn is_running(&self) -> bool {
        !self.chord.is_empty()
    }

    pub fn step(&self) -> Option<usize> {
        self.step
    }

    pub(super) fn press(
        &mut self,
        key: KeyPress,
        hertz: f32,
        allocator: &mut VoiceAllocator,
        at: EventContext,
    ) {
        // The first key after all have come up replaces a latched chord, and the clock runs on.
        if !self.chord.has_key_down() {
            self.chord.unlatch(Address::default());
            self.drop_released(allocator, DEFAULT_RELEASE, at);
            if self.chord.is_empty() {
                self.order.restart();
            }
        }
        self.chord.add(key, &mut allocator.pool.tracker);
        self.update_pedals_and_latch(allocator, at);
        // A finger that is a little late joins the chord that has just been struck.
        if let Some((arp, began)) = self.sounding
            && at.seconds - began <= CHORD_WINDOW
            && at.patch.choice::<ArpMode>(P.arp.mode) == ArpMode::Chord
        {
            allocator.start(VoiceNote::new(&key, hertz, Some(arp)), at);
        }
    }

    /// Takes note of the keys that are no longer among the `held` ones.
    pub(super) fn lift(
        &mut self,
        held: &HeldKeys,
        allocator: &mut VoiceAllocator,
        velocity: f32,
        at: EventContext,
    ) {
        self.chord.lift(held, &allocator.channels, at);
        self.drop_released(allocator, velocity, at);
        self.stop_if_empty();
    }

    pub fn unlatch(&mut self, address: Address, allocator: &mut VoiceAllocator, at: EventContext) {
        self.chord.unlatch(address);
        self.update_pedals_and_latch(allocator, at);
    }

    pub fn update_pedals_and_latch(&mut self, allocator: &mut VoiceAllocator, at: EventContext) {
        self.drop_released(allocator, DEFAULT_RELEASE, at);
        self.stop_if_empty();
    }

    /// Removes keys whatever holds them. Their voices are left to the caller.
    pub fn remove(&mut self, address: Address, allocator: &mut VoiceAllocator) {
        self.chord.remove_if(&mut allocator.pool.tracker, |key| address.matches(key.press.note));
        self.stop_if_empty();
    }

    pub fn next_block(&mut self, beats: f64) {
        self.clock.iter_mut().for_each(|clock| clock.next_block(beats));
    }

    /// Starts and stops the notes that fall within the frames of `timing`, which begin `at`.
    pub fn run(
        &mut self,
        timing: &ArpTiming,
        allocator: &mut VoiceAllocator,
        tuning: &mut KeyTuning,
        at: EventContext,
    ) {
        if self.chord.is_empty() {
            return;
        }
        let Division(length) = at.patch.choice(P.arp.division);
        let grid = Grid { length, swing: (timing.modulated)(P.arp.swing).into() };
        let start = || StepClock::start(timing.transport, grid, timing.sample_rate, at.frame);
        let mut clock = self.clock.take().unwrap_or_else(start);
        clock.follow(timing.transport, grid, at.frame);
        let mut frames = at.frame..at.frame + timing.frames;
        while let Some((frame, tick)) = clock.next_tick(frames.clone()) {
            frames.start = frame;
            let seconds = at.seconds + (frame - at.frame) as f64 / timing.sample_rate;
            let at = EventContext { frame, seconds, ..at };
            match tick {
                Tick::GateEnd => self.close_gate(allocator, at),
                Tick::Step(step) => {
                    if let Some(gate) = self.play_step(step, timing, allocator, tuning, at) {
                        clock.end_gate_after(gate.into());
                    }
                }
            }
        }
        self.clock = Some(clock);
    }

    /// Returns the share of the step after which its notes end, unless they last into the next.
    fn play_step(
        &mut self,
        step: i64,
        timing: &ArpTiming,
        allocator: &mut VoiceAllocator,
        tuning: &mut KeyTuning,
        at: EventContext,
    ) -> Option<f32> {
        let length = at.patch[P.arp.length] as i64;
        let [place, next] = [step, step + 1].map(|step| step.rem_euclid(length) as usize);
        let kind = |place: usize| at.patch.choice::<StepKind>(P.arp.steps[place].kind);
        let value = (timing.modulated)(P.arp.steps[place].velocity);
        self.step = Some(place);
        self.resting = match kind(place) {
            StepKind::Note => false,
            StepKind::Tie => self.resting,
            StepKind::Rest => true,
        };
        if self.resting {
            self.close_gate(allocator, at);
        } else if kind(place) == StepKind::Tie && allocator.is_holding_notes() {
            allocator.pool.for_each_live(|voice| {
                let state = &mut voice.state.note_state;
                if state.hold == Hold::Key {
                    state.controls.arp_step = value;
                }
            });
        } else {
            self.start_notes(value, allocator, tuning, at);
        }
        let gate = (timing.modulated)(P.arp.gate);
        (gate < 1.0 && kind(next) != StepKind::Tie).then_some(gate)
    }

    fn start_notes(
        &mut self,
        value: f32,
        allocator: &mut VoiceAllocator,
        tuning: &mut KeyTuning,
        at: EventContext,
    ) {
        let (mode, octaves) = (at.patch.choice(P.arp.mode), at.patch[P.arp.octaves] as u8);
        let keys = self.chord.playable().map(|key| &key.press);
        let Some(octave) = self.order.advance(keys, mode, octaves) else { return };
        self.steps_played = self.steps_played.wrapping_add(1);
        let arp = ArpNote { step: self.steps_played, octave, value };
        let is_older = |played: &VoiceNote| played.arp.is_some_and(|old| old.step != arp.step);
        for key in self.chord.playable().filter(|key| self.order.plays(&key.press, mode)) {
            if let Some(hertz) = tuning.note_on(key.press.note, &allocator.channels, at.patch) {
                let mut played = VoiceNote::new(&key.press, hertz, Some(arp));
                played.at_key_up = key.at_key_up;
                allocator.start(played, at);
            }
        }
        // The last step's notes end only now, so that a full gate plays legato.
        allocator.stop(is_older, DEFAULT_RELEASE, at);
        self.sounding = Some((arp, at.seconds));
    }

    fn close_gate(&mut self, allocator: &mut VoiceAllocator, at: EventContext) {
        allocator.stop(|played| played.arp.is_some(), DEFAULT_RELEASE, at);
        self.sounding = None;
    }

    /// Removes the keys that nothing holds, and ends their notes.
    fn drop_released(&mut self, allocator: &mut VoiceAllocator, velocity: f32, at: EventContext) {
        if self.chord.drop_released(&allocator.channels, &mut allocator.pool.tracker, at.patch) {
            let is_orphan =
                |played: &VoiceNote| played.arp.is_some() && !self.chord.contains(played.press);
            allocator.stop(is_orphan, velocity, at);
        }
    }

    fn stop_if_empty(&mut self) {
        if self.chord.is_empty() {
            (self.clock, self.step, self.sounding, self.resting) = (None, None, None, false);
        }
    }
}
