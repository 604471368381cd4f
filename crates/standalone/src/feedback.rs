//! Recognizes a routing in which the ears would come back in at the input.
//!
//! No system says which devices are the two ends of one cable, so their names must tell.

use crate::routing::Routing;
use auricle_core::error::{Error, ErrorKind, Result};

/// A device with one of these in its name gives back what is played to it.
const LOOPBACK_NAMES: [&str; 9] = [
    "blackhole",
    "loopback",
    "soundflower",
    "cable",
    "bridge",
    "virtual",
    "voicemeeter",
    "monitor of",
    "aloop",
];

/// The two ends of a loopback device are named alike but for these words.
const END_WORDS: [&str; 8] =
    ["in", "input", "out", "output", "monitor", "of", "playback", "capture"];

/// Fails if the output, on these devices, would reach the input.
pub fn check(routing: &Routing, input_name: &str, output_name: &str) -> Result<()> {
    let [input, output] = [input_name, output_name].map(str::to_lowercase);
    let is_one_cable = LOOPBACK_NAMES.iter().any(|name| input.contains(name))
        && device_words(&input).eq(device_words(&output));

    let inputs = routing.first_input_channel..routing.first_input_channel + routing.channel_count;
    let is_shared = (0..2).any(|ear| inputs.contains(&(routing.first_output_channel + ear)));
    if is_one_cable && is_shared {
        let message = format!(
            "the output \"{output_name}\" would feed back into the input; choose your headphones as the output"
        );
        return Err(Error::new(ErrorKind::InvalidSetting, message));
    }
    Ok(())
}

fn device_words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty() && !END_WORDS.contains(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_of_a_loopback_are_refused_and_a_sound_card_is_not() {
        let routing = Routing::default();
        for (input, output, is_allowed) in [
            ("BlackHole 16ch", "BlackHole 16ch", false),
            ("Pro Tools Audio Bridge 16", "Pro Tools Audio Bridge 16", false),
            (
                "CABLE Output (VB-Audio Virtual Cable)",
                "CABLE Input (VB-Audio Virtual Cable)",
                false,
            ),
            ("Monitor of Built-in Audio", "Built-in Audio", false),
            ("BlackHole 16ch", "BlackHole 2ch", true),
            ("BlackHole 16ch", "External Headphones", true),
            ("Fireface UFX", "Fireface UFX", true),
        ] {
            assert_eq!(check(&routing, input, output).is_ok(), is_allowed, "{input} to {output}");
        }
    }

    #[test]
    fn the_ears_may_take_channels_of_a_loopback_that_are_not_read() {
        let is_allowed = |first_output_channel| {
            check(
                &Routing { first_output_channel, ..Routing::default() },
                "BlackHole 16ch",
                "BlackHole 16ch",
            )
            .is_ok()
        };
        assert_eq!([is_allowed(11), is_allowed(12)], [false, true]);
    }
}
