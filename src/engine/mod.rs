//! A patch and events in, audio out.
//!
//! The engine renders fixed control blocks, one block behind the host. Every event in a block is
//! therefore known before the block is rendered, so notes start on their exact frame and the
//! host's buffer size changes nothing.

mod dirty;
mod event;
mod input;
mod modulation;
mod notes;
mod oscillator;
mod output;
pub mod preview;
mod settings;
mod snapshot;
mod sound_change;
mod tail;
mod voice;

pub use event::{Address, Event, Expression, Note, Transport};
pub(crate) use notes::channels::MidiSetup;
pub(crate) use notes::mts::MtsClient;
pub use snapshot::{EnvelopeDot, Snapshot};
pub(crate) use tail::tail_frames;

use crate::dsp::MAX_FRAMES;
use crate::dsp::effects::{SILENT, Stereo};
use crate::patch::{P, Param, Patch};
use modulation::global::GlobalModulation;
use modulation::matrix::Matrix;
use modulation::smoothing::SmoothedParams;
use notes::handler::NoteHandler;
use oscillator::Oscillators;
use output::Output;
use sound_change::SoundChange;
use tail::CachedRelease;
use voice::BlockContext;

/// The latency is two control blocks, one to gather events and one in the decimator.
const MAX_LATENCY: f32 = 0.0015;
/// The shortest control block that the decimator can work on.
const MIN_FRAMES: usize = 8;

/// The synthesizer. Only [`Engine::new`] allocates.
///
/// Every call takes effect at the next frame that [`Engine::process`] is asked for, and is heard
/// [`Engine::latency`] frames later. How the frames are split between calls changes nothing.
pub struct Engine {
    sample_rate: f32,
    /// The length of a control block.
    frames: usize,
    block_seconds: f64,
    params: SmoothedParams,
    matrix: Matrix,
    notes: NoteHandler,
    global: GlobalModulation,
    oscillators: Oscillators,
    output: Output,
    sound_change: SoundChange,
    release: CachedRelease,
    /// The transport at the start of the block that is gathering events.
    transport: Transport,
    /// The last block, how much of it has been played, and whether it was rendered at all.
    audio: Stereo,
    cursor: usize,
    awake: bool,
    /// The frames processed since the engine was made or reset.
    elapsed: u64,
}

fn usable_rate(sample_rate: f32) -> f32 {
    if sample_rate.is_finite() { sample_rate.max(1000.0) } else { 48_000.0 }
}

/// The length of a control block.
fn block_frames(sample_rate: f32) -> usize {
    1 << ((sample_rate * MAX_LATENCY / 2.0) as usize).clamp(MIN_FRAMES, MAX_FRAMES).ilog2()
}

/// What [`Engine::latency`] is at `sample_rate`.
pub(crate) fn latency_frames(sample_rate: f32) -> usize {
    2 * block_frames(usable_rate(sample_rate))
}

impl Engine {
    pub fn new(sample_rate: f32, patch: &Patch) -> Self {
        dirty::build_table();
        let sample_rate = usable_rate(sample_rate);
        let frames = block_frames(sample_rate);
        let block_seconds = frames as f32 / sample_rate;
        Self {
            sample_rate,
            frames,
            block_seconds: frames as f64 / f64::from(sample_rate),
            params: SmoothedParams::new(patch, block_seconds),
            matrix: Matrix::new(),
            notes: NoteHandler::new(sample_rate, patch),
            global: GlobalModulation::new(patch),
            oscillators: Oscillators::new(sample_rate, frames),
            output: Output::new(sample_rate, frames),
            sound_change: SoundChange::new(block_seconds),
            release: CachedRelease::unknown(),
            transport: Transport::default(),
            audio: SILENT,
            cursor: 0,
            awake: false,
            elapsed: 0,
        }
    }

    /// Uses another instruction set than the best that this processor has, to compare them.
    pub fn set_simd(&mut self, level: fearless_simd::Level) {
        self.oscillators.level = level;
        self.output.set_simd(level);
    }

    /// The latency in frames. It depends on the sample rate alone.
    pub fn latency(&self) -> usize {
        latency_frames(self.sample_rate)
    }

    /// Ends all notes and clears all audio state. The patch, the tuning, the MPE zones and the
    /// RPN values stay.
    pub fn reset(&mut self) {
        self.notes.reset();
        self.oscillators.reset();
        self.output.reset();
        self.sound_change.cancel();
        self.global.reset(self.params.target());
        (self.transport, self.audio, self.cursor, self.awake, self.elapsed) =
            (Transport::default(), SILENT, 0, false, 0);
    }

