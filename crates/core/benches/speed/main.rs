//! Auricle beside OpenAL Soft, `sofar` and an earlier release, in one run.
//!
//! Both Auricle and `sofar` get the exported `general` starter; `AURICLE_BENCH_SOFA` names another file.
//! Words after `--` choose sections, as in `cargo bench -- peers`.

mod accuracy;
mod api;
mod earlier;
mod openal;
mod scene;
mod sofar_peer;
mod turns;
mod updates;

use auricle_core::listener::measured::MeasuredSet;
use auricle_core::listener::profile::Listener;
use auricle_core::render::room::recipe::Room;
use auricle_core::render::setup::{Method, Setup};
use earlier::EarlierRenderer;
use openal::OpenAlRenderer;
use scene::{AuricleRenderer, Scene};
use sofar_peer::SofarRenderer;
use std::path::{Path, PathBuf};
use turns::{cpu_percent, in_room};

/// Prints Auricle's cost, and how many times as much the others take.
fn beside_fastest() {
    let usual = Scene::default();
    match OpenAlRenderer::new(usual) {
        Some(peer) => println!("OpenAL: {}", peer.version()),
        None => println!("OpenAL Soft is not installed, so it is skipped."),
    }
    if EarlierRenderer::new(usual).is_none() {
        println!("AURICLE_BENCH_EARLIER is not set, so the earlier release is skipped.");
    }

    println!(
        "\n| Scene | Block | Auricle | Earlier release | OpenAL Soft |\n|---|---|---|---|---|"
    );
    let in_studio =
        Scene { sources: 16, has_bed: true, is_in_studio: true, is_head_turning: true, ..usual };
    for (title, scene, blocks) in [
        ("64 still sources", usual, &[32, 64, 128, 512][..]),
        ("64 moving sources", Scene { moving: 64, ..usual }, &[32, 128, 512]),
        ("9.1.6 in the studio, head turning", in_studio, &[32, 128, 512]),
        ("1 still source", Scene { sources: 1, ..usual }, &[32, 128]),
        ("2 still sources", Scene { sources: 2, ..usual }, &[128]),
        ("2 moving sources", Scene { sources: 2, moving: 2, ..usual }, &[32, 128]),
    ] {
        for &block_samples in blocks {
            let scene = Scene { block_samples, ..scene };
            let [ours, peers @ ..] = cpu_percent([
                &mut AuricleRenderer::new(&in_room(Room::Dry), scene),
                &mut EarlierRenderer::new(scene),
                &mut OpenAlRenderer::new(scene),
            ]);
            let [earlier, openal] = peers.map(|percent| {
                if percent.is_nan() { String::new() } else { format!("{:.2}", percent / ours) }
            });
            println!("| {title} | {block_samples} | {ours:.3}% | {earlier} | {openal} |");
        }
    }
}

/// Prints the cost of both renderers in each scene.
fn beside_sofar(setup: &Setup, sofa: &Path) {
    println!("| Scene | Rate | Block | Auricle | sofar | Ratio |\n|---|---|---|---|---|---|");
    let usual = Scene::default();
    for (title, scene) in [
        ("16 static", Scene { sources: 16, ..usual }),
        ("64 static", usual),
        ("64 moving", Scene { moving: 64, ..usual }),
        (
            "9.1.6, 48 moving objects, head turning",
            Scene { moving: 48, has_bed: true, is_head_turning: true, ..usual },
        ),
        ("64 static", Scene { block_samples: 32, ..usual }),
        ("64 static", Scene { block_samples: 37, ..usual }),
        ("64 static", Scene { block_samples: 512, ..usual }),
        ("64 static", Scene { rate_hz: 96e3, ..usual }),
        ("64 moving", Scene { rate_hz: 96e3, moving: 64, ..usual }),
    ] {
        let [ours, peer] = cpu_percent([
            &mut AuricleRenderer::new(setup, scene),
            &mut SofarRenderer::new(sofa, scene),
        ]);
        println!(
            "| {title} | {} kHz | {} | {ours:.2}% | {peer:.2}% | {:.1} |",
            scene.rate_hz / 1e3,
            scene.block_samples,
            peer / ours
        );
    }
}

