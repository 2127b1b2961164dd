//! Eight instances on two audio threads, under random use.
//!
//! For an hour of audio between them:
//! `SETPOINT_SOAK_SECONDS=3600 SETPOINT_SOAK_SEED=7 cargo test --test host soak`
//!
//! The plugin is linked in here, not loaded, so that its allocations can be counted.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::{env, thread};

use clack_host::events::event_types::NoteExpressionType as Kind;
use clack_host::prelude::PluginEntry;
use fastrand::Rng;
use setpoint::patch::Param;

use crate::cue::{ANY, Cue, note};
use crate::daw::{Daw, MAX_BLOCK, RATE, Track};

const INSTANCES: usize = 8;
/// The longest latency, in frames.
const LATENCY: usize = 64;
const RATES: [f64; 6] = [22_050.0, 44_100.0, 48_000.0, 48_000.0, 96_000.0, 192_000.0];
/// The most seconds of random use between two rate changes.
const LONGEST_ROUND: f64 = 3.0;

thread_local! {
    /// How often this thread has called the allocator, while that is being counted.
    static CALLS: Cell<Option<usize>> = const { Cell::new(None) };
}
/// Bytes taken and not given back while counting.
static HELD: AtomicIsize = AtomicIsize::new(0);

struct Meter;

#[global_allocator]
static METER: Meter = Meter;

fn count(bytes: isize) {
    if let Some(calls) = CALLS.get() {
        CALLS.set(Some(calls + 1));
        HELD.fetch_add(bytes, Relaxed);
    }
}

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Meter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Returns how often `work` called the allocator.
pub fn metered(work: impl FnOnce()) -> usize {
    CALLS.set(Some(0));
    work();
    CALLS.take().unwrap()
}

/// Plays one instance. Its [`Track`] refuses a note that ends twice.
struct Performer {
    random: Rng,
    /// Each key that is down, as channel, key and ID.
    down: Vec<(i16, i16, i32)>,
    next_id: i32,
    loudest: f32,
    /// Whether the sound has no effect that could ring on after its notes.
    is_dry: bool,
}

impl Performer {
    fn any_cue(&mut self) -> Cue {
        let random = &mut self.random;
        let param = Param::from_index(random.usize(..Param::all().len())).unwrap();
        let (channel, value) = (random.u8(..16), random.u8(..128));
        let held = random.choice(&self.down).map_or(ANY, |&(c, k, id)| note(c, k, id));
        match random.u8(..20) {
            0..4 if self.down.len() < 8 => {
                // Notes without an ID share a few keys, so that those are struck again.
                let key = match random.bool() {
                    true => (channel.into(), value.into(), self.next_id),
                    false => (0, random.i16(60..63), -1),
                };
                self.down.push(key);
                self.next_id += 1;
                Cue::On(note(key.0, key.1, key.2), 1.0 - random.f64() * 0.99)
            }
            0..7 if !self.down.is_empty() => {
                let (channel, key, id) = self.down.swap_remove(random.usize(..self.down.len()));
                Cue::Off(note(channel, key, id))
            }
            7 => Cue::Midi([0xb0 | channel, random.u8(..128), value]),
            8 => Cue::Midi([0xb0, random.choice([1, 64, 66, 21]).unwrap(), value]),
            9 => Cue::Midi([random.choice([0xa0, 0xd0, 0xe0]).unwrap() | channel, value, value]),
            10 => {
                let kinds = [Kind::Tuning, Kind::Volume, Kind::Pan, Kind::Brightness];
                Cue::Express(held, random.choice(kinds).unwrap(), random.f64())
            }
            11 if held != ANY => {
                let ids = [
                    "osc1.kp",
                    "osc1.ki",
                    "amp.kr",
                    "voice.pitch",
                    "lfo1.rate",
                    "osc1.shift",
                    "osc1.tap",
                    "osc1.cascade",
                    "osc1.slew",
                    "osc1.stiction",
                    "osc1.burst",
                    "osc1.decay",
                    "filter.cutoff",
                    "filter.resonance",
                ];
                let param = crate::cue::param(random.choice(ids).unwrap());
                Cue::Modulate(held, param, random.f64() - 0.5)
            }
            12 => Cue::Modulate(ANY, crate::cue::param("osc1.kp"), random.f64() - 0.5),
            // Most of Recycle's slots are spare, so chance alone would seldom make a string.
            13 => Cue::Set(
                crate::cue::param(&format!("osc{}.recycle", random.u8(1..=3))),
                random.u8(..3).into(),
            ),
            _ => Cue::Set(param, param.spec().range.plain(random.f32() * 1.2 - 0.1)),
        }
    }

    /// Returns the peak of the last block.
    fn play(&mut self, track: &mut Track, seconds: f64, cues_per_second: f64) -> f32 {
        let (mut left, mut right) = ([0.0; MAX_BLOCK], [0.0; MAX_BLOCK]);
        let (mut remaining, mut peak) = ((seconds * track.rate) as usize, 0.0);
        while remaining > 0 {
            let most = self.random.choice([4, 64, 512, MAX_BLOCK]).unwrap();
            let frames = self.random.usize(1..=most).min(remaining);
            let cues = (frames as f64 / track.rate * cues_per_second + self.random.f64()) as usize;
            let mut times: Vec<usize> = (0..cues).map(|_| self.random.usize(..frames)).collect();
            times.sort_unstable();
            times.into_iter().for_each(|frame| track.cue(frame, self.any_cue()));

            let was_over = track.open_notes.is_empty();
            let (left, right) = (&mut left[..frames], &mut right[..frames]);
            assert_eq!(metered(|| track.process(left, right)), 0, "processing allocated");
            peak = left.iter().chain(&*right).fold(0.0, |peak, sample| {
                assert!(sample.is_finite());
                sample.abs().max(peak)
            });
            self.loudest = self.loudest.max(peak);
            // The last blocks of a voice are still on their way out when its end is reported.
            let after_latency = &left[frames.min(2 * LATENCY)..];
            if was_over && track.open_notes.is_empty() && self.is_dry {
                assert!(
                    after_latency.iter().all(|sample| sample.abs() < 1e-3),
                    "sound after its end"
                );
            }
            remaining -= frames;
        }
        peak
    }

