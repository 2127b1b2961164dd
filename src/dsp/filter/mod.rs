//! The filter over each whole note: two state-variable filters in series.
//!
//! Each is an I-P control loop whose setpoint is its input: I sets the cutoff and P the damping.

pub mod kernel;
pub mod note_mix;

pub const MIN_CUTOFF: f32 = 20.0;
pub const MAX_CUTOFF: f32 = 20_000.0;
/// Full resonance multiplies Q by 2 to this power.
const RESONANCE_OCTAVES: f32 = 5.0;
/// `1 / Q` of a two-pole Butterworth filter, and of the two stages of a four-pole one.
const TWO_POLE_DAMPING: f32 = std::f32::consts::SQRT_2;
const FOUR_POLE_DAMPING: [f32; 2] = [0.765_366_9, 1.847_759];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterKind {
    Low12,
    Low24,
    Band,
    High12,
    High24,
    Notch,
}

/// One stage's transfer function: `(low + band s + high s² + dry (s² + k s + 1)) / (s² + k s + 1)`,
/// where `k` is its damping.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct StageMix {
    low: f32,
    band: f32,
    high: f32,
    dry: f32,
}

impl FilterKind {
    pub fn is_low_pass(self) -> bool {
        matches!(self, Self::Low12 | Self::Low24)
    }

    /// The two-pole types pass through the second stage unchanged.
    fn mixes(self) -> [StageMix; 2] {
        let none = StageMix::default();
        let (low, high) = (StageMix { low: 1.0, ..none }, StageMix { high: 1.0, ..none });
        let dry = StageMix { dry: 1.0, ..none };
        match self {
            Self::Low12 => [low, dry],
            Self::Low24 => [low, low],
            Self::Band => [StageMix { band: 1.0, ..none }, dry],
            Self::High12 => [high, dry],
            Self::High24 => [high, high],
            Self::Notch => [StageMix { low: 1.0, high: 1.0, ..none }, dry],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FilterSettings {
    pub kind: FilterKind,
    /// In Hz, from [`MIN_CUTOFF`] to [`MAX_CUTOFF`].
    pub cutoff: f32,
    /// From 0 to 1.
    pub resonance: f32,
}

impl FilterSettings {
    /// The magnitude response at `hertz`.
    pub fn response(&self, hertz: f32) -> f32 {
        let w = hertz / self.cutoff;
        let stage = |(mix, k): (StageMix, f32)| {
            let (real, imaginary) = (1.0 - w * w, k * w);
            (mix.low - mix.high * w * w + mix.dry * real).hypot(mix.band * w + mix.dry * imaginary)
                / real.hypot(imaginary)
        };
        self.gain() * self.kind.mixes().into_iter().zip(self.damping()).map(stage).product::<f32>()
    }

    /// Each stage's `1 / Q`. Resonance acts on the first.
    fn damping(&self) -> [f32; 2] {
        let is_four_pole = matches!(self.kind, FilterKind::Low24 | FilterKind::High24);
        let first = if is_four_pole { FOUR_POLE_DAMPING[0] } else { TWO_POLE_DAMPING };
        [first * (-RESONANCE_OCTAVES * self.resonance).exp2(), FOUR_POLE_DAMPING[1]]
    }

    /// The overall gain, a negative power of Q that holds a sawtooth's loudness as Q rises.
    fn gain(&self) -> f32 {
        let octaves_below_top = || (MAX_CUTOFF / self.cutoff).log2();
        let exponent = match self.kind {
            // The peak holds less of the power the higher it stands. At the top the gain is 1, as
            // it is once the filter is open.
            FilterKind::Low12 => 0.05 * octaves_below_top(),
            FilterKind::Low24 => 0.04 * octaves_below_top(),
            // The peak holds nearly all the power, which is proportional to Q.
            FilterKind::Band | FilterKind::High12 => 0.5,
            FilterKind::High24 => 0.45,
            FilterKind::Notch => 0.0,
        };
        (-exponent * RESONANCE_OCTAVES * self.resonance).exp2()
    }
}
