//! One voice's filter at the control rate: its settings, and its fades into and out of the path.

use crate::dsp::filter::kernel::Coefficients;
use crate::dsp::filter::{FilterKind, FilterSettings};
use crate::dsp::{approach, smoothstep};
use crate::engine::dirty::DirtyFlags;
use crate::engine::modulation::patch::ModulatedPatch;
use crate::engine::settings::{self, RENDERERS};
use crate::patch::P;

/// Seconds that each crossfade takes: into the path, out of it, and from one type to another.
const FADE_TIME: f32 = 0.01;

#[derive(Clone, Copy, Debug, Default)]
pub struct VoiceFilter {
    /// `None` while the filter is out of the path.
    settings: Option<FilterSettings>,
    /// The type that is fading out, with its weight.
    old_kind: Option<(FilterKind, f32)>,
    /// How much of each oscillator goes through the filter. The rest goes past it.
    wet: [f32; RENDERERS],
    /// The gain after the filter. It fades out the ring once nothing goes in any more.
    gate: f32,
    /// Whether anything can move while the filter's parameters stand still.
    is_moving: bool,
    /// Whether the coefficients changed in this block.
    pub has_changed: bool,
}

impl VoiceFilter {
    /// Whether [`Self::advance`] has anything to do.
    #[inline]
    pub fn needs_update(&self, values: &ModulatedPatch) -> bool {
        self.is_moving || values.is_dirty(DirtyFlags::FILTER)
    }

    /// Follows a note at `hertz` whose Env 2 stands at `envelope`. `seconds` is the block's length,
    /// or `None` in the note's first block, when nothing fades.
    #[inline(never)]
    pub fn advance(
        &mut self,
        values: &mut ModulatedPatch,
        hertz: f32,
        envelope: f32,
        seconds: Option<f32>,
    ) {
        values.take(DirtyFlags::FILTER);
        let step = seconds.map_or(1.0, |seconds| seconds / FADE_TIME);
        let (patch, before) = (values.patch(), *self);
        let mut wanted = settings::filter(patch, hertz, envelope);
        let is_open = settings::is_filter_open(patch, &wanted);
        for (index, wet) in self.wet.iter_mut().enumerate() {
            let goes_through = P.osc.get(index).is_none_or(|osc| patch.is_on(osc.filter));
            *wet = approach(*wet, f32::from(goes_through && !is_open), step);
        }
        let is_fed = self.wet != [0.0; RENDERERS];
        // A filter that starts is empty, so its output needs no fade.
        let gate_step = if self.settings.is_some() { step } else { 1.0 };
        self.gate = approach(self.gate, f32::from(is_fed), gate_step);
        match (self.settings, self.old_kind) {
            (Some(playing), Some((kind, weight))) => {
                // A further change of type waits for this crossfade.
                wanted.kind = playing.kind;
                self.old_kind = (weight > step).then_some((kind, weight - step));
            }
            (Some(playing), None) if playing.kind != wanted.kind => {
                self.old_kind = Some((playing.kind, 1.0));
            }
            _ => self.old_kind = None,
        }
        self.settings = (self.gate > 0.0).then_some(wanted);

        self.has_changed = (self.settings, self.old_kind) != (before.settings, before.old_kind);
        let follows_note = patch[P.filter.envelope] != 0.0 || patch[P.filter.keytrack] != 0.0;
        self.is_moving =
            follows_note || self.has_changed || (self.wet, self.gate) != (before.wet, before.gate);
        if self.wet != before.wet {
            values.mark(DirtyFlags::ALL_MIXES);
        }
    }

    pub fn is_in_path(&self) -> bool {
        self.settings.is_some()
    }

    /// How much of `oscillator` goes through the filter, from 0 to 1.
    pub fn wet(&self, oscillator: usize) -> f32 {
        smoothstep(self.wet[oscillator])
    }

    pub fn output_gain(&self) -> f32 {
        smoothstep(self.gate)
    }

    /// At `rate` steps per second, while the filter is in the path.
    pub fn coefficients(&self, rate: f32) -> Option<Coefficients> {
        let settings = self.settings?;
        let new = Coefficients::new(&settings, rate);
        Some(self.old_kind.map_or(new, |(kind, weight)| {
            new.blend(
                Coefficients::new(&FilterSettings { kind, ..settings }, rate),
                smoothstep(weight),
            )
        }))
    }
}