    /// Lifts every key and pedal. Under Init, whose release is short, all must then end.
    fn finish(&mut self, track: &mut Track) {
        // The sound before Init fades out first.
        self.play(track, 0.1, 0.0);
        self.is_dry = true;
        for (channel, key, id) in self.down.drain(..) {
            track.cue(0, Cue::Off(note(channel, key, id)));
        }
        for channel in 0..16 {
            track.cue(0, Cue::Midi([0xb0 | channel, 64, 0]));
            track.cue(0, Cue::Midi([0xb0 | channel, 66, 0]));
        }
        // The host's modulation may still hold an envelope open for Init's whole tail, 5 s.
        let quiet =
            (0..60).any(|_| self.play(track, 0.1, 0.0) == 0.0 && track.open_notes.is_empty());
        assert!(quiet, "stuck: {:?}", track.open_notes);
        self.is_dry = false;
    }
}

/// Shares the tracks between two threads, while this one does `meanwhile`.
fn on_two_threads(
    daws: &mut [Daw],
    performers: &mut [Performer],
    work: impl Fn(&mut Performer, &mut Track) + Sync,
    meanwhile: impl FnOnce(&mut [Daw]),
) {
    let mut tracks: Vec<Track> = daws.iter_mut().map(|daw| daw.track.take().unwrap()).collect();
    thread::scope(|scope| {
        let halves = performers.chunks_mut(INSTANCES / 2).zip(tracks.chunks_mut(INSTANCES / 2));
        for (performers, tracks) in halves {
            let work = &work;
            scope.spawn(move || performers.iter_mut().zip(tracks).for_each(|(p, t)| work(p, t)));
        }
        meanwhile(daws);
    });
    daws.iter_mut().zip(tracks).for_each(|(daw, track)| daw.track = Some(track));
}

/// Whole random patches, with a learned controller and a tuning.
fn random_states(daw: &mut Daw, random: &mut Rng) -> Vec<String> {
    let start = crate::releases::read(1, "projects/ringing.json");
    let mut state = |share: f32| {
        assert!(daw.load(&start));
        let cues = Param::all().filter_map(|param| {
            let value = param.spec().range.plain(random.f32());
            (random.f32() < share).then_some((0.0, Cue::Set(param, value)))
        });
        daw.play(0.001, &cues.collect::<Vec<_>>());
        daw.save()
    };
    (0..32).map(|index| state(if index % 8 == 0 { 1.0 } else { 0.1 })).collect()
}

#[test]
fn random_use_finds_no_allocation_bad_sample_stuck_note_or_growth() {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().expect(name));
    let (seconds, seed) = (setting("SETPOINT_SOAK_SECONDS", 5), setting("SETPOINT_SOAK_SEED", 1));
    let mut random = Rng::with_seed(seed);
    // SAFETY: this is the entry that the plugin exports.
    let entry = unsafe { PluginEntry::load_from_raw(&setpoint::plugin::clap_entry, c"") }.unwrap();
    let mut daws: Vec<Daw> = (0..INSTANCES).map(|_| Daw::at(&entry, RATE)).collect();
    let init = daws[0].save();
    let states = random_states(&mut daws[0], &mut random);
    let mut performers: Vec<Performer> = (0..INSTANCES)
        .map(|_| Performer {
            random: random.fork(),
            down: Vec::new(),
            next_id: 0,
            loudest: 0.0,
            is_dry: false,
        })
        .collect();

    let mut baseline = None;
    let share = seconds as f64 / INSTANCES as f64;
    let rounds = (share / LONGEST_ROUND).ceil().max(3.0);
    for round in 0..rounds as usize {
        let mut any_state = {
            let (mut random, states) = (random.fork(), &states);
            move |daw: &mut Daw| assert!(daw.load(random.choice(states).unwrap()))
        };
        for daw in &mut daws {
            metered(|| {
                any_state(daw);
                daw.activate(random.choice(RATES).unwrap());
            });
            daw.track().song = random.bool().then(|| (40.0 + 200.0 * random.f64(), 0.0));
        }
        let perform = |performer: &mut Performer, track: &mut Track| {
            performer.play(track, share / rounds, 100.0);
        };
        on_two_threads(&mut daws, &mut performers, perform, |daws| {
            metered(|| {
                for daw in daws {
                    daw.save();
                    any_state(daw);
                    daw.instance.call_on_main_thread_callback();
                }
            });
        });

        metered(|| daws.iter_mut().for_each(|daw| assert!(daw.load(&init))));
        on_two_threads(&mut daws, &mut performers, Performer::finish, |_| {});
        // In the same state and inactive, the instances must hold the same memory every time.
        metered(|| daws.iter_mut().for_each(Daw::deactivate));
        let held = HELD.load(Relaxed);
        assert_eq!(held, *baseline.get_or_insert(held), "bytes held after round {round}");
    }
    assert!(performers.iter().all(|performer| performer.loudest > 1e-3), "an instance was silent");
}
