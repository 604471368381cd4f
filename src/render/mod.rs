//! The engine, which knows no host and no file.

pub mod bank;
mod direct;
pub mod engine;
pub mod export;
mod lfe;
mod motion;
pub mod setup;
pub mod source;
