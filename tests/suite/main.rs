//! End-to-end tests of the library, the command and the built plugin. They are one program, which
//! links once.

mod adm;
mod audio_files;
mod command;
mod engine;
mod plugin;
mod presets;
mod shared_data;
mod smoothness;
mod sofa_files;
mod support;
mod tracking;
