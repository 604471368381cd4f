//! The flags that choose and shape the room.

use crate::console::warn;
use crate::listener_flags::number;
use anyhow::{Context, Result, bail};
use auricle_core::formats::{files, text};
use auricle_core::names::Named;
use auricle_core::render::room::format::RoomFormat;
use auricle_core::render::room::recipe::Room;
use auricle_core::render::room::reference::{RoomShape, STARTING_POINTS};
use auricle_core::render::room::room_file::{self, LoadedRoom};
use auricle_core::render::setup::Setup;
use std::path::{Path, PathBuf};

/// A room, and what to change in it.
#[derive(clap::Args)]
#[command(next_help_heading = "Room")]
pub struct RoomFlags {
    /// reference, or its variants booth, dub-stage and scoring-stage; dry, studio, club, car, phone or
    /// headphone; or a measured room's file or folder [default: studio]
    #[arg(long, value_name = "NAME|FILE")]
    room: Option<PathBuf>,
    /// The level of the room's reflections; 0 to 200
    #[arg(long, value_name = "PERCENT", default_value = "100", value_parser = number, allow_hyphen_values = true)]
    room_amount: f32,
    /// The reference room's length; 3 to 30
    #[arg(long, value_name = "METRES", value_parser = metres)]
    room_size: Option<f32>,
    /// The reference room's reverberation time; 0.1 to 2
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    room_decay: Option<f32>,
    /// How much treble the reference room's walls take; 0 to 100
    #[arg(long, value_name = "PERCENT", value_parser = number)]
    room_damping: Option<f32>,
    /// Of the reference room's speakers; 0.8 to 8
    #[arg(long, value_name = "METRES", value_parser = metres)]
    speaker_distance: Option<f32>,
    /// What a room's audio file holds: ambix, fuma, n3d, true-stereo or hesuvi [default: a guess]
    #[arg(long, value_name = "NAME")]
    room_format: Option<RoomFormat>,
    /// Play a binaural room exactly as it was measured, without the listener's HRTFs
    #[arg(long)]
    own_direct_sound: bool,
    /// Flattens the tone of the front speakers, with one filter for all directions; 0 to 100
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = number, allow_hyphen_values = true)]
    neutral_tone: f32,
}

fn metres(typed: &str) -> Result<f32> {
    text::quantity(typed, &["m"])
        .map(|value| value as f32)
        .context("this is not a number of metres")
}

fn seconds(typed: &str) -> Result<f32> {
    let seconds =
        text::quantity(typed, &["s"]).or_else(|| Some(text::quantity(typed, &["ms"])? / 1000.0));
    seconds.map(|value| value as f32).context("this is not a number of seconds")
}

impl RoomFlags {
    fn room(&self) -> &Path {
        self.room.as_deref().unwrap_or(Path::new("studio"))
    }

    /// Whether they ask for anything but the plain HRTFs.
    pub fn asks_for_a_room(&self) -> bool {
        let is_named =
            self.room.as_ref().is_some_and(|room| room.to_string_lossy().parse() != Ok(Room::Dry));
        let is_shaped = [self.room_size, self.room_decay, self.room_damping, self.speaker_distance]
            .iter()
            .any(Option::is_some);
        is_named
            || is_shaped
            || self.own_direct_sound
            || self.room_format.is_some()
            || self.room_amount != 100.0
            || self.neutral_tone != 0.0
    }

    /// Whether any of them says something.
    pub fn is_given(&self) -> bool {
        self.room.is_some() || self.asks_for_a_room()
    }

    /// Fails if `output` is the room's file.
    pub fn check_output(&self, output: &Path) -> Result<()> {
        Ok(files::check_distinct(self.room(), output)?)
    }

    /// 1 is the room as it is.
    pub fn amount(&self) -> Result<f32> {
        if !(0.0..=200.0).contains(&self.room_amount) {
            bail!("the room amount {} is outside 0 to 200%", self.room_amount);
        }
        Ok(self.room_amount / 100.0)
    }

    /// Loads a measured room, if one is named.
    pub fn apply_to(&self, setup: &mut Setup) -> Result<()> {
        self.choose_room(setup)?;
        setup.neutral_tone = self.neutral_tone / 100.0;

        let changes = [
            self.room_size,
            self.room_decay,
            self.room_damping.map(|percent| percent / 100.0),
            self.speaker_distance,
        ];
        if setup.room != Room::Reference && changes.iter().any(Option::is_some) {
            bail!("only the reference room can be reshaped; add --room reference");
        }
        let RoomShape { length_m, decay_s, damping, speaker_distance_m, .. } =
            &mut setup.room_shape;
        for (value, change) in
            [length_m, decay_s, damping, speaker_distance_m].into_iter().zip(changes)
        {
            *value = change.unwrap_or(*value);
        }

        setup.keeps_own_direct_sound = self.own_direct_sound;
        if self.own_direct_sound
            && !setup.measured_room.as_ref().is_some_and(|room| room.has_own_direct_sound())
        {
            bail!("--own-direct-sound needs a measured binaural room; give one to --room");
        }
        if self.own_direct_sound && (self.room_amount != 100.0 || self.neutral_tone != 0.0) {
            bail!(
                "with --own-direct-sound the room is played as measured, so it takes no --room-amount or --neutral-tone"
            );
        }
        Ok(())
    }

    fn choose_room(&self, setup: &mut Setup) -> Result<()> {
        let name = self.room().to_string_lossy();
        let starting_point = STARTING_POINTS
            .iter()
            .find(|(label, _)| label.eq_ignore_ascii_case(&name.replace(['-', '_'], " ")));
        match (name.parse(), starting_point.filter(|_| !self.room().exists())) {
            (Ok(Room::Measured), _) => bail!("for a measured room, give its file to --room"),
            (Ok(room), _) => setup.room = room,
            (_, Some(&(_, shape))) => (setup.room, setup.room_shape) = (Room::Reference, shape),
            _ if !self.room().exists() && self.room().extension().is_none() => {
                bail!(
                    "there is no room or file \"{name}\"; choose from reference, booth, dub-stage, scoring-stage, dry, studio, club, car, phone and headphone"
                )
            }
            _ => {
                let LoadedRoom { room, guess } = room_file::load(self.room(), self.room_format)?;
                if let Some(format) = guess {
                    warn(format_args!(
                        "{name}: it is taken as {}; if it is not, give --room-format",
                        format.label()
                    ));
                }
                (setup.room, setup.measured_room) = (Room::Measured, Some(room));
            }
        }
        Ok(())
    }
}
