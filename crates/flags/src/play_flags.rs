//! The flags of `auricle play`. The command checks them, and the application acts on them.

use crate::listener_flags::{ListenerFlags, number};
use crate::mix_flags::MixFlags;
use crate::room_flags::RoomFlags;
use anyhow::{Context, Result};
use auricle_core::formats::text;
use std::path::PathBuf;

/// Whatever they leave open is as the application was last set.
#[derive(clap::Args)]
pub struct PlayFlags {
    /// A mix, its multi-mono stems or an ADM master
    #[arg(value_name = "FILE", required_unless_present = "list_devices")]
    pub paths: Vec<PathBuf>,
    /// Where to start, as in 90 or 1:30
    #[arg(long, value_name = "TIME", value_parser = time_s)]
    pub from: Option<f64>,
    /// Go round again from --from, until stopped
    #[arg(long = "loop")]
    pub is_looping: bool,
    /// Any part of an output's name, or jack [default: the application's]
    #[arg(long, value_name = "NAME")]
    pub device: Option<String>,
    /// Print the outputs' names, and play nothing
    #[arg(long)]
    pub list_devices: bool,
    /// The head tracker [default: the application's]
    #[arg(long, value_name = "off|osc|opentrack|midi")]
    pub tracker: Option<String>,
    /// Output gain [default: the application's]
    #[arg(long, value_name = "DB", value_parser = number, allow_hyphen_values = true)]
    pub gain: Option<f32>,
    /// Play a file that is binaural already, with no ears, room, EQ or gain
    #[arg(long, conflicts_with_all = ["gain", "tracker", "ListenerFlags", "RoomFlags"])]
    pub as_is: bool,
    #[command(flatten)]
    #[allow(missing_docs, reason = "clap would print it")]
    pub mix: MixFlags,
    #[command(flatten)]
    #[allow(missing_docs, reason = "clap would print it")]
    pub listener: ListenerFlags,
    #[command(flatten)]
    #[allow(missing_docs, reason = "clap would print it")]
    pub room: RoomFlags,
}

/// Parses seconds, minutes and seconds, or hours, minutes and seconds, with colons between them.
pub fn time_s(typed: &str) -> Result<f64> {
    let parts: Option<Vec<f64>> =
        typed.split(':').map(|part| text::quantity(part, &["s"])).collect();
    let parts = parts
        .filter(|parts| parts.len() <= 3 && parts.iter().all(|part| (0.0..1e9).contains(part)));
    let parts = parts.context("write a time as 90, 1:30 or 1:02:30")?;
    Ok(parts.iter().fold(0.0, |total, part| 60.0 * total + part))
}
