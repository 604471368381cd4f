//! Masters in the Audio Definition Model (ITU-R BS.2076), in the Dolby Atmos and EBU profiles.

mod block;
mod chna;
mod dbmd;
mod document;
mod element;
mod panning;
mod programme;
mod role;
mod signals;
mod speakers;
mod values;
mod xml;

pub use element::{Cursor, Element, GainSpan, Place};
pub use panning::Gains;
pub use programme::{Master, read};
pub use role::Role;
