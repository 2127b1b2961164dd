//! Which derived values a change of parameter puts out of date, so that a voice whose parameters
//! stand still does no control work.

use std::ops::{BitOr, BitOrAssign};
use std::sync::LazyLock;

use super::settings::{RENDERERS, WHITE_NOISE};
use crate::patch::table::{ENVELOPES, LFOS, Section};
use crate::patch::{P, Param};

/// A set of derived values that must be computed again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DirtyFlags(u32);

/// Consecutive bits, one for each oscillator, envelope or LFO.
#[derive(Clone, Copy)]
struct Bits {
    first: usize,
    count: usize,
}

const PITCH: Bits = Bits { first: 0, count: 1 };
const USAGE: Bits = PITCH.followed_by(1);
const FILTER: Bits = USAGE.followed_by(1);
const SHAPE: Bits = FILTER.followed_by(RENDERERS);
const TONE: Bits = SHAPE.followed_by(RENDERERS);
const MIX: Bits = TONE.followed_by(RENDERERS);
const ENVELOPE: Bits = MIX.followed_by(ENVELOPES);
const RELEASE: Bits = ENVELOPE.followed_by(ENVELOPES);
const LFO: Bits = RELEASE.followed_by(LFOS);

impl Bits {
    /// The next `count` bits. Running out of them is a compile error.
    const fn followed_by(self, count: usize) -> Self {
        let first = self.first + self.count;
        assert!(first + count <= u32::BITS as usize, "DirtyFlags needs a wider integer");
        Self { first, count }
    }

    const fn one(self, index: usize) -> DirtyFlags {
        debug_assert!(index < self.count);
        DirtyFlags(1 << (self.first + index))
    }

    const fn all(self) -> DirtyFlags {
        DirtyFlags(((1 << self.count) - 1) << self.first)
    }
}

impl DirtyFlags {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u32::MAX);
    /// The note's frequency.
    pub const PITCH: Self = PITCH.all();
    /// Which oscillators the voice has to run.
    pub const USAGE: Self = USAGE.all();
    /// The filter's settings, and which oscillators go through it.
    pub const FILTER: Self = FILTER.all();
    pub const ALL_TONES: Self = TONE.all();
    pub const ALL_MIXES: Self = MIX.all();

    /// An oscillator's breakpoints.
    pub const fn shape(oscillator: usize) -> Self {
        SHAPE.one(oscillator)
    }

    /// An oscillator's frequency and loop settings.
    pub const fn tone(oscillator: usize) -> Self {
        TONE.one(oscillator)
    }

    /// An oscillator's level, pan, FM, AM and DC blocker.
    pub const fn mix(oscillator: usize) -> Self {
        MIX.one(oscillator)
    }

    /// An oscillator's shape, tone and mix.
    pub const fn oscillator(index: usize) -> Self {
        Self(Self::shape(index).0 | Self::tone(index).0 | Self::mix(index).0)
    }

    /// An envelope's settings.
    pub const fn envelope(index: usize) -> Self {
        ENVELOPE.one(index)
    }

    /// The settings that an envelope uses only after key-up.
    pub const fn release(index: usize) -> Self {
        RELEASE.one(index)
    }

    /// An LFO's settings.
    pub const fn lfo(index: usize) -> Self {
        LFO.one(index)
    }

    /// What a change of any of `params` puts out of date.
    #[inline]
    pub fn of(params: impl IntoIterator<Item = Param>) -> Self {
        let table = TABLE.as_slice();
        params.into_iter().fold(Self::NONE, |flags, param| flags | table[param.index()])
    }

    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        #[cfg(test)]
        if tests::EVERYTHING_IS_DIRTY.get() {
            return true;
        }
        self.0 & other.0 != 0
    }

    #[inline]
    pub fn remove(&mut self, other: Self) {
        self.0 &= !other.0;
    }
}

impl BitOr for DirtyFlags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for DirtyFlags {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// The flags of each parameter.
static TABLE: LazyLock<Vec<DirtyFlags>> = LazyLock::new(|| Param::all().map(flags_of).collect());

/// Builds the table, which allocates, before the audio thread needs it.
pub fn build_table() {
    LazyLock::force(&TABLE);
}

fn flags_of(param: Param) -> DirtyFlags {
    let (voice, among) = (&P.voice, |params: &[Param]| params.contains(&param));
    match param.section() {
        Section::Oscillator(index) => {
            let (osc, pids) = (&P.osc[index], &P.osc[index].pids);
            if param == pids.points || among(&pids.y) || pids.x.contains(&Some(param)) {
                DirtyFlags::shape(index)
            } else if among(&[osc.level, osc.pan, osc.spread])
                || [osc.fm, osc.am].contains(&Some(param))
            {
                DirtyFlags::mix(index) | DirtyFlags::USAGE
            } else if param == osc.filter {
                DirtyFlags::FILTER
            } else if osc.plant.cascade == Some(param) {
                DirtyFlags::tone(index) | DirtyFlags::USAGE
            } else if param == osc.plant.burst {
                // It also sets the input gain of a string that it is cascaded into.
                DirtyFlags::tone(index) | DirtyFlags::tone(index.saturating_sub(1))
            } else {
                DirtyFlags::tone(index)
            }
        }
        Section::Envelope(index) => {
            let env = &P.env[index];
            match among(&[env.kf, env.release, env.tail]) {
                true => DirtyFlags::release(index),
                false => DirtyFlags::envelope(index),
            }
        }
        Section::Lfo(index) => DirtyFlags::lfo(index),
        Section::Filter => DirtyFlags::FILTER,
        _ if among(&[P.main.tune, voice.octave, voice.pitch, voice.cents]) => DirtyFlags::PITCH,
        _ if among(&[voice.level, voice.pan, voice.filter, P.main.dc_block]) => {
            DirtyFlags::ALL_MIXES
        }
        _ if param == voice.noise => DirtyFlags::mix(WHITE_NOISE) | DirtyFlags::USAGE,
        // The rest are read from the patch each time that they are used.
        _ => DirtyFlags::NONE,
    }
}

#[cfg(test)]
mod tests;
