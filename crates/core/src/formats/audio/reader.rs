//! Opens an audio file or a pipe with the reader that it needs.

use super::container::{Container, SIGNATURE_BYTES};
use super::decoder::{Decoder, OpenedAudio};
use super::info::{AudioInfo, SAMPLE_RATES_HZ};
use super::pcm::{self, DataRegion, Encoding};
use super::{aiff, caf, compressed, ffmpeg, wav, wave64};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::formats::files;
use std::fmt;
use std::fs::File;
use std::io::{BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

/// For a temporary copy of a pipe, or of a compressed file's samples.
const COPY_LIMIT_GB: u64 = 64;

/// A response of just the limit's length often starts with some silence.
const LENGTH_ALLOWANCE: f32 = 1.01;

/// An open audio file. Every error names the file.
pub struct AudioReader {
    /// What the header says.
    pub info: AudioInfo,
    decoder: Box<dyn Decoder>,
    path: PathBuf,
}

impl AudioReader {
    /// Whether a file that starts with these bytes is audio.
    pub fn recognizes(start: &[u8]) -> bool {
        Container::of(start).is_some()
    }

    /// Opens a file and reads its header. The path `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let OpenedAudio { info, decoder } = open_any(path).map_err(|error| error.in_file(path))?;
        Ok(Self { info, decoder, path: path.to_owned() })
    }

    /// For audio that is not one file.
    pub(super) fn of(OpenedAudio { info, decoder }: OpenedAudio) -> Self {
        Self { info, decoder, path: PathBuf::new() }
    }

    /// Replaces `channels` with the next samples of every channel. Returns false at the end.
    pub fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Result<bool> {
        let count = self.info.channel_count;
        if channels.len() < count {
            channels.resize(count, Vec::new());
        }

        self.decoder.read(&mut channels[..count]).map_err(|error| self.named(error))?;
        Ok(!channels[0].is_empty())
    }

    /// Goes to a frame. Returns false for a compressed file; see [`Self::make_seekable`].
    pub fn seek(&mut self, frame: u64) -> Result<bool> {
        self.decoder.seek(frame).map_err(|error| self.named(error))
    }

    /// Decodes a compressed file into a temporary one, in which every frame can be found exactly.
    /// Call it before reading.
    pub fn make_seekable(&mut self) -> Result<()> {
        if self.seek(0)? {
            return Ok(());
        }

        let mut copy = BufWriter::new(tempfile::tempfile()?);
        let (mut block, mut copied_bytes) = (Vec::new(), 0);
        while self.read(&mut block)? {
            for frame in 0..block[0].len() {
                for channel in &block {
                    copy.write_all(&channel[frame].to_le_bytes())?;
                }
            }
            copied_bytes += (block.len() * size_of_val(&block[0][..])) as u64;
            if copied_bytes >= COPY_LIMIT_GB << 30 {
                let message = format!("decoded, it is larger than the limit of {COPY_LIMIT_GB} GB");
                return Err(self.named(Error::new(ErrorKind::LimitExceeded, message)));
            }
        }

        let file = copy.into_inner().map_err(|error| error.into_error())?;
        let floats = Encoding {
            sample_bytes: 4,
            is_float: true,
            is_big_endian: false,
            is_8_bit_unsigned: false,
        };
        let shape = AudioInfo { channel_count: self.info.channel_count, ..AudioInfo::default() };
        let opened = pcm::open(file, shape, floats, DataRegion { start: 0, stated_bytes: None })?;
        (self.decoder, self.info.frame_count) = (opened.decoder, opened.info.frame_count);
        Ok(())
    }

    /// Stems have no one path, and each names itself.
    fn named(&self, error: Error) -> Error {
        if self.path == Path::new("") { error } else { error.in_file(&self.path) }
    }

    /// The whole of a file that holds an impulse response, as one vector for each channel.
    pub fn read_all(&mut self, limit_s: f32) -> Result<Vec<Vec<f32>>> {
        let limit_frames = (LENGTH_ALLOWANCE * limit_s * self.info.sample_rate_hz as f32) as usize;
        let mut channels = vec![Vec::new(); self.info.channel_count];
        let mut block = Vec::new();

        while self.read(&mut block)? {
            for (channel, samples) in channels.iter_mut().zip(&block) {
                channel.extend(samples);
            }
            if channels[0].len() > limit_frames {
                let message = format!("it is longer than the limit of {limit_s} s");
                return Err(Error::new(ErrorKind::LimitExceeded, message).in_file(&self.path));
            }
        }
        Ok(channels)
    }
}

impl fmt::Debug for AudioReader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("AudioReader")
            .field("info", &self.info)
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}

fn open_any(path: &Path) -> Result<OpenedAudio> {
    if path == "-" && !path.exists() {
        return open_pipe(std::io::stdin().lock());
    }
    let file = files::open(path)?;
    if file.metadata()?.is_file() { open_file(file, path) } else { open_pipe(file) }
}

/// A pipe is kept in a temporary file, since a master's metadata may follow its samples.
fn open_pipe(mut pipe: impl Read) -> Result<OpenedAudio> {
    let (_, start) = read_signature(&mut pipe)?;
    let mut copy = tempfile::NamedTempFile::new()?;
    let mut whole = start.as_slice().chain(pipe).take(COPY_LIMIT_GB << 30);
    if std::io::copy(&mut whole, &mut copy)? == COPY_LIMIT_GB << 30 {
        fail!(LimitExceeded, "the pipe holds more than the limit of {COPY_LIMIT_GB} GB");
    }
    open_file(copy.reopen()?, copy.path())
}

fn read_signature(source: &mut impl Read) -> Result<(Container, Vec<u8>)> {
    let mut start = Vec::new();
    source.take(SIGNATURE_BYTES).read_to_end(&mut start)?;
    match Container::of(&start) {
        Some(container) => Ok((container, start)),
        None if start.is_empty() => fail!(InvalidData, "the file is empty"),
        None => fail!(InvalidData, "this is not a WAV, W64, AIFF, CAF, FLAC, Ogg, MP3 or MP4 file"),
    }
}

fn open_file(mut file: File, path: &Path) -> Result<OpenedAudio> {
    let (container, _) = read_signature(&mut file)?;
    file.rewind()?;

    let opened = match container {
        Container::Wav => wav::open(file)?,
        Container::Wave64 => wave64::open(file)?,
        Container::Aiff => aiff::open(file)?,
        Container::Caf => caf::open(file)?,
        Container::Compressed(name) => match compressed::open(file, name)? {
            Ok(opened) => opened,
            Err(format) => ffmpeg::open(path, &format)?,
        },
        Container::Other(format) => ffmpeg::open(path, format)?,
    };

    let sample_rate_hz = opened.info.sample_rate_hz;
    if !SAMPLE_RATES_HZ.contains(&(sample_rate_hz as f32)) {
        fail!(LimitExceeded, "its sample rate of {sample_rate_hz} Hz is outside 8 to 384 kHz");
    }
    Ok(opened)
}
