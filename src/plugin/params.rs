//! Exposes the parameter table to the host.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nice_plug::params::Param as _;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{FloatParam, FloatRange, IntParam, IntRange, ParamPtr};

use crate::patch::table::Section;
use crate::patch::{P, Param};

/// One parameter as the framework holds it.
pub(super) enum HostParam {
    /// Holds the knob position, so that the table's taper is the only one.
    Position(FloatParam),
    /// Holds the plain value.
    Steps(IntParam),
}

pub(super) struct HostParams {
    params: Box<[HostParam]>,
    /// A bit for each changed parameter. Blocks can be one frame long, too short to poll them all.
    changed: Arc<[AtomicU64]>,
}

impl HostParams {
    pub fn new() -> Self {
        let words = Param::all().len().div_ceil(64);
        let changed: Arc<[AtomicU64]> = (0..words).map(|_| AtomicU64::new(0)).collect();
        let params = Param::all().map(|param| {
            let (changed, index) = (changed.clone(), param.index());
            HostParam::new(param, move || {
                changed[index / 64].fetch_or(1 << (index % 64), Ordering::Release);
            })
        });
        Self { params: params.collect(), changed }
    }

    pub fn get(&self, param: Param) -> &HostParam {
        &self.params[param.index()]
    }

    pub fn pointer(&self, param: Param) -> ParamPtr {
        match self.get(param) {
            HostParam::Position(host) => host.as_ptr(),
            HostParam::Steps(host) => host.as_ptr(),
        }
    }

    /// The plain value, with the host's modulation.
    pub fn value(&self, param: Param) -> f32 {
        match self.get(param) {
            HostParam::Position(host) => param.spec().range.plain(host.value()),
            HostParam::Steps(host) => host.value() as f32,
        }
    }

    /// The knob position, without the host's modulation.
    pub fn position(&self, param: Param) -> f32 {
        match self.get(param) {
            HostParam::Position(host) => host.unmodulated_normalized_value(),
            HostParam::Steps(host) => host.unmodulated_normalized_value(),
        }
    }

    /// Moves a knob from the audio thread. The framework has no way to tell the host from there.
    pub fn set_from_audio_thread(&self, param: Param, position: f32) {
        // SAFETY: the pointer is into `self`, and this only stores to atomics, as the framework
        // does on the same thread for automation.
        unsafe { self.pointer(param)._internal_set_normalized_value(position) };
    }

    /// Visits each parameter that has moved since the last call.
    pub fn take_changed(&self, mut visit: impl FnMut(Param)) {
        for (word, bits) in self.changed.iter().enumerate() {
            if bits.load(Ordering::Relaxed) == 0 {
                continue;
            }
            let mut bits = bits.swap(0, Ordering::Acquire);
            while bits != 0 {
                if let Some(param) = Param::from_index(word * 64 + bits.trailing_zeros() as usize) {
                    visit(param);
                }
                bits &= bits - 1;
            }
        }
    }
}

impl HostParam {
    fn new(param: Param, mark: impl Fn() + Send + Sync + 'static) -> Self {
        let spec = param.spec();
        let (name, range) = (spec.name.as_str(), &spec.range);
        if !range.is_continuous() {
            let (min, max) = range.bounds();
            let steps = IntRange::Linear { min: min as i32, max: max as i32 };
            return Self::Steps(
                IntParam::new(name, spec.default as i32, steps)
                    .with_value_to_string(Arc::new(|value| range.display(value as f32)))
                    .with_string_to_value(Arc::new(|text| Some(range.parse_typed(text)? as i32)))
                    .with_callback(Arc::new(move |_| mark())),
            );
        }
        let travel = FloatRange::Linear { min: 0.0, max: 1.0 };
        let host = FloatParam::new(name, range.normalize(spec.default), travel)
            .with_value_to_string(Arc::new(|position| range.display(range.plain(position))))
            .with_string_to_value(Arc::new(|text| Some(range.normalize(range.parse_typed(text)?))))
            .with_callback(Arc::new(move |_| mark()));
        Self::Position(match is_per_note(param) {
            true => host.with_poly_modulation_id(param.index() as u32),
            false => host,
        })
    }
}

/// The effects and the volume act on the sum of the voices.
fn is_per_note(param: Param) -> bool {
    param != P.main.volume && !matches!(param.section(), Section::Effect(_))
}

/// Clamps a saved value to the range of `param`. A missing or unreadable one gives the default.
pub(super) fn sanitize(param: Param, stored: Option<&ParamValue>) -> ParamValue {
    let spec = param.spec();
    let number = match stored {
        Some(&ParamValue::F32(value)) if !value.is_nan() => Some(value),
        Some(&ParamValue::I32(value)) => Some(value as f32),
        Some(&ParamValue::Bool(value)) => Some(value.into()),
        _ => None,
    };
    if spec.range.is_continuous() {
        ParamValue::F32(number.unwrap_or(spec.range.normalize(spec.default)).clamp(0.0, 1.0))
    } else {
        ParamValue::I32(spec.range.constrain(number.unwrap_or(spec.default)) as i32)
    }
}
