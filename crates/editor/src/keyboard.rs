//! Which keys are the window's. All others go to the host, so that Space plays and Ctrl+S saves.

use egui::{Event, InputState, Key, Ui};
use nice_plug_egui::KeyCapture;

/// How much of the keyboard the window is using.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum KeyClaim {
    /// Only the keys that move between controls and change them, and undo.
    #[default]
    Navigation,
    /// Also the letters and digits that answer a listening test.
    Answers,
    /// All of it, since a field is being typed in.
    Text,
}

/// The names of the keys of [`KeyClaim::Navigation`], as the W3C's "UI Events" gives them.
const NAVIGATION_KEYS: [&str; 7] =
    ["Tab", "Enter", "Escape", "ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"];
const ANSWER_KEYS: [&str; 7] = ["a", "b", "s", "r", "u", "1", "2"];

impl KeyClaim {
    /// Whether the window keeps this key, which has one of those names or is a character.
    #[cfg_attr(
        not(target_os = "linux"),
        expect(dead_code, reason = "elsewhere, `capture` does this")
    )]
    pub fn includes(self, name: &str, has_control: bool) -> bool {
        match self {
            Self::Text => true,
            _ if has_control => ["z", "y"].contains(&name),
            Self::Answers => NAVIGATION_KEYS.contains(&name) || ANSWER_KEYS.contains(&name),
            Self::Navigation => NAVIGATION_KEYS.contains(&name),
        }
    }

    /// The same for Windows and macOS, where the system passes on what is not captured.
    pub fn capture(self) -> KeyCapture {
        if self == Self::Text {
            return KeyCapture::CaptureAll;
        }
        KeyCapture::CaptureKeys(NAVIGATION_KEYS.iter().flat_map(|name| name.parse()).collect())
    }
}

/// Whether Space, which plays and pauses, was pressed. It is kept from also pressing whichever button
/// has the focus.
pub fn take_space(ui: &Ui) -> bool {
    let take = |input: &mut InputState| {
        let is_pressed = input.events.iter().any(|event| {
            matches!(event, Event::Key { key: Key::Space, pressed: true, repeat: false, .. })
        });
        input.events.retain(|event| !matches!(event, Event::Key { key: Key::Space, .. }));
        is_pressed
    };
    !ui.ctx().text_edit_focused() && ui.input_mut(take)
}
