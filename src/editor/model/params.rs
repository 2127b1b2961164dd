//! Looking up related parameters.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::dsp::gains::Gains;
use crate::patch::table::{GainParams, Section};
use crate::patch::{P, Param, Patch};

pub fn gains(patch: &Patch, params: &GainParams) -> Gains {
    Gains { kp: patch[params.kp], ki: patch[params.ki], kd: patch[params.kd] }
}

/// Every parameter in the same section as `member`, in the table's order.
pub fn group(member: Param) -> impl Iterator<Item = Param> {
    static SECTIONS: LazyLock<HashMap<Section, Vec<Param>>> = LazyLock::new(|| {
        let mut sections = HashMap::<_, Vec<_>>::new();
        for param in Param::in_table_order() {
            sections.entry(param.section()).or_default().push(param);
        }
        sections
    });
    SECTIONS[&member.section()].iter().copied()
}

/// Whether `param` is the x or y of a breakpoint.
pub fn is_breakpoint(param: Param) -> bool {
    let pids = match param.section() {
        Section::Oscillator(index) => &P.osc[index].pids,
        Section::Lfo(index) => &P.lfo[index].pids,
        _ => return false,
    };
    pids.x.contains(&Some(param)) || pids.y.contains(&param)
}
