//! Where each unison copy sits in pitch, pan and phase.

/// From -1 to 1. The gaps widen outward, so that the copies do not all beat at one rate.
fn offset(copy: usize, copies: usize) -> f32 {
    let even = (2 * copy) as f32 / (copies - 1) as f32 - 1.0;
    even * (0.7 + 0.3 * even.abs())
}

/// A frequency ratio, for outer copies that are `cents` from the note.
pub fn detune(copy: usize, copies: usize, cents: f32) -> f32 {
    if copies == 1 {
        return 1.0;
    }
    // Up to a semitone, three terms of the exponential are exact to a thousandth of a cent.
    let x = offset(copy, copies) * cents * (std::f32::consts::LN_2 / 1200.0);
    1.0 + x * (1.0 + x * (0.5 + x / 6.0))
}

/// From -1 to 1. Each pair swaps sides with the next, so that neither side is the sharp one.
pub fn pan(copy: usize, copies: usize) -> f32 {
    if copies == 1 {
        return 0.0;
    }
    let pair = copy.min(copies - 1 - copy);
    offset(copy, copies) * if pair.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// In cycles. With phases that grow as squares the copies start as loud as they go on: neither
/// piled up nor cancelled.
pub fn phase(copy: usize, copies: usize) -> f32 {
    (copy * (copy + copies % 2)) as f32 / (2 * copies) as f32
}

/// Keeps the power the same for any number of copies.
pub fn gain(copies: usize) -> f32 {
    if copies == 1 { 1.0 } else { 1.0 / (copies as f32).sqrt() }
}
