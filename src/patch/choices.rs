//! The lists behind choice parameters. Their order is permanent: new entries go last, under
//! `since` the format of the coming release.

use crate::dsp::effects::{equalizer::BandType, waveshaper::Curve};
use crate::dsp::filter::FilterKind;
use crate::dsp::{artist::Artist, leader::LeaderKind, plant::recycle::Recycle};

/// A type that a choice parameter selects a value of.
pub trait Choice: Copy + 'static {
    const ALL: &'static [Self];
    const NAMES: &'static [&'static str];

    /// Spare slots act as the first choice.
    fn from_value(value: f32) -> Self {
        *Self::ALL.get(value as usize).unwrap_or(&Self::ALL[0])
    }
}

/// The file format that added each choice, so that a preset is never saved for a release that
/// cannot read it.
trait Versioned: Choice {
    const FORMATS: &'static [usize];
}

/// Declares a list, with its choices grouped by the file format that added them.
macro_rules! choices {
    ($type:ty: $(since $format:literal: $($value:expr => $name:literal),+;)+) => {
        impl Choice for $type {
            const ALL: &'static [Self] = &[$($($value),+),+];
            const NAMES: &'static [&'static str] = &[$($($name),+),+];
        }

        impl Versioned for $type {
            const FORMATS: &'static [usize] = &[$($(($name, $format).1),+),+];
        }
    };
}

/// The names and formats of every list.
const LISTS: &[(&[&str], &[usize])] = &[
    list::<Artist>(),
    list::<LeaderKind>(),
    list::<Recycle>(),
    list::<FilterKind>(),
    list::<Curve>(),
    list::<BandType>(),
    list::<Oversampling>(),
    list::<VoiceMode>(),
    list::<GlideMode>(),
    list::<LfoMode>(),
    list::<Division>(),
    list::<ArpMode>(),
    list::<StepKind>(),
    list::<Chain>(),
    list::<Source>(),
];

const fn list<T: Versioned>() -> (&'static [&'static str], &'static [usize]) {
    assert!(T::NAMES.len() == T::FORMATS.len(), "every choice needs its format");
    (T::NAMES, T::FORMATS)
}

/// The file format that added choice `index` of the list with these names. A spare slot is saved as
/// the first choice. `None` for a list that is not in [`LISTS`].
pub(crate) fn format_of(names: &[&str], index: usize) -> Option<usize> {
    let (_, formats) = LISTS.iter().find(|(list, _)| *list == names)?;
    formats.get(index).or(formats.first()).copied()
}

// These two are named beside their effects' rows.
impl Versioned for Curve {
    const FORMATS: &'static [usize] = &[2; 4];
}

impl Versioned for BandType {
    const FORMATS: &'static [usize] = &[2; 6];
}

choices!(Artist: since 1:
    Self::Linear => "Linear", Self::Step => "Step", Self::Sine => "Sine",
    Self::Exponential => "Exponential", Self::Parabolic => "Parabolic", Self::Noise => "Noise";
);

choices!(LeaderKind: since 1:
    Self::Exponential => "Exponential", Self::Trapezoid => "Trapezoid", Self::Boxcar => "Boxcar",
    Self::Staircase => "Staircase", Self::Adsr => "ADSR", Self::External => "External";
);

choices!(Recycle: since 2: Self::Off => "Off", Self::String => "String", Self::Tube => "Tube";);

choices!(FilterKind: since 3:
    Self::Low12 => "Low 12", Self::Low24 => "Low 24", Self::Band => "Band",
    Self::High12 => "High 12", Self::High24 => "High 24", Self::Notch => "Notch";
);

/// Loop steps per output frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Oversampling(pub usize);

