//! Files: bytes to values and back.

pub mod adm;
pub mod audio;
pub mod files;
pub mod positions;
pub mod sofa;
pub mod text;
pub mod versioned;
