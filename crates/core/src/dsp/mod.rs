//! Signal processing that knows nothing of heads or speakers.

pub(crate) mod all_pass;
pub mod biquad;
pub mod blend;
pub mod buffer;
pub mod convolver;
pub mod delay;
pub mod fft;
pub mod glide;
pub(crate) mod hilbert;
mod interpolation;
pub mod joint_filter;
pub mod kernels;
pub(crate) mod lane_filter;
mod level;
pub mod limiter;
pub mod long_convolver;
mod long_products;
pub mod loudness;
pub mod minimum_phase;
pub mod random;
pub mod resample;
pub(crate) mod short_convolver;
mod short_products;
pub mod split_fft;
pub mod state_space;
pub mod vector;
#[cfg(target_arch = "x86_64")]
mod vector_avx;
#[cfg(target_arch = "aarch64")]
mod vector_neon;

pub use interpolation::{LinearInterpolator, interpolate, raised_cosine};
pub use level::{db_from_power, gain_from_db, peak, power_from_db};
