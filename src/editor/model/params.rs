//! Looking up related parameters.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::dsp::gains::Gains;
use crate::patch::table::GainParams;
use crate::patch::{Param, Patch};

pub fn gains(patch: &Patch, params: &GainParams) -> Gains {
    Gains { kp: patch[params.kp], ki: patch[params.ki], kd: patch[params.kd] }
}

/// Every parameter in the same group as `member`.
pub fn group(member: Param) -> impl Iterator<Item = Param> {
    static GROUPS: LazyLock<BTreeMap<&str, Vec<Param>>> = LazyLock::new(|| {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for param in Param::all() {
            groups.entry(param.spec().group.as_str()).or_default().push(param);
        }
        groups
    });
    GROUPS[member.spec().group.as_str()].iter().copied()
}
