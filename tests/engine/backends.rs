//! Every instruction set that this processor has gives the same sound.

use fearless_simd::{Level, Simd};

use crate::hosts::{everything, phrase};
use crate::meters::{difference, peak};
use crate::rig::*;

#[cfg(target_arch = "x86_64")]
fn levels() -> Vec<Level> {
    let best = Level::new();
    let lesser = [
        best.as_sse2().map(Simd::level),
        best.as_sse4_2().map(Simd::level),
        best.as_avx2().map(Simd::level),
    ];
    lesser.into_iter().flatten().collect()
}

#[cfg(not(target_arch = "x86_64"))]
fn levels() -> Vec<Level> {
    vec![Level::new().as_neon().map_or(Level::baseline(), Simd::level)]
}

#[test]
fn the_simd_back_ends_agree() {
    for settings in
        [String::new(), format!("{STUDY} osc1.kp=0.6 osc1.ki=0.3 oversampling=8x"), everything()]
    {
        let want = phrase(&mut Rig::new(&settings), || 512);
        for level in levels() {
            let mut rig = Rig::new(&settings);
            rig.engine.set_simd(level);
            // They differ in whether a multiplication and an addition are rounded once or twice.
            let error = difference(&phrase(&mut rig, || 512), &want) / peak(&want);
            assert!(error < 1e-4, "{level:?}, {settings}: {error}");
        }
    }
}