/// Prints how the cost grows with the number of sources.
fn scaling(setup: &Setup) {
    println!("| Sources | Playing | Silent |\n|---|---|---|");
    for sources in [1, 4, 16, 64, 128] {
        let [mut playing, mut silent] = [false, true].map(|is_silent| {
            AuricleRenderer::new(setup, Scene { sources, is_silent, ..Scene::default() })
        });
        let [playing, silent] = cpu_percent([&mut playing, &mut silent]);
        println!("| {sources} | {playing:.3}% | {silent:.3}% |");
    }
}

/// Prints what a room adds to the cost.
fn rooms() {
    let tracked = Scene { sources: 16, has_bed: true, is_head_turning: true, ..Scene::default() };
    let [mut reference, mut studio, mut club] = [Room::Reference, Room::Studio, Room::Club]
        .map(|room| AuricleRenderer::new(&in_room(room), tracked));
    let [reference, studio, club] = cpu_percent([&mut reference, &mut studio, &mut club]);
    println!(
        "9.1.6, head turning: reference {reference:.2}%, studio {studio:.2}%, club {club:.2}%\n"
    );

    println!("| Sources | The studio adds |\n|---|---|");
    for sources in [16, 64, 128] {
        let scene = Scene { sources, ..Scene::default() };
        let [with, without] = cpu_percent([
            &mut AuricleRenderer::new(&in_room(Room::Studio), scene),
            &mut AuricleRenderer::new(&in_room(Room::Dry), scene),
        ]);
        println!("| {sources} | {:.2}% |", with - without);
    }
}

/// Prints the cost of the FFT and IIR engines, and the IIR engine's error at each order.
fn engines() {
    let [fft, iir] = [Method::Fft, Method::Iir].map(|method| {
        let mut setup = Setup::default();
        setup.room = Room::Dry;
        setup.method = method;
        setup
    });

    println!(
        "| FFT, and IIR, at a block of | 16 | 32 | 64 | 128 | 512 |\n|---|---|---|---|---|---|"
    );
    let bed = Scene { sources: 16, has_bed: true, ..Scene::default() };
    for (title, scene) in [
        ("9.1.6", bed),
        ("9.1.6, head turning", Scene { is_head_turning: true, ..bed }),
        ("9.1.6 at 96 kHz", Scene { rate_hz: 96e3, ..bed }),
        ("9.1.6 at 192 kHz", Scene { rate_hz: 192e3, ..bed }),
        ("64 still sources", Scene::default()),
        ("64 moving sources", Scene { moving: 64, ..Scene::default() }),
    ] {
        let cells = [16, 32, 64, 128, 512].map(|block_samples| {
            let scene = Scene { block_samples, ..scene };
            let [mut fft, mut iir] = [&fft, &iir].map(|setup| AuricleRenderer::new(setup, scene));
            let [fft, iir] = cpu_percent([&mut fft, &mut iir]);
            format!("{fft:.2}, {iir:.2}")
        });
        println!("| {title} | {} |", cells.join(" | "));
    }

    println!();
    accuracy::orders(&Listener::default());
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let sofa = std::env::var_os("AURICLE_BENCH_SOFA").map(PathBuf::from).unwrap_or_else(|| {
        Listener::default().export_sofa(&folder.path().join("general.sofa"), 48e3).unwrap();
        folder.path().join("general.sofa")
    });
    let mut setup = Setup::default();
    setup.room = Room::Dry;
    setup.listener.sofa = Some(MeasuredSet::load(&sofa).unwrap());

    let chosen: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let sections: [(&str, &dyn Fn()); _] = [
        ("peers", &beside_fastest),
        ("sofar", &|| beside_sofar(&setup, &sofa)),
        ("shortening", &|| accuracy::shortening(&setup.listener)),
        ("rooms", &rooms),
        ("iir", &engines),
        ("scaling", &|| scaling(&setup)),
        ("regeneration", &|| updates::regeneration(&setup)),
        ("bounce", &updates::bounce),
        ("worst", &updates::worst_block),
    ];

    println!("Percentages are of one core. SOFA file: {}\n", sofa.file_name().unwrap().display());
    for (name, section) in sections {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            section();
            println!();
        }
    }
}
