//! The HRTF filters for the direct sound of one source.

use super::bank::FilterBank;
use super::edges::Edges;
use super::motion::{Motion, MotionState};
use crate::dsp::buffer::Buffer;
use crate::dsp::convolver::{Filtering, Input, Mixer, Partitioning, Span};
use crate::dsp::kernels;
use crate::dsp::short_convolver::{ShortMixer, ShortPath};
use crate::space::grid::Cursor;
use pulp::Arch;

/// The banks that are heard in the current block. Each is `None` if the IIR engine takes its place.
pub struct Banks<'a> {
    pub current: Option<&'a FilterBank>,
    /// The bank that an update is replacing, if any.
    pub old: Option<&'a FilterBank>,
    /// 0 unless an update is replacing the filters.
    pub old_share: Edges<f32>,
    pub arch: Arch,
}

impl<'a> Banks<'a> {
    /// `None` while an update fades in.
    fn only(&self) -> Option<&'a FilterBank> {
        self.current.filter(|_| self.old_share.end == 0.0)
    }

    pub fn is_empty(&self) -> bool {
        self.current.is_none() && self.old.is_none()
    }

    /// Convolution is linear, so one summed filter serves both banks and both ends of a jump.
    fn design(&self, state: &MotionState, old_share: f32, cursor: &mut Cursor, filter: &mut [f32]) {
        let mut is_written = false;
        for (bank, share) in [(self.current, 1.0 - old_share), (self.old, old_share)] {
            let Some(bank) = bank.filter(|_| share > 0.0) else { continue };
            for source in state.audible_sources() {
                bank.design(&source.scaled(share), cursor, filter, is_written);
                is_written = true;
            }
        }

        if !is_written {
            filter.fill(0.0);
        }
    }
}

struct CachedFilter {
    /// `[partition][ear][spectrum]`
    spectra: Buffer,
    is_designed: bool,
}

/// A source's filters at the start and the end of the block. They are designed only when there
/// is something to hear, so a silent source costs nothing however it moves. What every call reads
/// comes first.
#[repr(C)]
pub struct DirectFilters {
    filters: Edges<CachedFilter>,
    /// If not, only the filter at the end is used.
    is_changing: bool,
    /// Whether the source is silent at both edges of the block.
    is_muted: bool,
    /// The filter at the end, for short spans.
    short: ShortPath,
    cursor: Cursor,
    /// For a source at rest, the filter at which a fade of the banks will end.
    arriving: CachedFilter,
}

impl DirectFilters {
    pub fn new(partitioning: Partitioning) -> Self {
        let unused = || CachedFilter {
            spectra: Buffer::new(partitioning.filter_length()),
            is_designed: false,
        };
        Self {
            filters: Edges::from_fn(unused),
            is_changing: false,
            is_muted: true,
            short: ShortPath::new(partitioning),
            cursor: Cursor::default(),
            arriving: unused(),
        }
    }

    pub fn reset(&mut self) {
        self.filters.start.is_designed = false;
        self.filters.end.is_designed = false;
        self.is_changing = false;
    }

    pub fn next_block(&mut self, motion: &Motion, are_banks_fading: bool) {
        let is_changing = are_banks_fading || motion.is_moving();
        self.is_muted = motion.states.start.is_silent() && motion.states.end.is_silent();
        self.is_changing = is_changing;
        if is_changing {
            self.filters.swap();
            self.filters.end.is_designed = false;
            // A source that was silent may have missed the start of this fade.
            self.arriving.is_designed &= self.filters.start.is_designed && !motion.is_moving();
        }
    }

    pub fn is_changing(&self) -> bool {
        self.is_changing
    }

    /// Adds a span of `input` to whichever mixer is the cheaper. Designs whichever filters are missing.
    #[inline]
    pub fn convolve(
        &mut self,
        input: &mut Input,
        span: &Span,
        motion: &Motion,
        banks: &Banks<'_>,
        (mixer, short_mixer): (&mut Mixer, &mut ShortMixer),
    ) {
        if self.is_muted {
            return mixer.add(input, Filtering::Muted);
        }

        let Edges { start, end } = &mut self.filters;
        if self.is_changing && !start.is_designed {
            banks.design(
                &motion.states.start,
                banks.old_share.start,
                &mut self.cursor,
                &mut start.spectra,
            );
            start.is_designed = true;
        }

        // The usual case of a moving source. Until the block is whole, both filters are needed again.
        if self.is_changing
            && !end.is_designed
            && span.len() == mixer.ramp().len()
            && let (Some(bank), Some(source)) = (banks.only(), motion.states.end.only_source())
            && let Some(blends) = bank.blends(source, &mut self.cursor)
        {
            mixer.add_replacing(input, &mut start.spectra, &blends);
            self.short.has_filter = false;
            return self.filters.swap();
        }

        if !end.is_designed {
            self.design_end(motion, banks);
        }

        let Edges { start, end } = &self.filters;
        if self.is_changing {
            mixer.add(input, Filtering::Changing(&start.spectra, &end.spectra));
        } else if short_mixer.is_cheaper() {
            short_mixer.add(input, &mut self.short, span, &end.spectra);
        } else {
            mixer.add(input, Filtering::Steady(&end.spectra));
        }
    }

    fn design_end(&mut self, motion: &Motion, banks: &Banks<'_>) {
        let (Edges { start, end }, old_share) = (&mut self.filters, banks.old_share);
        (end.is_designed, self.short.has_filter) = (true, false);
        if motion.is_moving() || !self.is_changing || old_share.start == 0.0 {
            return banks.design(
                &motion.states.end,
                old_share.end,
                &mut self.cursor,
                &mut end.spectra,
            );
        }

        // At rest during a fade, the filter goes in a straight line, so one design serves all its blocks.
        if old_share.end == 1.0 {
            return end.spectra.copy_from_slice(&start.spectra);
        }
        if !self.arriving.is_designed || old_share.start == 1.0 {
            banks.design(&motion.states.end, 0.0, &mut self.cursor, &mut self.arriving.spectra);
            self.arriving.is_designed = true;
        }
        let ends = [&self.arriving.spectra[..], &start.spectra];
        kernels::interpolate(banks.arch, &mut end.spectra, ends, old_share.end / old_share.start);
    }
}
