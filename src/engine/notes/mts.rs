//! What the engine asks of MTS-ESP, by which one master plugin tunes every instrument in a session.

/// Takes a key, and its channel from 0 to 15 if that is known.
type KeyQuery<T> = Box<dyn Fn(u8, Option<u8>) -> T + Send + Sync>;

/// The queries to a master. The audio thread makes them, so none may block or allocate.
pub(crate) struct MtsClient {
    pub has_master: Box<dyn Fn() -> bool + Send + Sync>,
    /// In Hz. A filtered key has one too.
    pub frequency: KeyQuery<Option<f32>>,
    /// Whether the master wants a note-on for the key ignored.
    pub is_filtered: KeyQuery<bool>,
}
