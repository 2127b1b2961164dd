//! The arpeggiator: turns the held keys into a pattern of notes.

mod chord;
mod clock;
mod order;
mod step;

use super::allocator::VoiceAllocator;
use super::keys::{HeldKeys, KeyPress};
use super::state::{SustainedKey, VoiceNote};
use super::tuning::KeyTuning;
use super::{CHORD_WINDOW, DEFAULT_RELEASE, EventContext};
use crate::engine::{Address, Transport};
use crate::patch::choices::{ArpMode, Division, StepKind};
use crate::patch::{P, Param};
pub(super) use chord::CAPACITY as MAX_CHORD_KEYS;
use chord::Chord;
use clock::{Correction, Grid, StepClock, Tick};
use order::NoteOrder;
use step::{Progress, Step};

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
    progress: Progress,
    /// Present from the first frame with a key until the last key has gone.
    clock: Option<StepClock>,
    /// The last step. It outlasts the clock, as a late chord may yet replace its notes.
    step: Option<Step>,
    steps_played: u32,
}

impl Arpeggiator {
    pub fn new() -> Self {
        Self {
            chord: Chord::new(),
            progress: Progress { order: NoteOrder::new(), resting: false },
            clock: None,
            step: None,
            steps_played: 0,
        }
    }

    pub fn reset(&mut self) {
        self.chord.clear();
        self.step = None;
        self.stop_if_empty();
    }

    /// Restarts the pattern and the random numbers.
    pub fn rewind(&mut self) {
        self.change_order(|order| *order = NoteOrder::new());
    }

    /// Whether more notes will come without any event.
    pub fn is_running(&self) -> bool {
        !self.chord.is_empty()
    }

