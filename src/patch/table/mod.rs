//! The parameter table: the one place where an ID, name, range, taper, unit and help text stand.
//!
//! A route stores its target as a place in the list of continuous parameters, so a new row goes
//! after all the others.

mod builder;
mod effects;
mod loops;
mod performance;

use std::array;
use std::sync::LazyLock;

use builder::{Builder, fraction, selector};
pub use effects::{ChorusParams, EchoParams, ReverbParams};
pub use loops::{EnvParams, GainParams, LfoParams, MAX_UNISON, OscParams, PidsParams};
pub use performance::{MAX_POLYPHONY, MainParams, RouteParams, VoiceParams};

use super::notation::nearest;
use super::range::Range;

pub const OSCILLATORS: usize = 3;
pub const ENVELOPES: usize = 3;
pub const LFOS: usize = 4;
pub const MACROS: usize = 8;
pub const ROUTES: usize = 32;

/// The table. `P.osc[0].level` is the [`Param`] with the ID `osc1.level`.
pub static P: LazyLock<Table> = LazyLock::new(Table::new);

/// One row of the table.
#[derive(Clone, Debug)]
pub struct Spec {
    pub id: String,
    /// Unique, for hosts: "Osc 1 Kp".
    pub name: String,
    /// Short, for use inside its group: "Kp".
    pub label: String,
    pub group: String,
    pub help: &'static str,
    pub range: Range,
    pub default: f32,
}

impl Spec {
    /// The nearest value in range, and the default for NaN.
    #[inline]
    pub fn accept(&self, value: f32) -> f32 {
        if value.is_nan() { self.default } else { self.range.constrain(value) }
    }
}

/// A parameter: a handle on its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Param(u16);

impl Param {
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..P.specs.len() as u16).map(Self)
    }

    pub fn from_index(index: usize) -> Option<Self> {
        (index < P.specs.len()).then_some(Self(index as u16))
    }

    /// The error names the nearest ID.
    pub fn from_id(id: &str) -> Result<Self, String> {
        Self::all().find(|param| param.spec().id.eq_ignore_ascii_case(id)).ok_or_else(|| {
            let nearest =
                nearest(id, P.specs.iter().map(|spec| spec.id.as_str())).unwrap_or_default();
            format!("unknown parameter '{id}'; the nearest is '{nearest}'")
        })
    }

    /// What a value of a route's `target` parameter selects.
    pub fn from_target(value: f32) -> Option<Self> {
        P.targets.get((value as usize).checked_sub(1)?).copied()
    }

    /// The value of a route's `target` parameter that selects this one, if it can be modulated.
    pub fn as_target(self) -> Option<f32> {
        P.targets.binary_search(&self).ok().map(|place| (place + 1) as f32)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    #[inline]
    pub fn spec(self) -> &'static Spec {
        &P.specs[self.index()]
    }
}

#[derive(Debug)]
pub struct Table {
    pub main: MainParams,
    pub voice: VoiceParams,
    pub macros: [Param; MACROS],
    pub osc: [OscParams; OSCILLATORS],
    /// The amp envelope comes first.
    pub env: [EnvParams; ENVELOPES],
    pub lfo: [LfoParams; LFOS],
    pub chorus: ChorusParams,
    pub echo: EchoParams,
    pub reverb: ReverbParams,
    pub routes: [RouteParams; ROUTES],
    specs: Vec<Spec>,
    targets: Vec<Param>,
}

impl Table {
    fn new() -> Self {
        let b = &mut Builder::default();
        let mut table = Self {
            main: MainParams::new(b),
            voice: VoiceParams::new(b),
            macros: array::from_fn(|index| {
                b.section("", "Macros");
                let (id, label) = (format!("macro{}", index + 1), format!("Macro {}", index + 1));
                b.add(&id, &label, fraction(0.0), "A knob of your own: route it to anything.")
            }),
            osc: array::from_fn(|index| OscParams::new(b, index)),
            env: array::from_fn(|index| EnvParams::new(b, index)),
            lfo: array::from_fn(|index| LfoParams::new(b, index)),
            chorus: ChorusParams::new(b),
            echo: EchoParams::new(b),
            reverb: ReverbParams::new(b),
            routes: array::from_fn(|index| RouteParams::new(b, index)),
            specs: std::mem::take(&mut b.specs),
            targets: Vec::new(),
        };
        table.list_targets();
        table
    }

    fn list_targets(&mut self) {
        let mut names = vec!["None"];
        for (index, spec) in self.specs.iter().enumerate() {
            if spec.range.is_continuous() {
                self.targets.push(Param(index as u16));
                // The table is built once and lives as long as the program.
                names.push(spec.id.clone().leak());
            }
        }
        let (range, _) = selector(names.leak(), performance::TARGET_SLOTS);
        for route in self.routes {
            self.specs[route.target.index()].range = range.clone();
        }
    }
}
