//! The parameter table: the one place where an ID, name, range, taper, unit and help text stand.
//!
//! Rows are declared beside their siblings, and a row that came after the first release says so with
//! `Builder::since`. Host indices and route target numbers are derived from that, so released ones
//! never move.

mod arpeggiator;
mod builder;
pub(crate) mod effects;
mod filter;
mod loops;
mod performance;
mod plant;

use std::array;
use std::collections::HashMap;
use std::sync::LazyLock;

pub(crate) use arpeggiator::ARP_STEPS;
use arpeggiator::ArpParams;
use builder::{Builder, fraction, selector};
use effects::Effects;
pub use effects::{ChorusParams, EchoParams, ReverbParams};
use filter::FilterParams;
pub use loops::{EnvParams, GainParams, LfoParams, MAX_UNISON, OscParams, PidsParams};
pub use performance::{MAX_POLYPHONY, MainParams, RouteParams, VoiceParams};
pub(crate) use plant::PlantParams;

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

/// The part of the instrument that a parameter belongs to. Logic goes by this, never by a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Section {
    Main,
    Voice,
    Filter,
    Arpeggiator,
    Macros,
    Oscillator(usize),
    Envelope(usize),
    Lfo(usize),
    /// With the effect's permanent ID, such as `echo`.
    Effect(&'static str),
    Route(usize),
}

/// A parameter: a handle on its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Param(u16);

impl Param {
    /// In host order: by release, and within a release as declared.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..P.specs.len() as u16).map(Self)
    }

    /// As declared, with siblings together whatever release added them. For lists that people read.
    pub fn in_table_order() -> impl ExactSizeIterator<Item = Self> + Clone {
        P.table_order.iter().copied()
    }

    pub(crate) fn section(self) -> Section {
        P.origins[self.index()].0
    }

    /// The first file format that has this parameter.
    pub(crate) fn format(self) -> usize {
        P.origins[self.index()].1
    }

    pub fn from_index(index: usize) -> Option<Self> {
        (index < P.specs.len()).then_some(Self(index as u16))
    }

    /// The error names the nearest ID.
    pub fn from_id(id: &str) -> Result<Self, String> {
        // Reading a large library looks up hundreds of thousands. Every ID is in lower case.
        static BY_ID: LazyLock<HashMap<&str, Param>> =
            LazyLock::new(|| Param::all().map(|param| (param.spec().id.as_str(), param)).collect());
        BY_ID.get(id.to_ascii_lowercase().as_str()).copied().ok_or_else(|| {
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
    pub(crate) filter: FilterParams,
    pub(crate) arp: ArpParams,
    pub macros: [Param; MACROS],
    pub osc: [OscParams; OSCILLATORS],
    /// The amp envelope comes first.
    pub env: [EnvParams; ENVELOPES],
    pub lfo: [LfoParams; LFOS],
    pub chorus: ChorusParams,
    pub echo: EchoParams,
    pub reverb: ReverbParams,
    /// Every effect, those three included.
    pub(crate) effects: Effects,
    pub routes: [RouteParams; ROUTES],
    specs: Vec<Spec>,
    /// Each parameter's section and first format.
    origins: Vec<(Section, usize)>,
    table_order: Vec<Param>,
    targets: Vec<Param>,
}

impl Table {
    fn new() -> Self {
        let (mut table, mut rows) = Builder::build(Self::declare);
        table.table_order = rows.iter().map(|row| row.param).collect();
        rows.sort_by_key(|row| row.param);
        (table.specs, table.origins) =
            rows.into_iter().map(|row| (row.spec, (row.section, row.format))).unzip();
        table.list_targets();
        table
    }

    fn declare(b: &mut Builder) -> Self {
        let effects;
        Self {
            main: MainParams::new(b),
            voice: VoiceParams::new(b),
            filter: b.since(3, FilterParams::new),
            arp: b.since(2, ArpParams::new),
            macros: array::from_fn(|index| {
                b.section(Section::Macros, "", "Macros");
                let (id, label) = (format!("macro{}", index + 1), format!("Macro {}", index + 1));
                b.add(&id, &label, fraction(0.0), "A knob of your own: route it to anything.")
            }),
            osc: array::from_fn(|index| OscParams::new(b, index)),
            env: array::from_fn(|index| EnvParams::new(b, index)),
            lfo: array::from_fn(|index| LfoParams::new(b, index)),
            effects: {
                effects = Effects::new(b);
                effects
            },
            chorus: effects.chorus,
            echo: effects.echo,
            reverb: effects.reverb,
            routes: array::from_fn(|index| RouteParams::new(b, index)),
            specs: Vec::new(),
            origins: Vec::new(),
            table_order: Vec::new(),
            targets: Vec::new(),
        }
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
