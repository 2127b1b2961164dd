//! The parameters that describe the player's set-up rather than a sound. Choosing a preset leaves
//! them as they are unless it names them, and a newly saved preset never names them.

use super::{P, Param};

pub(crate) fn player_params() -> impl Iterator<Item = Param> {
    [P.main.tune, P.main.mts_esp, P.voice.mpe, P.voice.mpe_bend_range].into_iter()
}

pub(crate) fn is_player_param(param: Param) -> bool {
    player_params().any(|player| player == param)
}
