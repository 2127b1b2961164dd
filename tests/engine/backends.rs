//! Every instruction set that this processor has gives the same sound.
//!
//! On x86-64 the best is compared with SSE2 and those between, and on ARM, NEON with scalar code.

use fearless_simd::Level;

use crate::hosts::{everything, phrase};
use crate::meters::{difference, peak};
use crate::rig::{Rig, STUDY};

/// The back ends to compare with this processor's best, the least capable first.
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
    #[cfg(target_arch = "aarch64")]
    let levels = [best.as_neon().map(|_| Level::fallback())];
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let levels = [Some(best)];
    levels.into_iter().flatten().collect()
}

/// True if the best back end rounds a multiply-add once. The least always rounds it twice.
fn best_fuses_multiply_add() -> bool {
    #[cfg(target_arch = "x86_64")]
    return Level::new().as_avx2().is_some();
    #[cfg(not(target_arch = "x86_64"))]
    cfg!(target_arch = "aarch64")
}

/// Each back end's greatest difference from the best one, as a share of the peak.
fn errors(settings: &str) -> Vec<f32> {
    let want = phrase(&mut Rig::new(settings), || 512);
    assert!(peak(&want) > 0.1, "{settings}");
    let errors = levels().into_iter().map(|level| {
        let mut rig = Rig::new(settings);
        rig.engine.set_simd(level);
        difference(&phrase(&mut rig, || 512), &want) / peak(&want)
    });
    let errors: Vec<f32> = errors.collect();
    println!("{errors:?}: {settings}");
    // Equal audio would mean that one back end had been compared with itself.
    assert!(errors[0] > 0.0 || !best_fuses_multiply_add(), "{settings}");
    errors
}

#[test]
fn the_simd_back_ends_agree() {
    for settings in [
        String::new(),
        format!("{STUDY} osc1.kp=0.6 osc1.ki=0.3 oversampling=8x"),
        everything(),
        format!("{STUDY} osc1.kp=0.6 osc1.ki=0.3 voice.octave=3"),
        crate::plant::ALL.to_owned(),
        "servo.on=on".to_owned(),
        "osc1.unison=3 filter.type=Low24 filter.cutoff=900 filter.resonance=0.5 filter.envelope=24"
            .to_owned(),
    ] {
        assert!(errors(&settings).iter().all(|&error| error < 1e-4));
    }
}

#[test]
fn the_simd_back_ends_agree_on_the_plant() {
    let plants = [
        "osc1.shift=12 osc1.tap=0.7",
        "osc1.cascade=0.6 osc2.kp=0.3",
        // Without Ki: an integral that winds up behind the valve is chaotic, and magnifies rounding.
        "osc1.slew=0.3 osc1.ki=0",
        "osc1.stiction=0.2 osc1.ki=0",
        "osc1.burst=2",
        "osc1.recycle=String osc1.burst=1",
        "osc1.recycle=Tube osc1.burst=1 osc1.unison=3",
    ];
    let errors = plants.map(|plant| errors(&format!("osc1.kp=0.3 osc1.ki=0.05 {plant}")));
    assert!(errors.iter().flatten().all(|&error| error < 1e-4));
}