choices!(Oversampling: since 1:
    Self(1) => "1x", Self(2) => "2x", Self(4) => "4x", Self(8) => "8x";
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VoiceMode {
    Poly,
    Mono,
    Legato,
}

choices!(VoiceMode: since 1: Self::Poly => "Poly", Self::Mono => "Mono", Self::Legato => "Legato";);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlideMode {
    Always,
    /// Only while another key is down.
    Overlap,
}

choices!(GlideMode: since 1: Self::Always => "Always", Self::Overlap => "Overlap";);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LfoMode {
    Voice,
    Global,
}

choices!(LfoMode: since 1: Self::Voice => "Voice", Self::Global => "Global";);

/// A note value, in quarter notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Division(pub f64);

choices!(Division: since 1:
    Self(32.0) => "8/1", Self(16.0) => "4/1", Self(8.0) => "2/1", Self(4.0) => "1/1",
    Self(3.0) => "1/2D", Self(2.0) => "1/2", Self(1.5) => "1/4D", Self(4.0 / 3.0) => "1/2T",
    Self(1.0) => "1/4", Self(0.75) => "1/8D", Self(2.0 / 3.0) => "1/4T", Self(0.5) => "1/8",
    Self(0.375) => "1/16D", Self(1.0 / 3.0) => "1/8T", Self(0.25) => "1/16",
    Self(1.0 / 6.0) => "1/16T", Self(0.125) => "1/32";
);

/// The order in which the arpeggiator plays its keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArpMode {
    Up,
    Down,
    /// The highest and the lowest note play once at each turn.
    UpDown,
    AsPlayed,
    Random,
    /// All keys at once.
    Chord,
}

choices!(ArpMode: since 2:
    Self::Up => "Up", Self::Down => "Down", Self::UpDown => "Up-Down",
    Self::AsPlayed => "As Played", Self::Random => "Random", Self::Chord => "Chord";
);

/// What one step of the arpeggiator does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepKind {
    Note,
    /// Lengthens the step before it.
    Tie,
    Rest,
}

choices!(StepKind: since 2: Self::Note => "Note", Self::Tie => "Tie", Self::Rest => "Rest";);

/// What an External leader follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chain(pub Source);

choices!(Chain: since 1:
    Self(Source::Envelope(0)) => "Amp", Self(Source::Envelope(1)) => "Env 2",
    Self(Source::Envelope(2)) => "Env 3", Self(Source::Lfo(0)) => "LFO 1",
    Self(Source::Lfo(1)) => "LFO 2", Self(Source::Lfo(2)) => "LFO 3", Self(Source::Lfo(3)) => "LFO 4";
);

/// Where modulation comes from. Envelope 0 is the amp envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    None,
    Lfo(usize),
    Envelope(usize),
    /// An envelope's leader minus its follower.
    Error(usize),
    Velocity,
    ReleaseVelocity,
    /// 0 at middle C, and 1 five octaves above.
    Key,
    Wheel,
    Bend,
    ChannelPressure,
    KeyPressure,
    Timbre,
    Random,
    Macro(usize),
    /// The velocity setting of the arpeggiator step that a note is in.
    ArpStep,
}

choices!(Source: since 1:
    Self::None => "None",
    Self::Lfo(0) => "LFO 1", Self::Lfo(1) => "LFO 2", Self::Lfo(2) => "LFO 3", Self::Lfo(3) => "LFO 4",
    Self::Envelope(0) => "Amp", Self::Envelope(1) => "Env 2", Self::Envelope(2) => "Env 3",
    Self::Error(0) => "Amp Error", Self::Error(1) => "Env 2 Error", Self::Error(2) => "Env 3 Error",
    Self::Velocity => "Velocity", Self::ReleaseVelocity => "Release Velocity", Self::Key => "Key",
    Self::Wheel => "Wheel", Self::Bend => "Bend", Self::ChannelPressure => "Channel Pressure",
    Self::KeyPressure => "Key Pressure", Self::Timbre => "Timbre", Self::Random => "Random",
    Self::Macro(0) => "Macro 1", Self::Macro(1) => "Macro 2", Self::Macro(2) => "Macro 3",
    Self::Macro(3) => "Macro 4", Self::Macro(4) => "Macro 5", Self::Macro(5) => "Macro 6",
    Self::Macro(6) => "Macro 7", Self::Macro(7) => "Macro 8";
    since 2: Self::ArpStep => "Arp Step";
);

impl Source {
    /// The value of a route's `source` or `via` parameter that selects this source.
    pub fn value(self) -> f32 {
        Self::ALL.iter().position(|&source| source == self).unwrap_or(0) as f32
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self.value() as usize]
    }
}
