//! What a key means in the user's layout. The numbers are those of X11's `keysymdef.h`.

use egui::Key;
use x11rb::protocol::xproto::{ConnectionExt, Keysym};
use x11rb::rust_connection::RustConnection;

/// A key's symbols without and with Shift. They are asked for each time, as the layout can change.
pub fn of_keycode(server: &RustConnection, keycode: u8) -> [Keysym; 2] {
    let ask = || server.get_keyboard_mapping(keycode, 1).ok()?.reply().ok();
    ask().and_then(|mapping| mapping.keysyms.first_chunk().copied()).unwrap_or_default()
}

/// True for arrows, Enter and the other keys that are not for a character, or for the space.
pub fn is_function(keysym: Keysym) -> bool {
    (0xff00..=0xffff).contains(&keysym)
}

/// The character of a Latin-1 symbol, whose number is its code point.
pub fn character(keysym: Keysym) -> Option<char> {
    u8::try_from(keysym).ok().map(char::from)
}

pub fn egui_key(keysym: Keysym) -> Option<Key> {
    Some(match keysym {
        0xff09 => Key::Tab,
        0xff0d | 0xff8d => Key::Enter,
        0xff1b => Key::Escape,
        0xff50 => Key::Home,
        0xff51 => Key::ArrowLeft,
        0xff52 => Key::ArrowUp,
        0xff53 => Key::ArrowRight,
        0xff54 => Key::ArrowDown,
        0xff57 => Key::End,
        0xff63 => Key::Insert,
        0xffff => Key::Delete,
        // The keypad, whose 0 is listed as Insert.
        0xffab => Key::Plus,
        0xffad => Key::Minus,
        0xff9e | 0xffb0 => Key::Num0,
        _ => return Key::from_name(&character(keysym)?.to_string()),
    })
}
