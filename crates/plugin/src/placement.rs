//! Turns parameters and ADM-OSC messages into the engine's sources, and into the downmixes' feeds.

use crate::instance::{Audibility, Instance};
use crate::monitor::{Content, Monitor, Routing};
use crate::object_state::{ObjectState, Placing};
use crate::params::MAX_INPUTS;
use crate::programme_placement::ProgrammePlacement;
use crate::scales::checked_value;
use crate::sync::lock;
use auricle_core::dsp::gain_from_db;
use auricle_core::render::engine::Engine;
use auricle_core::render::point_source::LOUDEST_M;
use auricle_core::render::source::{BinauralMode, Source};
use auricle_core::space::bed::{Bed, harmonic_of};
use auricle_core::space::direction::Direction;
use auricle_core::space::downmix::{DOWNMIX_SPEAKERS, Downmix};
use auricle_core::space::orientation::{Orientation, to_room};
use auricle_core::space::room_panner::RoomPanner;
use auricle_core::space::speaker::Speaker;
use std::sync::atomic::Ordering::Relaxed;

/// What decides one input's source. It is compared first, since most blocks change nothing.
#[derive(Clone, Copy, PartialEq)]
struct Description {
    placing: Placing,
    is_head_locked: bool,
    is_heard: bool,
    mode: BinauralMode,
    /// While the speakers of a downmix play in its place, the engine is not given the input itself.
    is_direct: bool,
}

/// The audio thread's record of where every input is.
pub(crate) struct Placement {
    /// Has no inputs unless a file plays.
    pub programme: ProgrammePlacement,
    bed: Option<Bed>,
    objects: [ObjectState; MAX_INPUTS],
    /// What the engine was last told of each input.
    described: [Option<Description>; MAX_INPUTS],
    /// The same for the speakers of the downmix, which follow the inputs in the engine.
    described_downmix: Option<(Downmix, [Placing; DOWNMIX_SPEAKERS.len()])>,
}

impl Placement {
    pub fn new(instance: &Instance) -> Self {
        // Built now, and not by its first use on the audio thread.
        RoomPanner::default();
        Self {
            programme: ProgrammePlacement::new(instance),
            bed: None,
            objects: *lock(&instance.inactive_objects),
            described: [None; MAX_INPUTS],
            described_downmix: None,
        }
    }

    /// Leaves the objects' values for the next activation. Not for the audio thread.
    pub fn save_objects(&self, instance: &Instance) {
        *lock(&instance.inactive_objects) = self.objects;
    }

    /// Makes the next update place every input, as a new engine needs.
    pub fn forget_engine(&mut self) {
        self.described.fill(None);
        self.described_downmix = None;
        self.programme.forget_engine();
    }

    /// Tells the engine, the monitor section and the editor of every input that has changed.
    pub fn update(&mut self, instance: &Instance, engine: &mut Engine, monitor: &mut Monitor) {
        let bed = instance.bed();
        if self.bed != Some(bed) {
            self.bed = Some(bed);
            self.forget_engine();
        }

        let (downmix, is_pair) =
            (instance.params.monitor.downmix.value().0, instance.is_stereo_pair());
        if downmix != Downmix::Off || instance.params.tracker.adm_osc.value() {
            let has = |speaker| bed.speakers().contains(&speaker) || self.programme.has(speaker);
            self.place_downmix(instance, engine, has(Speaker::Ls) && !has(Speaker::Lr), downmix);
        }
        self.programme.update(instance, engine, monitor);

        for (channel, audibility) in instance.audibility(&bed).enumerate() {
            let object = channel.checked_sub(bed.channel_count());
            let leader = object.map(|object| if is_pair { 0 } else { object });
            let mut placing = match leader {
                Some(object) => self.object_placing(instance, object),
                None => bed_placing(instance, bed.speakers().get(channel).copied()),
            };
            let shown = placing;
            if is_pair {
                placing.in_room = None;
                let centre = Direction::from_degrees(placing.azimuth_deg, placing.elevation_deg);
                let direction =
                    pair_directions(centre, checked_value(&instance.params.monitor.pair_width))
                        [channel];
                (placing.azimuth_deg, placing.elevation_deg) =
                    (direction.azimuth_deg(), direction.elevation_deg());
            }

            let description = Description {
                placing,
                is_head_locked: leader
                    .is_some_and(|object| instance.params.objects[object].head_locked.value()),
                mode: instance.params.acoustics.mode(if is_pair { 0 } else { channel }),
                is_heard: audibility != Audibility::Silenced,
                is_direct: downmix == Downmix::Off && placing.in_room.is_none(),
            };
            if self.described[channel] == Some(description) {
                continue;
            }

            self.described[channel] = Some(description);
            engine.set_source(channel, source(&bed, channel, description));
            monitor.route(channel, routing(&bed, channel, description));
            if let Some(object) = object {
                show_object(instance, object, shown);
            }
        }
    }

