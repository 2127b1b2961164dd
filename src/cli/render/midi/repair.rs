//! The record of a fault that the MIDI reader worked around.

/// What was wrong with a file that could be played all the same.
pub struct Repair {
    /// The place and the cause.
    pub fault: String,
    /// What was done about it.
    pub remedy: &'static str,
    /// True if music was or may have been lost or guessed. Otherwise the file was only untidy.
    pub is_damage: bool,
}

impl Repair {
    pub fn damage(fault: String, remedy: &'static str) -> Self {
        Self { fault, remedy, is_damage: true }
    }

    pub fn untidy(fault: String, remedy: &'static str) -> Self {
        Self { fault, remedy, is_damage: false }
    }
}
