//! Times a known path's jumps.

use crate::render::motion::JUMP_COSINE;
use crate::space::direction::Direction;

/// How long the engine cross-fades a jump.
const FADE_S: f64 = 0.032;

/// Sends a source straight to where a very fast move ends, half a fade early. Left to follow the
/// path, the engine would fade to some point along it first, and arrive late.
#[derive(Default)]
pub struct JumpLookahead {
    /// When the last jump ends.
    landing_s: f64,
}

impl JumpLookahead {
    /// Where to aim at `time_s`. `now` and `soon` both give the path, and each is asked about times that
    /// run forward.
    pub fn aim<T>(
        &mut self,
        time_s: f64,
        mut now: impl FnMut(f64) -> T,
        soon: impl FnOnce(f64) -> T,
        direction_of: impl Fn(&T) -> Direction,
    ) -> T {
        if time_s > self.landing_s {
            let place = now(time_s);
            if direction_of(&place).cosine(direction_of(&soon(time_s + FADE_S / 2.0)))
                >= JUMP_COSINE
            {
                return place;
            }
            self.landing_s = time_s + FADE_S;
        }
        now(self.landing_s)
    }
}