    fn place_downmix(
        &mut self,
        instance: &Instance,
        engine: &mut Engine,
        has_lone_surrounds: bool,
        downmix: Downmix,
    ) {
        let placings = DOWNMIX_SPEAKERS.map(|speaker| bed_placing(instance, Some(speaker)));
        if self.described_downmix.replace((downmix, placings)) == Some((downmix, placings)) {
            return;
        }

        // The surrounds of a 5.x bed stay where they are, even in a larger layout.
        let standard = match downmix {
            Downmix::Off => Downmix::Surround714,
            _ if has_lone_surrounds => Downmix::Surround514,
            _ => downmix,
        };
        for (index, (speaker, placing)) in DOWNMIX_SPEAKERS.into_iter().zip(placings).enumerate() {
            let source = match speaker {
                Speaker::Lfe => Source::LFE.with_gain_db(placing.gain_db),
                _ => Source::at(moved(
                    standard.direction(speaker),
                    placing.azimuth_deg,
                    placing.elevation_deg,
                )),
            };
            engine.set_source(instance.bus.source_count() + index, source);
        }
    }

    fn object_placing(&mut self, instance: &Instance, object: usize) -> Placing {
        let since = instance.params.settings.restored_at_message();
        let received = instance.tracking.object_feed().map(|feed| feed.values_since(object, since));
        self.objects[object].follow(&instance.params.objects[object], received.unwrap_or_default())
    }
}

fn show_object(instance: &Instance, object: usize, placing: Placing) {
    let shown = &instance.meters.objects[object];
    shown.azimuth_deg.store(placing.azimuth_deg, Relaxed);
    shown.elevation_deg.store(placing.elevation_deg, Relaxed);
    shown.distance_m.store(placing.distance_m, Relaxed);
    shown.gain_db.store(placing.gain_db, Relaxed);
    instance.meters.request_redraw();
}

/// A stereo pair's left and right, as a head that faces its centre would have them.
pub fn pair_directions(centre: Direction, width_deg: f32) -> [Direction; 2] {
    let facing = Orientation::from_degrees(centre.azimuth_deg(), centre.elevation_deg(), 0.0);
    [0.5, -0.5].map(|share| to_room(facing, Direction::from_degrees(share * width_deg, 0.0)))
}

/// `speaker` is `None` for an Ambisonic channel.
fn bed_placing(instance: &Instance, speaker: Option<Speaker>) -> Placing {
    let Some(speaker) = speaker else { return Placing::NEUTRAL };
    match instance.params.speaker(speaker) {
        Some(offsets) => Placing {
            azimuth_deg: checked_value(&offsets.azimuth),
            elevation_deg: checked_value(&offsets.elevation),
            ..Placing::NEUTRAL
        },
        None if speaker == Speaker::Lfe => {
            Placing { gain_db: checked_value(&instance.params.lfe_gain), ..Placing::NEUTRAL }
        }
        None => Placing::NEUTRAL,
    }
}

fn source(bed: &Bed, channel: usize, description: Description) -> Source {
    let Placing { azimuth_deg, elevation_deg, distance_m, gain_db, .. } = description.placing;
    let placed = match (bed.speakers().get(channel), Source::in_bed(bed, channel)) {
        (Some(&speaker), _) if speaker != Speaker::Lfe => {
            Source::at(moved(bed.direction(speaker), azimuth_deg, elevation_deg))
        }
        (_, Some(without_place)) => without_place,
        (_, None) => Source::at(Direction::from_degrees(azimuth_deg, elevation_deg)),
    };

    placed
        .with_distance_m(distance_m)
        .with_gain_db(if description.is_heard && description.is_direct {
            gain_db
        } else {
            f32::NEG_INFINITY
        })
        .with_head_lock(description.is_head_locked)
        .with_binaural_mode(description.mode)
}

/// A speaker's offsets and the LFE's gain belong to the listening room, and so are not in a downmix.
fn routing(
    bed: &Bed,
    channel: usize,
    Description { placing, is_heard, .. }: Description,
) -> Routing {
    let (content, gain) = match bed.speakers().get(channel) {
        Some(&speaker) => (Content::Speaker(speaker), 1.0),
        None if let Some(harmonic) = harmonic_of(bed, channel) => {
            (Content::Ambisonic(harmonic.channel), harmonic.to_sn3d)
        }
        None if let Some((point, size)) = placing.in_room => (
            Content::InRoom(RoomPanner::default().feeds(point, [size; 3])),
            gain_from_db(placing.gain_db),
        ),
        None => {
            let direction = Direction::from_degrees(placing.azimuth_deg, placing.elevation_deg);
            (
                Content::Object(direction),
                gain_from_db(placing.gain_db) / placing.distance_m.max(LOUDEST_M),
            )
        }
    };
    Routing { content, gain, is_heard }
}

/// Where a speaker stands, given its usual place and its offsets.
pub fn moved(standard: Direction, azimuth_offset_deg: f32, elevation_offset_deg: f32) -> Direction {
    Direction::from_degrees(
        standard.azimuth_deg() + azimuth_offset_deg,
        (standard.elevation_deg() + elevation_offset_deg).clamp(-90.0, 90.0),
    )
}