    /// Moves a parameter to a plain value: smoothly while anything sounds, otherwise at once.
    #[inline]
    pub fn set(&mut self, param: Param, value: f32) {
        self.release = CachedRelease::unknown();
        if !self.params.set(param, value) {
            return;
        }
        let patch = self.params.target();
        if param == P.main.polyphony {
            self.notes.allocator.pool.limit(patch[param] as usize);
        } else if [P.voice.bend_range, P.voice.mpe_bend_range, P.voice.mpe].contains(&param) {
            // A change of these parameters overrides what a controller has set by RPN.
            self.change_channels(|channels| {
                channels.clear_bend_ranges();
                if param == P.voice.mpe {
                    channels.clear_zones();
                }
            });
        }
    }

    /// Overwrites both channels, which have the same length.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (mut done, length) = (0, left.len().min(right.len()));
        while done < length {
            self.start_new_sound();
            if self.is_idle() {
                left[done..length].fill(0.0);
                right[done..length].fill(0.0);
                return self.skip(length - done);
            }
            let count = (length - done).min(self.frames - self.cursor);
            self.run_arpeggiator(count);
            left[done..done + count]
                .copy_from_slice(&self.audio[0][self.cursor..self.cursor + count]);
            right[done..done + count]
                .copy_from_slice(&self.audio[1][self.cursor..self.cursor + count]);
            (done, self.cursor) = (done + count, self.cursor + count);
            self.elapsed += count as u64;
            if self.cursor == self.frames {
                self.cursor = 0;
                self.render();
                let beats = self.block_seconds * self.transport.tempo / 60.0;
                self.with_notes(|notes, at| notes.next_block(beats, at));
            }
        }
    }

    /// How many voices are sounding, those that are fading out included.
    pub fn voices(&self) -> usize {
        self.notes.allocator.pool.active.len()
    }

    /// Whether only zeros will come until the next event.
    pub fn is_silent(&self) -> bool {
        !self.awake && !self.has_notes()
    }

    /// Whether a voice is sounding, or the arpeggiator will start one.
    fn has_notes(&self) -> bool {
        self.voices() > 0 || self.notes.arp.is_running()
    }

    /// Whether nothing but the song position and the global LFOs can move until the next event.
    fn is_idle(&self) -> bool {
        self.is_silent()
            && !self.notes.has_keys_down()
            && self.params.is_settled()
            && self.matrix.is_settled()
    }

    /// Lets `frames` pass while the engine is idle.
    fn skip(&mut self, frames: usize) {
        let end = self.cursor + frames;
        (self.cursor, self.elapsed) = (end % self.frames, self.elapsed + frames as u64);
        // Block by block, so that the rounding is the same however the host splits the frames.
        (0..end / self.frames).for_each(|_| self.advance_song_and_lfos());
    }

    #[inline]
    fn advance_song_and_lfos(&mut self) {
        self.transport = self.transport.after(self.block_seconds);
        self.global.run_lfos(&self.matrix, self.block_seconds as f32, self.transport);
    }

    fn render(&mut self) {
        let seconds = self.block_seconds as f32;
        let sounding = self.notes.allocator.pool.is_sounding();
        self.params.advance(!sounding);
        self.matrix.update(&self.params, sounding.then_some(seconds));
        self.global.values.follow(&self.matrix);
        self.advance_song_and_lfos();
        self.oscillators.settled &= !self.params.has_stepped();
        self.oscillators.free_vacated(&mut self.notes.allocator.pool);

        let was_awake = self.awake && !self.sound_change.is_starting();
        let voiced = !self.oscillators.is_silent();
        self.awake =
            self.has_notes() || voiced || !self.output.is_silent() || self.sound_change.is_fading();
        if self.awake {
            self.notes.tuning.follow_master(&mut self.notes.allocator, self.params.target());
            self.render_voices();
            let heard_for = was_awake.then_some(seconds);
            self.global.modulate(&self.params, &self.matrix, &self.notes.allocator, heard_for);
            let draining = voiced && self.notes.allocator.pool.live().next().is_none();
            self.output.process(
                self.global.values.patch(),
                self.transport.tempo,
                !was_awake,
                draining,
                &mut self.audio,
            );
            return self.sound_change.crossfade(&mut self.audio, self.frames);
        }
        if was_awake {
            self.audio = SILENT;
            self.output.reset();
        }
        // A macro may set a global LFO's rate, and the editor shows where routes stand.
        if !self.params.moved().is_empty() || self.matrix.rewired {
            self.global.modulate(&self.params, &self.matrix, &self.notes.allocator, None);
        }
    }

    fn render_voices(&mut self) {
        let context = BlockContext {
            params: &self.params,
            matrix: &self.matrix,
            lfos: &self.global.lfos,
            transport: self.transport,
            frames: self.frames,
            seconds: self.block_seconds as f32,
            sample_rate: self.sample_rate,
        };
        let (pool, patch) = (&mut self.notes.allocator.pool, self.params.now());
        pool.active.iter().for_each(|&slot| pool.voices[slot].advance(&context));
        self.oscillators.render(patch, pool, &mut self.audio);
        pool.active.iter().for_each(|&slot| pool.voices[slot].state.start = None);
        pool.remove_if(|_, voice| voice.is_over(patch));
    }
}
