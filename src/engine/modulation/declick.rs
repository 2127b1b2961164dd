//! Smooths the jumps of an LFO when it restarts or the song moves. Between jumps it changes nothing.

/// Seconds in which the output crosses over to the LFO's new course.
const CROSSFADE: f32 = 0.012;
/// The time constant with which the old course levels off, so that leaving it makes no corner.
const COAST: f32 = 0.002;
/// The steepest old course that is followed, per second. Anything steeper is an edge of the wave.
const MAX_SLOPE: f32 = 250.0;
/// A smaller step than this is no jump.
const INAUDIBLE: f32 = 1e-3;

/// A value in the last block, and how far it had moved since the block before.
#[derive(Clone, Copy, Debug, Default)]
struct Course {
    value: f32,
    change: f32,
}

impl Course {
    fn move_to(&mut self, value: f32) {
        *self = Self { value, change: value - self.value };
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Declicker {
    started: bool,
    input: Course,
    output: Course,
    /// Where the output would be without the jump, and the fraction of the crossfade that is left.
    old: Course,
    remaining: f32,
}

impl Declicker {
    /// Takes the LFO's value after a block of `seconds`. `moved` says that its phase may have
    /// jumped. A jump that lands on the same value is left alone.
    #[inline]
    pub fn process(&mut self, value: f32, moved: bool, seconds: f32) -> f32 {
        if !std::mem::replace(&mut self.started, true) {
            (self.input.value, self.output.value) = (value, value);
        }
        let usual = self.input.change.abs();
        self.input.move_to(value);
        if moved && self.input.change.abs() > 1.5 * usual + INAUDIBLE {
            let steepest = MAX_SLOPE * seconds;
            self.old =
                Course { change: self.output.change.clamp(-steepest, steepest), ..self.output };
            self.remaining = 1.0;
        }
        let output = if self.remaining > 0.0 { self.crossfade(value, seconds) } else { value };
        self.output.move_to(output);
        output
    }

    fn crossfade(&mut self, value: f32, seconds: f32) -> f32 {
        self.old.change *= (1.0 - seconds / COAST).max(0.0);
        self.old.value += self.old.change;
        self.remaining = (self.remaining - seconds / CROSSFADE).max(0.0);
        let weight = self.remaining * self.remaining * (3.0 - 2.0 * self.remaining);
        value + (self.old.value - value) * weight
    }
}
