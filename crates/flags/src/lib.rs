//! The flags that the command and the application share, and how both print.

mod channel_list;
pub mod console;
pub mod listener_flags;
pub mod mix_flags;
pub mod play_flags;
pub mod room_flags;
