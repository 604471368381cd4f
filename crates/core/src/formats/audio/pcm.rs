//! Decodes interleaved integer and floating-point samples, as WAV and CAF hold them.

use super::decoder::{Decoder, OpenedAudio};
use super::deinterleave::{deinterleave, from_24_bit};
use super::info::AudioInfo;
use crate::dsp::kernels;
use crate::error::{Result, fail};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

const BLOCK_FRAMES: u64 = 2048;

/// About so many samples are read and decoded at a time, so that they stay in the caches.
const TILE_SAMPLES: usize = 16_384;

const FULL_SCALE_8_BIT: f32 = 128.0;
const FULL_SCALE_16_BIT: f32 = 32_768.0;
const FULL_SCALE_32_BIT: f32 = 2_147_483_648.0;

/// How one sample is stored.
#[derive(Debug, Clone, Copy)]
pub struct Encoding {
    pub sample_bytes: usize,
    pub is_float: bool,
    pub is_big_endian: bool,
    /// WAV stores 8-bit samples without a sign; CAF with one.
    pub is_8_bit_unsigned: bool,
}

/// Where a file's samples lie.
#[derive(Debug, Clone, Copy)]
pub struct DataRegion {
    /// In bytes from the start of the file.
    pub start: u64,
    /// The size in the header. Without one, the samples run to the end of the file.
    pub stated_bytes: Option<u64>,
}

struct PcmDecoder {
    file: File,
    encoding: Encoding,
    /// Where the first frame is in the file.
    start_byte: u64,
    frame_bytes: u64,
    frame_count: u64,
    frames_left: u64,
    /// The current tile, before decoding.
    bytes: Vec<u8>,
    /// The same, decoded.
    frames: Vec<f32>,
}

/// Completes `info` with the length and the sample format, and seeks to the first sample.
pub fn open(
    mut file: File,
    mut info: AudioInfo,
    encoding: Encoding,
    data: DataRegion,
) -> Result<OpenedAudio> {
    let bits = 8 * encoding.sample_bytes;
    let (kind, is_supported) = if encoding.is_float {
        ("float", matches!(bits, 32 | 64))
    } else {
        ("integer", matches!(bits, 8 | 16 | 24 | 32))
    };
    if !is_supported {
        fail!(Unsupported, "its {bits}-bit {kind} samples cannot be read");
    }
    info.format = format!("{}, {bits}-bit {kind}", info.format);

    let present_bytes = file.metadata()?.len().saturating_sub(data.start);
    let expected_bytes = data.stated_bytes.unwrap_or(present_bytes);
    let frame_bytes = (encoding.sample_bytes * info.channel_count) as u64;
    let frame_count = expected_bytes.min(present_bytes) / frame_bytes;
    info.frame_count = Some(frame_count);
    if expected_bytes > present_bytes {
        let expected_frames = expected_bytes / frame_bytes;
        info.warnings.push(format!(
            "the file is cut short: it holds {frame_count} of {expected_frames} samples"
        ));
    }

    file.seek(SeekFrom::Start(data.start))?;
    let decoder = PcmDecoder {
        file,
        encoding,
        start_byte: data.start,
        frame_bytes,
        frame_count,
        frames_left: frame_count,
        bytes: Vec::new(),
        frames: Vec::new(),
    };
    Ok(OpenedAudio { info, decoder: Box::new(decoder) })
}

impl Decoder for PcmDecoder {
    fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<()> {
        let frame_count = self.frames_left.min(BLOCK_FRAMES) as usize;
        self.frames_left -= frame_count as u64;

        for channel in channels.iter_mut() {
            channel.resize(frame_count, 0.0);
        }

        let sample_bytes = self.encoding.sample_bytes;
        let tile_frames = TILE_SAMPLES.div_ceil(channels.len());
        for first in (0..frame_count).step_by(tile_frames) {
            self.frames.resize(tile_frames.min(frame_count - first) * channels.len(), 0.0);
            self.bytes.resize(self.frames.len() * sample_bytes, 0);
            self.file.read_exact(&mut self.bytes)?;

            if self.encoding.is_big_endian {
                self.bytes.chunks_exact_mut(sample_bytes).for_each(<[u8]>::reverse);
            }
            decode_little_endian(&self.bytes, self.encoding, &mut self.frames);
            deinterleave(kernels::detect(), channels, first, &self.frames);
        }
        Ok(())
    }

    fn seek(&mut self, frame: u64) -> Result<bool> {
        let frame = frame.min(self.frame_count);
        self.file.seek(SeekFrom::Start(self.start_byte + frame * self.frame_bytes))?;
        self.frames_left = self.frame_count - frame;
        Ok(true)
    }
}

/// Fills `samples`, scaling integers so that full scale is 1.
fn decode_little_endian(bytes: &[u8], encoding: Encoding, samples: &mut [f32]) {
    // Flipping the top bit turns offset binary into two's complement.
    let sign_flip = if encoding.is_8_bit_unsigned { 0x80 } else { 0 };

    match (encoding.is_float, encoding.sample_bytes) {
        (true, 4) => convert_each(bytes, samples, f32::from_le_bytes),
        (true, _) => convert_each(bytes, samples, |bytes| f64::from_le_bytes(bytes) as f32),
        (false, 1) => convert_each(bytes, samples, |[byte]: [u8; 1]| {
            f32::from((byte ^ sign_flip) as i8) / FULL_SCALE_8_BIT
        }),
        (false, 2) => convert_each(bytes, samples, |bytes| {
            f32::from(i16::from_le_bytes(bytes)) / FULL_SCALE_16_BIT
        }),
        (false, 3) => from_24_bit(kernels::detect(), samples, bytes),
        (false, _) => convert_each(bytes, samples, |bytes| {
            i32::from_le_bytes(bytes) as f32 / FULL_SCALE_32_BIT
        }),
    }
}

fn convert_each<const SAMPLE_BYTES: usize>(
    bytes: &[u8],
    samples: &mut [f32],
    convert: impl Fn([u8; SAMPLE_BYTES]) -> f32,
) {
    for (sample, &bytes) in samples.iter_mut().zip(bytes.as_chunks().0) {
        *sample = convert(bytes);
    }
}
