//! End-to-end tests of the library, the command and the built plugin. They are one program, which
//! links once.

mod adm;
mod ambisonics;
mod application_settings;
mod audio_files;
mod bad_parts;
mod binaural_modes;
mod calibration;
mod command;
mod engine;
mod equalizer_files;
mod file_render;
mod headphones;
mod labels;
mod level;
mod link;
mod many_files;
mod monitor;
mod packaging;
mod player;
mod plugin;
mod presets;
mod recursive_engine;
mod reference_room;
mod released;
mod rooms;
mod scans;
mod shared_data;
mod smoothness;
mod sofa_files;
mod speaker_sets;
mod sturdiness;
mod support;
mod tracking;
mod updates;
mod vst3;
