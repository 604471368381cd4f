//! Times renderers against each other.

use crate::scene::Renderer;
use auricle_core::render::room::recipe::Room;
use auricle_core::render::setup::Setup;

/// Each renderer is timed this many times.
const TURNS: usize = 21;

fn median(mut values: [f64; TURNS]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[TURNS / 2]
}

/// Each renderer's share of a core in percent, from turns that they take in rotation. A machine's speed
/// wanders, so it is the first one's median, times each one's median ratio to the first.
pub fn cpu_percent<const N: usize>(mut renderers: [&mut dyn Renderer; N]) -> [f64; N] {
    let turns = [(); TURNS].map(|()| renderers.each_mut().map(|renderer| renderer.take_turn()));
    let first = median(turns.map(|turn| turn[0]));
    std::array::from_fn(|renderer| first * median(turns.map(|turn| turn[renderer] / turn[0])))
}

/// A peer that is missing takes no time.
impl<T: Renderer> Renderer for Option<T> {
    fn take_turn(&mut self) -> f64 {
        self.as_mut().map_or(f64::NAN, T::take_turn)
    }
}

/// The `general` starter there.
pub fn in_room(room: Room) -> Setup {
    let mut setup = Setup::default();
    setup.room = room;
    setup
}
