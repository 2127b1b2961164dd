//! The curve of a modulation route.

/// At full curve, the slope at zero is 2 to this power.
const SLOPE_OCTAVES: f32 = 4.0;

/// Bends `value` along the hyperbola `k x / (1 + (k - 1) x)`, mirrored for negative values. A
/// positive `curve` rises early and a negative one late. 0, ±1 and what lies beyond stay in place.
pub fn bend(value: f32, curve: f32) -> f32 {
    if curve == 0.0 || value.abs() >= 1.0 {
        return value;
    }
    let slope = (SLOPE_OCTAVES * curve).exp2();
    slope * value / (1.0 + (slope - 1.0) * value.abs())
}
