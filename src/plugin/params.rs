//! Exposes the parameter table to the host.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use nice_plug::params::Param as _;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{FloatParam, FloatRange, IntParam, IntRange, ParamPtr};

use super::param_set::AtomicParamSet;
use crate::patch::table::Section;
use crate::patch::{P, Param, Patch};

/// One parameter as the framework holds it.
pub(super) enum HostParam {
    /// Holds the knob position, so that the table's taper is the only one.
    Position(FloatParam),
    /// Holds the plain value.
    Steps(IntParam),
}

pub(super) struct HostParams {
    params: Box<[HostParam]>,
    /// A CLAP host's modulation for all notes, as a fraction of each knob's travel. The framework
    /// never sees it, so the value that it reports and saves is the unmodulated one.
    modulation: Box<[AtomicF32]>,
    /// The parameters that have changed since the engine last read them. Blocks can be one frame
    /// long, too short to poll every parameter.
    pub changed: Arc<AtomicParamSet>,
    /// The parameters that learned controllers have moved, and that the host has not been told of.
    pub moved_by_controllers: AtomicParamSet,
}

impl HostParams {
    pub fn new() -> Self {
        let changed = Arc::new(AtomicParamSet::new());
        let params = Param::all().map(|param| {
            let changed = changed.clone();
            HostParam::new(param, move || changed.insert(param))
        });
        Self {
            params: params.collect(),
            modulation: Param::all().map(|_| AtomicF32::new(0.0)).collect(),
            changed,
            moved_by_controllers: AtomicParamSet::new(),
        }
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
        let amount = self.modulation[param.index()].load(Relaxed);
        let position = (self.position(param) + amount).clamp(0.0, 1.0);
        match self.get(param) {
            HostParam::Position(_) => param.spec().range.plain(position),
            HostParam::Steps(host) => host.preview_plain(position) as f32,
        }
    }

    /// Overwrites `patch` with every [`Self::value`].
    pub fn copy_to(&self, patch: &mut Patch) {
        Param::all().for_each(|param| patch.set(param, self.value(param)));
    }

    /// The plain value without the host's modulation, if there is any.
    pub fn unmodulated(&self, param: Param) -> Option<f32> {
        let is_modulated = self.modulation[param.index()].load(Relaxed) != 0.0;
        is_modulated.then(|| param.spec().range.plain(self.position(param)))
    }

    /// The knob position, without the host's modulation.
    pub fn position(&self, param: Param) -> f32 {
        match self.get(param) {
            HostParam::Position(host) => host.unmodulated_normalized_value(),
            HostParam::Steps(host) => host.unmodulated_normalized_value(),
        }
    }

    /// Moves a knob, from any thread, without telling the host. Returns whether its value changed.
    pub fn set_position(&self, param: Param, position: f32) -> bool {
        // SAFETY: the pointer is into `self`, and this only stores to atomics, as the framework
        // does for automation.
        unsafe { self.pointer(param)._internal_set_normalized_value(position.clamp(0.0, 1.0)) }
    }

    pub fn modulate(&self, param: Param, amount: f32) {
        self.modulation[param.index()].store(amount, Relaxed);
        self.changed.insert(param);
    }

    /// Whether a host can modulate `param` for one note.
    pub fn is_polyphonic(&self, param: Param) -> bool {
        matches!(self.get(param), HostParam::Position(host) if host.poly_modulation_id().is_some())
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

/// Whether `param` can differ between notes. The effects and the volume act on the sum of the
/// voices, and the arpeggiator on all the keys.
fn is_per_note(param: Param) -> bool {
    param != P.main.volume && !matches!(param.section(), Section::Effect(_) | Section::Arpeggiator)
}

/// The knob position for a saved value, as [`sanitize`] reads it.
pub(super) fn stored_position(param: Param, stored: Option<&ParamValue>) -> f32 {
    match sanitize(param, stored) {
        ParamValue::F32(position) => position,
        ParamValue::I32(value) => param.spec().range.normalize(value as f32),
        ParamValue::Bool(_) | ParamValue::String(_) => 0.0,
    }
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
