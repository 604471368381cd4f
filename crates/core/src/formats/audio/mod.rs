//! Audio files, read and written as streams.

mod aiff;
mod caf;
mod caf_layout;
mod chunk;
mod compressed;
mod container;
mod decoder;
mod deinterleave;
mod ffmpeg;
mod flac_writer;
mod header_field;
mod info;
mod ixml;
mod mp4_edit;
mod pcm;
mod reader;
mod sample_format;
pub mod stem_names;
mod stems;
mod wav;
mod wav_length;
mod wav_writer;
mod wave64;
mod writer;

pub use container::EXTENSIONS;
pub use info::{AudioInfo, MAX_CHANNELS, SAMPLE_RATES_HZ};
pub use reader::AudioReader;
pub use sample_format::SampleFormat;
pub use wav_writer::{WavWriter, save_responses};
pub use writer::{AudioWriter, is_foreign_audio};
