//! The settings that take computation to apply.

use super::room::measured::MeasuredRoom;
use super::room::recipe::Room;
use super::room::reference::RoomShape;
use crate::listener::profile::Listener;
use crate::names::named_enum;

named_enum! {
    /// How speakers and objects are filtered.
    #[derive(Default)]
    pub enum Method: "engine" {
        /// : convolution with the HRTFs of each source's own direction.
        #[default]
        Fft = "fft", "FFT";
        /// : recursive filters on virtual speakers, which cost less in short blocks at high rates.
        Iir = "iir", "IIR";
    }
}

/// The settings that take computation to apply.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// Whose ears the mix is heard through.
    pub listener: Listener,
    /// The studio by default.
    pub room: Room,
    /// Used when `room` is [`Room::Measured`].
    pub measured_room: Option<MeasuredRoom>,
    /// Whether a measured binaural room plays its own direct sound, in place of the listener's HRTFs.
    pub keeps_own_direct_sound: bool,
    /// Used when `room` is [`Room::Reference`].
    pub room_shape: RoomShape,
    /// Feeds a room's tail with the plain sum of the sources, as release 0.1.0 did. A pair in
    /// antiphase then has no tail.
    pub has_summed_tail: bool,
    /// From 0 to 1: how far one filter, for all directions, flattens the front speakers' tone.
    pub neutral_tone: f32,
    /// FFT by default.
    pub method: Method,
    /// From 1 to 7. Ambisonic inputs are heard only if this is their order; see
    /// [`Bed::ambisonic_order`](crate::space::bed::Bed::ambisonic_order).
    pub ambisonic_order: Option<usize>,
    /// Whether the `general` starter stands in for the listener's ears, at their loudness, so that
    /// the two can be compared.
    pub is_generic: bool,
}

impl Setup {
    /// A listener with everything else at its default.
    pub fn new(listener: Listener) -> Self {
        Self { listener, ..Self::default() }
    }
}
