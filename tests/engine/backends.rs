//! Every instruction set that this processor has gives the same sound.
//!
//! Only x86-64 has several to compare. Elsewhere the one back end is held to the fingerprints,
//! which were recorded on x86-64.

use fearless_simd::Level;

/// The back ends below this processor's best, or else that one, the least first.
pub fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let levels = {
        use fearless_simd::Simd;
        [
            best.as_sse2().map(Simd::level),
            best.as_sse4_2().map(Simd::level),
            best.as_avx2().map(Simd::level),
        ]
    };
    #[cfg(not(target_arch = "x86_64"))]
    let levels = [Some(best)];
    levels.into_iter().flatten().collect()
}

#[test]
#[cfg(target_arch = "x86_64")]
fn the_simd_back_ends_agree() {
    use crate::hosts::{everything, phrase};
    use crate::meters::{difference, peak};
    use crate::rig::{Rig, STUDY};

    for settings in
        [String::new(), format!("{STUDY} osc1.kp=0.6 osc1.ki=0.3 oversampling=8x"), everything()]
    {
        let want = phrase(&mut Rig::new(&settings), || 512);
        assert!(peak(&want) > 0.1, "{settings}");
        let errors = levels().into_iter().map(|level| {
            let mut rig = Rig::new(&settings);
            rig.engine.set_simd(level);
            difference(&phrase(&mut rig, || 512), &want) / peak(&want)
        });
        let errors: Vec<f32> = errors.collect();
        assert!(errors.iter().all(|&error| error < 1e-4), "{settings}: {errors:?}");
        // AVX2 rounds a multiply-add once and SSE2 twice, so equal audio would mean that one back
        // end had been compared with itself.
        assert!(errors[0] > 0.0 || Level::new().as_avx2().is_none(), "{settings}");
    }
}
