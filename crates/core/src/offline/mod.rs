//! Reading a whole mix from a file, rendering it to another, and exporting the responses that it is heard through.

mod adm_master;
pub mod bounce;
mod channel_mix;
pub mod contents;
pub mod feed;
mod file_bed;
pub mod file_render;
mod jump_lookahead;
mod object_size;
pub mod open_mix;
pub mod options;
pub mod output;
mod pipewire;
pub mod programme;
pub mod scene;
mod speaker_bus;
pub mod speaker_export;
pub mod tracks;
