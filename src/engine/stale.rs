//! Which derived values a change of parameter puts out of date, so that a still voice does no
//! control work.

use std::sync::LazyLock;

use super::settings::{BANKS, WHITE_NOISE};
use crate::patch::table::{ENVELOPES, LFOS};
use crate::patch::{P, Param};

pub const ALL: u32 = u32::MAX;
/// The note's frequency.
pub const PITCH: u32 = 1;
/// Which oscillators are needed.
pub const NEEDS: u32 = 2;
pub const ALL_TONES: u32 = ((1 << BANKS) - 1) * tone(0);
pub const ALL_MIXES: u32 = ((1 << BANKS) - 1) * mix(0);

/// An oscillator's breakpoints.
pub const fn shape(bank: usize) -> u32 {
    4 << bank
}

/// An oscillator's frequency and loop.
pub const fn tone(bank: usize) -> u32 {
    shape(BANKS + bank)
}

/// An oscillator's level, pan, FM and AM.
pub const fn mix(bank: usize) -> u32 {
    tone(BANKS + bank)
}

pub const fn envelope(index: usize) -> u32 {
    mix(BANKS + index)
}

/// What an envelope uses only after key-up.
pub const fn release(index: usize) -> u32 {
    envelope(ENVELOPES + index)
}

pub const fn lfo(index: usize) -> u32 {
    release(ENVELOPES + index)
}

/// The flags for each parameter.
pub static FLAGS: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let mut flags = vec![0; Param::all().len()];
    let mut mark =
        |params: &[Param], flag: u32| params.iter().for_each(|param| flags[param.index()] = flag);
    let group = |member: Param| -> Vec<Param> {
        Param::all().filter(|p| p.spec().group == member.spec().group).collect()
    };
    for (bank, osc) in P.osc.iter().enumerate() {
        mark(&group(osc.level), tone(bank));
        let xs: Vec<Param> = osc.pids.x.into_iter().flatten().collect();
        mark(&[&xs[..], &osc.pids.y, &[osc.pids.points]].concat(), shape(bank));
        mark(&[osc.level, osc.pan, osc.spread], mix(bank) | NEEDS);
        [osc.fm, osc.am].into_iter().flatten().for_each(|depth| mark(&[depth], mix(bank) | NEEDS));
    }
    for (index, env) in P.env.iter().enumerate() {
        mark(&group(env.leader), envelope(index));
        mark(&[env.kf, env.release, env.tail], release(index));
    }
    (0..LFOS).for_each(|index| mark(&group(P.lfo[index].rate), lfo(index)));
    mark(&[P.main.tune, P.voice.octave, P.voice.pitch, P.voice.cents], PITCH);
    mark(&[P.voice.level, P.voice.pan, P.voice.filter], ALL_MIXES);
    mark(&[P.voice.noise], mix(WHITE_NOISE) | NEEDS);
    flags
});

pub fn flags(params: impl Iterator<Item = Param>) -> u32 {
    let table = FLAGS.as_slice();
    params.fold(0, |flags, param| flags | table[param.index()])
}
