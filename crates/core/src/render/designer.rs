//! The slow half of the engine: everything that is computed away from the audio thread.

use super::equalizer::Equalizer;
use super::filters::BinauralFilters;
use super::room::acoustics::Acoustics;
use super::room::measured::MeasuredRoom;
use super::room::recipe::Room;
use super::setup::Setup;
use super::sweep::WidthSweep;
use super::timing::Timing;
use super::update::{Parts, PerPart, ReceivedVersions, Update, next_serial};
use crate::error::{Result, fail};
use crate::listener::profile::Listener;
use crate::space::bed::MAX_AMBISONIC_ORDER;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The last setup that was computed, and what came of it.
struct Design {
    setup: Setup,
    versions: PerPart<u64>,
    /// The Ambisonic order of the room's field, which the filters must decode.
    room_order: Option<usize>,
    /// Whether its filters came from a sweep.
    is_blended: bool,
}

/// Computes updates for one engine. Use it on any thread but the audio thread.
pub struct Designer {
    timing: Timing,
    last: Option<Design>,
    /// Empty unless the last design was blended.
    sweep: WidthSweep,
    received: Arc<ReceivedVersions>,
}

/// The version that a part has in a new update, and whether the update must bring it.
struct Plan {
    version: u64,
    is_needed: bool,
}

impl Plan {
    fn new(unchanged_version: Option<u64>, received: &AtomicU64) -> Self {
        let version = unchanged_version.unwrap_or_else(next_serial);
        Self { version, is_needed: received.load(Relaxed) != version }
    }

    fn design<T>(&self, design: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        self.is_needed.then(design).transpose()
    }
}

impl Designer {
    pub(super) fn new(timing: Timing, received: Arc<ReceivedVersions>) -> Self {
        Self { timing, last: None, sweep: WidthSweep::default(), received }
    }

    /// Computes whatever the engine lacks for this setup. An update may be dropped unused: the next
    /// one makes up for it. After an error the last setup stays in force.
    pub fn prepare(&mut self, setup: &Setup) -> Result<Update> {
        self.design(setup, false)
    }

    fn design(&mut self, setup: &Setup, may_blend: bool) -> Result<Update> {
        validate(setup)?;
        let last = self.last.as_ref();

        let same_room = last.filter(|last| room_key(&last.setup) == room_key(setup));
        let room_plan = Plan::new(same_room.map(|last| last.versions.room), &self.received.room);
        let room = room_plan.design(|| acoustics(setup, &self.timing))?;
        let room_order = match &room {
            Some(room) => room.order,
            None => last.and_then(|last| last.room_order),
        };

        let same_but_width = last.filter(|last| {
            filters_key(&last.setup) == filters_key(setup) && last.room_order == room_order
        });
        let is_blended = may_blend && same_but_width.is_some() && WidthSweep::can_serve(setup);
        let mut sweep =
            if is_blended { std::mem::take(&mut self.sweep) } else { WidthSweep::default() };
        let same_filters = same_but_width.filter(|last| {
            last.setup.listener.head_width_mm == setup.listener.head_width_mm
                && last.is_blended == is_blended
        });
        let filters_plan =
            Plan::new(same_filters.map(|last| last.versions.filters), &self.received.filters);
        let filters = filters_plan.design(|| {
            if is_blended {
                sweep.filters(setup, &self.timing, room_order)
            } else {
                BinauralFilters::new(setup, &self.timing, room_order)
            }
        })?;

        let same_equalizer = last.filter(|last| equalizer_key(&last.setup) == equalizer_key(setup));
        let equalizer_plan =
            Plan::new(same_equalizer.map(|last| last.versions.equalizer), &self.received.equalizer);
        let equalizer = equalizer_plan.design(|| equalizer(&setup.listener, &self.timing))?;

        let versions = PerPart {
            filters: filters_plan.version,
            room: room_plan.version,
            equalizer: equalizer_plan.version,
        };
        self.last = Some(Design { setup: setup.clone(), versions, room_order, is_blended });
        self.sweep = sweep;
        Ok(Update::new(self.timing, versions, Parts { filters, room, equalizer }))
    }
}

/// Like [`Designer::prepare`], but far quicker if only the head width has changed, and then not quite
/// exact. Call that again once the width is at rest. It is no method, since those are the library's.
pub fn prepare_during_sweep(designer: &mut Designer, setup: &Setup) -> Result<Update> {
    designer.design(setup, true)
}

impl fmt::Debug for Designer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Designer")
            .field("sample_rate_hz", &self.timing.sample_rate_hz)
            .finish_non_exhaustive()
    }
}

fn validate(setup: &Setup) -> Result<()> {
    setup.listener.validate()?;
    setup.room_shape.validate()?;
    if !(0.0..=1.0).contains(&setup.neutral_tone) {
        fail!(
            InvalidSetting,
            "the neutral tone {} is outside 0 to 100%",
            100.0 * setup.neutral_tone
        );
    }
    match setup.ambisonic_order {
        None | Some(1..=MAX_AMBISONIC_ORDER) => Ok(()),
        Some(order) => fail!(
            InvalidSetting,
            "the Ambisonic order {order} is outside 1 to {MAX_AMBISONIC_ORDER}"
        ),
    }
}

// A part's key is whatever it is designed from. It is designed again only when its key changes.

fn room_key(setup: &Setup) -> impl PartialEq {
    let measured = measured_room(setup).map(|room| (room, setup.keeps_own_direct_sound));
    (
        setup.room,
        measured,
        (setup.room == Room::Reference).then_some(setup.room_shape),
        setup.has_summed_tail,
    )
}

fn measured_room(setup: &Setup) -> Option<&MeasuredRoom> {
    setup.measured_room.as_ref().filter(|_| setup.room == Room::Measured)
}

/// All but the head width.
fn filters_key(setup: &Setup) -> impl PartialEq {
    let ears = Listener {
        name: String::new(),
        headphone_eq: None,
        brightness_db: 0.0,
        head_width_mm: None,
        ..setup.listener.clone()
    };
    let perspective = Some(setup.room).filter(|room| !room.follows_head());
    let tone = (setup.neutral_tone > 0.0).then(|| (setup.neutral_tone, room_key(setup)));
    (ears, perspective, tone, setup.method, setup.ambisonic_order, setup.is_generic)
}

fn equalizer_key(setup: &Setup) -> impl PartialEq {
    (&setup.listener.headphone_eq, setup.listener.brightness_db)
}

fn acoustics(setup: &Setup, timing: &Timing) -> Result<Acoustics> {
    match (setup.room, measured_room(setup)) {
        (_, Some(measured)) => {
            measured.validate().and_then(|()| Acoustics::measured(measured, setup, timing))
        }
        (Room::Measured, None) => fail!(InvalidSetting, "no measured room is loaded"),
        (room, None) => Ok(match room.recipe(&setup.room_shape) {
            Some(recipe) => Acoustics::generated(&recipe, setup.has_summed_tail, timing),
            None => Acoustics::dry(timing),
        }),
    }
}

fn equalizer(listener: &Listener, timing: &Timing) -> Result<Equalizer> {
    if listener.headphone_eq.is_none() && listener.brightness_db == 0.0 {
        return Ok(Equalizer::default());
    }

    let eq = listener.headphone_eq.clone().unwrap_or_default();
    let responses = eq.responses(listener.brightness_db, timing.sample_rate_hz)?;
    Ok(Equalizer::new(responses, timing.partitioning.block_samples))
}
