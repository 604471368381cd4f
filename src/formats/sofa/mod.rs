//! SOFA (AES69) files of impulse responses or transfer functions.

mod container;
mod netcdf;
mod read;
mod write;

pub use read::{Contents, load};
pub use write::encode;
