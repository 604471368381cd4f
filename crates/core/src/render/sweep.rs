//! Quick filters for a head width that is being automated.
//!
//! A width moves only the ITD and the broad shapes below 2.5 kHz, so the filters between two near widths
//! lie almost on a straight line. Those two are designed once, and shared by every width between them.

use super::equalizer::Equalizer;
use super::filters::BinauralFilters;
use super::setup::{Method, Setup};
use super::timing::Timing;
use crate::error::Result;
use crate::hrtf::starter::HEAD_WIDTH_MM;

/// The range of widths is cut into this many spans.
const SPANS: usize = 15;

/// Exact filters at the ends of the spans, each designed when it is first needed.
#[derive(Default)]
pub struct WidthSweep {
    designs: [Option<BinauralFilters>; SPANS + 1],
}

impl WidthSweep {
    /// The IIR engine and the neutral tone have filters of their own, which do not blend.
    pub fn can_serve(setup: &Setup) -> bool {
        setup.listener.head_width_mm.is_some()
            && setup.method == Method::Fft
            && setup.neutral_tone == 0.0
    }

    /// Between calls, nothing that the filters are made from may change but the width.
    pub fn filters(
        &mut self,
        setup: &Setup,
        timing: &Timing,
        room_order: Option<usize>,
    ) -> Result<BinauralFilters> {
        let (narrowest_mm, widest_mm) = HEAD_WIDTH_MM.into_inner();
        let span_mm = (widest_mm - narrowest_mm) / SPANS as f32;
        let position = (setup.listener.head_width_in_use_mm() - narrowest_mm) / span_mm;
        let below = (position as usize).min(SPANS - 1);

        for end in [below, below + 1] {
            if self.designs[end].is_none() {
                let mut setup = setup.clone();
                setup.listener.head_width_mm =
                    Some(widest_mm.min(narrowest_mm + span_mm * end as f32));
                self.designs[end] = Some(BinauralFilters::new(&setup, timing, room_order)?);
            }
        }

        let [Some(from), Some(to), ..] = &self.designs[below..] else {
            unreachable!("both were just designed")
        };
        let share = position - below as f32;
        Ok(BinauralFilters {
            bank: from.bank.toward(&to.bank, share),
            array: None,
            input_decoder: from.input_decoder.toward(&to.input_decoder, share),
            room_decoder: from.room_decoder.toward(&to.room_decoder, share),
            follows_head: from.follows_head,
            neutral_tone: Equalizer::default(),
        })
    }
}
