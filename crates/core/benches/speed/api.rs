//! What `scene` needs, under the names that the library exports.

pub use auricle_core::render::designer::Designer;
pub use auricle_core::render::engine::Engine;
pub use auricle_core::render::room::recipe::Room;
pub use auricle_core::render::setup::Setup;
pub use auricle_core::render::source::Source;
pub use auricle_core::space::bed::Bed;
pub use auricle_core::space::direction::Direction;
pub use auricle_core::space::layout::{ChannelOrder, Layout};
pub use auricle_core::space::orientation::Orientation;