    /// The index in the pattern of the step that is playing.
    pub fn step(&self) -> Option<usize> {
        self.clock.as_ref().and(self.step.as_ref()).map(|step| step.index)
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = SustainedKey> {
        self.chord.playable().map(|key| key.held)
    }

    pub(super) fn press(
        &mut self,
        key: KeyPress,
        allocator: &mut VoiceAllocator,
        at: EventContext,
    ) {
        // The first key after all have come up replaces a latched chord, and the clock runs on.
        if !self.chord.has_key_down() {
            self.chord.unlatch(Address::default());
            self.drop_released(allocator, DEFAULT_RELEASE, at);
        }
        self.add(SustainedKey::down(key), allocator, at);
        let (chord, Some(step)) = (&self.chord, &mut self.step) else { return };
        let in_time = chord.struck_at <= step.deadline;
        step.stale |= match at.patch.choice(P.arp.mode) {
            ArpMode::Chord => in_time || at.seconds - step.began <= CHORD_WINDOW,
            // A key that joins a chord which was already held does not cut short its note.
            _ => in_time && !chord.playable().any(|key| step.owns(key.note) && !chord.is_new(key)),
        };
    }

    /// Puts a key into the chord, whether it is down or not.
    pub(super) fn add(
        &mut self,
        key: SustainedKey,
        allocator: &mut VoiceAllocator,
        at: EventContext,
    ) {
        if self.chord.is_empty() {
            self.change_order(NoteOrder::restart);
        }
        self.chord.add(key, &mut allocator.pool.tracker);
        self.update_pedals_and_latch(allocator, at);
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
        let tracker = &mut allocator.pool.tracker;
        self.chord.remove_if(tracker, |key| address.matches(key.held.press.note));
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
        let mut clock = self.clock.take().unwrap_or_else(|| {
            // The old keys came up just after their step, and the new clock plays it again.
            if let Some(step) = self.step.take().filter(|step| step.stale) {
                step.cancel_notes(allocator);
            }
            StepClock::start(timing.transport, grid, timing.sample_rate, at.frame)
        });
        match (clock.follow(timing.transport, grid, at.frame), &mut self.step) {
            (Some(Correction::NoStep), Some(step)) => {
                step.cancel_notes(allocator);
                (self.progress, self.step) = (step.before.clone(), None);
            }
            (Some(Correction::Step(number)), Some(step)) => {
                let (index, value) = read_pattern(number, timing, at);
                if index != step.index {
                    (step.index, step.value, step.stale) = (index, value, true);
                }
            }
            _ => {}
        }
        if self.step.as_ref().is_some_and(|step| step.stale) {
            self.play_step(&mut clock, timing, allocator, tuning, at);
        }
        let mut frames = at.frame..at.frame + timing.frames;
        while let Some((frame, tick)) = clock.next_tick(frames.clone()) {
            frames.start = frame;
            let seconds = at.seconds + (frame - at.frame) as f64 / timing.sample_rate;
            let at = EventContext { frame, seconds, ..at };
            match tick {
                Tick::GateEnd => step::close_gate(allocator, at),
                Tick::Step(number) => {
                    self.begin_step(read_pattern(number, timing, at), seconds, clock.grace(number));
                    self.play_step(&mut clock, timing, allocator, tuning, at);
                }
            }
        }
        self.clock = Some(clock);
    }

    fn begin_step(&mut self, (index, value): (usize, f32), began: f64, grace: f64) {
        self.steps_played = self.steps_played.wrapping_add(1);
        self.step = Some(Step {
            id: self.steps_played,
            index,
            value,
            began,
            deadline: began + grace,
            stale: false,
            has_notes: false,
            before: self.progress.clone(),
        });
    }

    /// Plays [`Self::step`], for the first time or again, and sets the end of its gate.
    fn play_step(
        &mut self,
        clock: &mut StepClock,
        timing: &ArpTiming,
        allocator: &mut VoiceAllocator,
        tuning: &mut KeyTuning,
        at: EventContext,
    ) {
        let Some(step) = &mut self.step else { return };
        step.stale = false;
        if step.play(&mut self.progress, &mut self.chord, allocator, tuning, at) {
            clock.mark_played(at.frame);
        }
        let next = (step.index + 1) % at.patch[P.arp.length] as usize;
        let gate = (timing.modulated)(P.arp.gate);
        let closes = gate < 1.0 && step::kind(at.patch, next) != StepKind::Tie;
        clock.set_gate(closes.then_some(gate.into()));
    }

    /// Changes the order for the next step, and for the last one in case it is played again.
    fn change_order(&mut self, change: impl Fn(&mut NoteOrder)) {
        change(&mut self.progress.order);
        self.step.iter_mut().for_each(|step| change(&mut step.before.order));
    }

    /// Removes the keys that nothing holds, and ends their notes.
    fn drop_released(&mut self, allocator: &mut VoiceAllocator, velocity: f32, at: EventContext) {
        let (chord, tracker) = (&mut self.chord, &mut allocator.pool.tracker);
        let Some(oldest) = chord.drop_released(&allocator.channels, tracker, at.patch) else {
            return;
        };
        let is_orphan = |played: &VoiceNote| played.arp.is_some() && !chord.contains(played.press);
        allocator.stop(is_orphan, velocity, at);
        // Keys that give way to a newer chord just after a step leave that step to it.
        if let Some(step) = &mut self.step
            && oldest < chord.struck_at
            && chord.struck_at <= step.deadline
            && at.seconds <= step.deadline.max(chord.struck_at + CHORD_WINDOW)
        {
            step.stale |= chord.playable().any(|key| chord.is_new(key));
        }
    }

    fn stop_if_empty(&mut self) {
        if self.chord.is_empty() {
            (self.clock, self.progress.resting) = (None, false);
            self.step.iter_mut().for_each(|step| step.stale = false);
        }
    }
}

/// The index in the pattern and the velocity of the song's step `number`.
fn read_pattern(number: i64, timing: &ArpTiming, at: EventContext) -> (usize, f32) {
    let index = number.rem_euclid(at.patch[P.arp.length] as i64) as usize;
    (index, (timing.modulated)(P.arp.steps[index].velocity))
}
