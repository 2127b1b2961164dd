//! Features that the estimator cannot predict, such as tremolo, unison and reverb. Each is added to
//! the fitted patch and judged by a render.

use crate::dsp::artist::Artist;
use crate::matching::analysis::{DECIBELS_PER_NEPER, Target};
use crate::matching::routes;
use crate::patch::choices::Source;
use crate::patch::table::OSCILLATORS;
use crate::patch::{P, Param, Patch};

#[derive(Clone, Copy, Debug)]
pub enum Addition {
    Tremolo,
    /// Env 3 bends the start of the note by this many semitones.
    Bend(f32),
    /// An oscillator's index, and its number of copies.
    Unison(usize, f32),
    Set(Param, f32),
    /// An effect's switch, its mix parameter, and the mix to start from.
    Effect(Param, Param, f32),
}

impl Addition {
    /// The additions that suit a patch, the most often useful first.
    pub fn all(patch: &Patch, target: &Target) -> Vec<Self> {
        let is_noise =
            |index: usize| patch.choice::<Artist>(P.osc[index].pids.artist) == Artist::Noise;
        let is_audible = |index: &usize| routes::is_audible(patch, *index);
        let tones: Vec<usize> =
            (0..OSCILLATORS).filter(is_audible).filter(|&it| !is_noise(it)).collect();
        let mut all = Vec::new();
        all.extend(target.tremolo.map(|_| Self::Tremolo));
        for &index in &tones {
            let (osc, next) = (&P.osc[index], index + 1);
            if next < OSCILLATORS && is_audible(&next) && is_noise(next) {
                all.extend(osc.fm.map(|fm| Self::Set(fm, 0.1)));
                all.extend(osc.am.map(|am| Self::Set(am, 0.5)));
            }
        }
        all.push(Self::Effect(P.reverb.on, P.reverb.mix, 0.1));
        // Drums fall in pitch by far more than notes are ever bent.
        let is_brief = target.decay_rate.is_some_and(|rate| rate > 6.0);
        all.extend(if is_brief { [1.0, 7.0] } else { [-0.4, 0.4] }.map(Self::Bend));
        all.extend(tones.iter().map(|&index| Self::Unison(index, 3.0)));
        all.push(Self::Effect(P.chorus.on, P.chorus.mix, 0.2));
        for &index in tones.iter().take(2) {
            let plant = &P.osc[index].plant;
            all.extend([Self::Set(plant.stiction, 0.01), Self::Set(plant.slew, 0.05)]);
        }
        all.extend(tones.get(1).map(|&index| Self::Set(P.osc[index].cents, 4.0)));
        all
    }

    pub fn apply(self, patch: &mut Patch, target: &Target) {
        match self {
            Self::Tremolo => {
                let Some(tremolo) = target.tremolo else { return };
                // Level is halved, so that the LFO can raise it without clipping at 1.
                patch.set(P.voice.level, 0.5);
                patch.set(P.lfo[1].rate, tremolo.rate);
                patch.set(P.lfo[1].pids.phase, 360.0 * tremolo.phase);
                let amount = 0.5 * (tremolo.depth / DECIBELS_PER_NEPER).tanh();
                routes::connect(patch, Source::Lfo(1), P.voice.level, amount);
            }
            Self::Bend(semitones) => {
                if routes::amount(patch, Source::Envelope(2), P.voice.pitch).is_none() {
                    routes::connect(patch, Source::Envelope(2), P.voice.pitch, semitones / 96.0);
                }
            }
            Self::Unison(index, copies) => {
                patch.set(P.osc[index].unison, copies);
                patch.set(P.osc[index].detune, 10.0);
            }
            Self::Set(param, value) => patch.set(param, value),
            Self::Effect(switch, mix, value) => {
                patch.set(switch, 1.0);
                patch.set(mix, value);
                if switch == P.reverb.on {
                    patch.set(P.reverb.decay, 0.6);
                }
            }
        }
    }
}
