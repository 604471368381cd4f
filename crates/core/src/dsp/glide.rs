//! Parameter smoothing, at one step for each block.

/// Smooths `N` values through two one-pole low-pass filters, so that no value or slope jumps.
#[derive(Debug, Clone, Copy)]
pub struct Glide<const N: usize> {
    target: [f32; N],
    /// The output of each filter. The second is the smoothed value.
    stages: [[f32; N]; 2],
    /// Whether both are at the target.
    is_settled: bool,
}

/// Each pole's time constant: short enough to follow a head, long enough to hide the steps of a
/// tracker that sends 50 times a second.
pub const POLE_SECONDS: f32 = 0.005;

/// The share of the remaining way that each pole covers in one step: `1 - exp(-step / τ)`.
pub fn rate(step_seconds: f32) -> f32 {
    1.0 - (-step_seconds / POLE_SECONDS).exp()
}

impl<const N: usize> Glide<N> {
    /// At rest at `value`.
    pub fn at(value: [f32; N]) -> Self {
        Self { target: value, stages: [value; 2], is_settled: true }
    }

    /// Sets the target that later steps approach.
    pub fn aim_at(&mut self, target: [f32; N]) {
        self.is_settled = self.is_settled && are_equal(&self.target, &target);
        self.target = target;
    }

    /// The smoothed values.
    pub fn value(&self) -> [f32; N] {
        self.stages[1]
    }

    /// Whether further steps would change nothing.
    pub fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// Takes one step at a [`rate`], and returns the values before and after it.
    #[inline]
    pub fn step(&mut self, rate: f32) -> [[f32; N]; 2] {
        let before = self.value();
        let [first, second] = &mut self.stages;

        // With no branch, the values go through in vectors.
        let mut has_arrived = true;
        for ((first, second), &target) in first.iter_mut().zip(second).zip(&self.target) {
            // Each stage is y += rate (x - y).
            *first += rate * (target - *first);
            *second += rate * (*first - *second);
            let larger = |a: f32, b: f32| if a > b { a } else { b };
            let distance = larger((target - *first).abs(), (target - *second).abs());
            has_arrived &= distance <= 1e-5 * larger(target.abs(), 1.0);

            // One value can reach zero while others keep moving; it must not turn denormal.
            *first = if distance < 1e-9 { target } else { *first };
            *second = if distance < 1e-9 { target } else { *second };
        }

        if has_arrived {
            *self = Self::at(self.target);
        }
        [before, self.value()]
    }
}

/// Unlike `==`, it has no early exit, and so runs in vectors.
#[inline]
fn are_equal<const N: usize>(a: &[f32; N], b: &[f32; N]) -> bool {
    a.iter().zip(b).fold(true, |is_equal, (a, b)| is_equal & (a == b))
}

/// Gains that glide, and where they stand at the edges of the current block.
#[derive(Debug, Clone, Copy)]
pub struct Fader<const N: usize> {
    glide: Glide<N>,
    /// The gains at the start of the block, then at its end.
    pub edges: [[f32; N]; 2],
}

impl<const N: usize> Fader<N> {
    /// At rest at `gains`.
    pub fn at(gains: [f32; N]) -> Self {
        Self { glide: Glide::at(gains), edges: [gains; 2] }
    }

    /// Whether the gains are at their targets throughout the current block.
    pub fn is_settled(&self) -> bool {
        self.glide.is_settled() && are_equal(&self.edges[0], &self.edges[1])
    }

    /// Moves on by one block toward `gains` at a [`rate`], or jumps there if `is_immediate`.
    #[inline]
    pub fn follow(&mut self, gains: [f32; N], rate: f32, is_immediate: bool) {
        if is_immediate {
            *self = Self::at(gains);
        } else if !(are_equal(&self.edges[1], &gains) && are_equal(&self.edges[0], &gains)) {
            self.glide.aim_at(gains);
            self.edges = self.glide.step(rate);
        }
    }
}

impl Fader<1> {
    /// The gain at the start and at the end of the block, or `None` if both are zero.
    pub fn gains(&self) -> Option<[f32; 2]> {
        let gains = self.edges.map(|[gain]| gain);
        (gains != [0.0; 2]).then_some(gains)
    }
}
