//! The one list of the effects. The engine, the host's pages, the randomiser and the editor all
//! work from it.

mod chorus;
mod drive;
mod echo;
mod equalizer;
mod phaser;
mod regulator;
mod reverb;
mod servo;

use std::array;
use std::panic::{RefUnwindSafe, UnwindSafe};

pub use chorus::ChorusParams;
pub use echo::EchoParams;
pub(crate) use equalizer::BandParams;
pub use reverb::ReverbParams;

use super::builder::{Builder, integer};
use super::{Param, Section};
use crate::dsp::effects::Effect;
use crate::patch::Patch;
use crate::patch::range::Unit;

/// The positions that an effect can have. Hosts store a fraction of it, so it has room to spare.
const POSITIONS: i32 = 32;
const MIX_HELP: &str = "Balance between the dry sound and the effect.";

/// A parameter that does nothing at present, and the reason.
pub(crate) type Unused = (Param, &'static str);

/// What the rest of the instrument needs to know of any effect.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Controls {
    pub on: Param,
    /// `None` for an effect that has no mix, or that does its own mixing.
    pub mix: Option<Param>,
    /// How often the randomiser switches it on.
    pub random_chance: f32,
}

/// The auto traits of `Engine`, which holds the effects behind trait objects.
pub(crate) trait PlainData: Send + Sync + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Send + Sync + UnwindSafe + RefUnwindSafe + 'static> PlainData for T {}

/// An effect's rows, and what they mean to its code.
pub(crate) trait EffectParams: Copy + PlainData {
    type Effect: Effect + PlainData;

    fn controls(&self) -> Controls;
    /// `tempo` is in beats per minute.
    fn settings(&self, patch: &Patch, tempo: f64) -> <Self::Effect as Effect>::Settings;
    /// Rows that the effect's other settings leave without a use.
    fn unused(&self, _: &Patch) -> Vec<Unused> {
        Vec::new()
    }
}

/// A function that is generic over the effects, which a closure cannot be.
pub(crate) trait EffectMapper {
    type Output;

    fn map<T: EffectParams>(&self, params: T) -> Self::Output;
}

/// Declares [`Effects`]. Each line has an effect's ID, its name, its rows, the file format that added
/// it, and its default position.
macro_rules! effects {
    ($($name:ident $title:literal: $params:ty, since $format:literal, at $position:literal;)+) => {
        pub(crate) const EFFECTS: usize = [$($position),+].len();

        #[derive(Clone, Copy, Debug)]
        pub(crate) struct Effects {
            $(pub $name: $params,)+
            /// As listed, which is how an effect is numbered.
            pub controls: [Controls; EFFECTS],
            pub positions: [Param; EFFECTS],
        }

        impl Effects {
            pub(super) fn new(b: &mut Builder) -> Self {
                $(
                    let id = stringify!($name);
                    b.section(Section::Effect(id), &format!("{id}."), $title);
                    let $name = b.since($format, <$params>::new);
                )+
                Self {
                    controls: [$($name.controls()),+],
                    positions: [$(position_row(b, stringify!($name), $title, $format, $position)),+],
                    $($name,)+
                }
            }

            pub fn map<M: EffectMapper>(&self, mapper: &M) -> [M::Output; EFFECTS] {
                [$(mapper.map(self.$name)),+]
            }

            pub fn unused(&self, patch: &Patch) -> impl Iterator<Item = Unused> {
                [$(self.$name.unused(patch)),+].into_iter().flatten()
            }
        }
    };
}

// A new effect goes last in this list. The default positions are permanent, and may be shared.
effects! {
    drive "Drive": drive::DriveParams, since 2, at 1;
    servo "Servo": servo::ServoParams, since 2, at 2;
    eq "EQ": equalizer::EqualizerParams, since 2, at 3;
    regulator "Regulator": regulator::RegulatorParams, since 2, at 4;
    phaser "Phaser": phaser::PhaserParams, since 2, at 5;
    chorus "Chorus": ChorusParams, since 1, at 6;
    echo "Echo": EchoParams, since 1, at 7;
    reverb "Reverb": ReverbParams, since 1, at 8;
}

impl Effects {
    /// The effects' numbers, in the order that the sound passes them. Effects at the same position
    /// go as listed, so any values make an order.
    pub fn order(&self, patch: &Patch) -> [usize; EFFECTS] {
        let mut order = array::from_fn(|effect| effect);
        order.sort_unstable_by_key(|&effect| (patch[self.positions[effect]] as i32, effect));
        order
    }
}

fn position_row(
    b: &mut Builder,
    id: &'static str,
    name: &str,
    format: usize,
    default: i32,
) -> Param {
    b.section(Section::Effect(id), "order.", "Effect Order");
    // The order itself came with format 2.
    b.since(format.max(2), |b| {
        b.add(
            id,
            name,
            integer(1, POSITIONS, Unit::None, default),
            "The effect's place in the chain. The sound passes lower numbers first.",
        )
    })
}

/// Whichever of a free time and a note value the `sync` switch leaves out.
fn unused_by_sync(patch: &Patch, sync: Param, free: Param, division: Param) -> Unused {
    if patch.is_on(sync) { (free, "Sync is on.") } else { (division, "Sync is off.") }
}
