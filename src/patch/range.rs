//! What values a parameter takes, and how they lie along its knob.

/// How a continuous value is spread over the travel of its knob.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Taper {
    /// Equal travel, equal difference.
    Linear,
    /// Logarithmic in `value + knee`. A knee above zero lets the knob reach exactly zero.
    /// The span in octaves is kept, as routes go through the taper for every voice.
    Log { knee: f64, octaves: f64 },
}

impl Taper {
    pub(super) fn log(min: f32, max: f32, knee: f64) -> Self {
        Self::Log { knee, octaves: ((f64::from(max) + knee) / (f64::from(min) + knee)).log2() }
    }
}

/// What a number measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    None,
    /// A fraction, shown times 100.
    Percent,
    Decibels,
    Hertz,
    Seconds,
    PerSecond,
    Semitones,
    Cents,
    Degrees,
    Radians,
}

/// The values of a parameter. Every kind is held as an `f32`: a switch as 0 or 1, a choice as
/// its index.
#[derive(Clone, Debug, PartialEq)]
pub enum Range {
    Continuous {
        min: f32,
        max: f32,
        taper: Taper,
        unit: Unit,
    },
    Integer {
        min: i32,
        max: i32,
        unit: Unit,
    },
    Switch,
    /// Hosts store automation as a fraction of `slots`, so a list that may grow has more slots
    /// than names. A spare slot acts as the first choice.
    Choice {
        names: &'static [&'static str],
        slots: usize,
    },
}

impl Range {
    /// The least and the greatest value, spare slots included.
    #[inline]
    pub fn bounds(&self) -> (f32, f32) {
        match *self {
            Self::Continuous { min, max, .. } => (min, max),
            Self::Integer { min, max, .. } => (min as f32, max as f32),
            Self::Switch => (0.0, 1.0),
            Self::Choice { slots, .. } => (0.0, (slots - 1) as f32),
        }
    }

    pub fn is_continuous(&self) -> bool {
        matches!(self, Self::Continuous { .. })
    }

    /// Whether its choices are the IDs of parameters, which are too many to list.
    pub fn chooses_a_parameter(&self) -> bool {
        *self == super::P.routes[0].target.spec().range
    }

    /// The nearest value that the range holds.
    #[inline]
    pub fn constrain(&self, value: f32) -> f32 {
        let (min, max) = self.bounds();
        // Unlike `max` and `min`, these are one instruction each. NaN gives the least value.
        let value = if value > min { value } else { min };
        let value = if value < max { value } else { max };
        if self.is_continuous() { value } else { value.round() }
    }

    /// Where `value` lies on the knob, from 0 to 1.
    pub fn normalize(&self, value: f32) -> f32 {
        let (min, max) = self.bounds();
        let [min, max, value] = [min, max, self.constrain(value)].map(f64::from);
        match *self {
            Self::Continuous { taper: Taper::Log { knee, octaves }, .. } => {
                (((value + knee) / (min + knee)).log2() / octaves) as f32
            }
            _ => ((value - min) / (max - min)) as f32,
        }
    }

    /// The value at a knob position. Both ends are exact.
    #[inline]
    pub fn plain(&self, position: f32) -> f32 {
        let (min, max) = self.bounds();
        if position >= 1.0 {
            return max;
        }
        if position <= 0.0 || position.is_nan() {
            return min;
        }
        let [min, max, position] = [min, max, position].map(f64::from);
        let value = match *self {
            Self::Continuous { taper: Taper::Log { knee, octaves }, .. } => {
                (min + knee) * (octaves * position).exp2() - knee
            }
            _ => min + (max - min) * position,
        };
        self.constrain(value as f32)
    }

    /// The shortest decimal at a knob position, so that a value that went through a host comes
    /// back as it was typed. It allocates: the audio thread uses [`Self::plain`].
    pub fn tidy(&self, position: f32) -> f32 {
        let exact = self.plain(position);
        let rounded = (0..6).filter_map(|digits| format!("{exact:.digits$e}").parse().ok());
        std::iter::once(0.0)
            .chain(rounded)
            .find(|&value| self.constrain(value) == value && self.normalize(value) == position)
            .unwrap_or(exact)
    }
}
