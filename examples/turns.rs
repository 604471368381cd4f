//! The other side of `cargo bench -- peers`. Built in an earlier release, it times the scene in its
//! argument once for each line of its input. See docs/performance.md.

#[path = "../crates/core/benches/speed/scene.rs"]
mod scene;

use auricle as api;
use scene::{AuricleRenderer, Renderer};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scene = serde_json::from_str(&std::env::args().nth(1).ok_or("give a scene")?)?;
    let mut setup = api::Setup::default();
    setup.room = api::Room::Dry;

    let mut renderer = AuricleRenderer::new(&setup, scene);
    for _ in std::io::stdin().lines() {
        println!("{}", renderer.take_turn());
    }
    Ok(())
}
