//! The numbers by which CLAP and VST3 hosts know the parameters. The framework keeps its own map
//! private.

use std::sync::LazyLock;

use crate::patch::Param;

/// Sorted by ID.
static PARAMS: LazyLock<Vec<(u32, Param)>> = LazyLock::new(|| {
    let mut params: Vec<_> = Param::all().map(|param| (host_id(param), param)).collect();
    params.sort_unstable_by_key(|&(id, _)| id);
    params
});

/// Builds the map, so that the audio thread does not have to.
pub fn prepare() {
    LazyLock::force(&PARAMS);
}

/// A base-31 hash of the parameter's text ID, cut to 31 bits. Projects store it, so it is permanent.
pub fn host_id(param: Param) -> u32 {
    let step = |hash: u32, byte: u8| hash.wrapping_mul(31).wrapping_add(byte.into());
    param.spec().id.bytes().fold(0, step) % (1 << 31)
}

pub fn param(host_id: u32) -> Option<Param> {
    Some(PARAMS[PARAMS.binary_search_by_key(&host_id, |&(id, _)| id).ok()?].1)
}
