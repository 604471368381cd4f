//! What the application remembers.

use crate::support::files::Folder;
use auricle::Room;
use auricle_core::listener::store::Store;
use auricle_plugin::choice::Tracker;
use auricle_plugin::instance::Instance;
use auricle_standalone::memory::{Memory, Recalled};
use auricle_standalone::parameters::DirectHost;

const VERSION_1: &str = include_str!("saved/application-1.json");

fn recall(folder: &Folder) -> (Recalled, DirectHost) {
    let host = DirectHost(Instance::new(None, 2).params);
    (Memory::recall(&Store::at(folder.path("")), &host), host)
}

#[test]
fn version_1_opens_whole_and_is_saved_again_with_what_is_not_understood() {
    let folder = Folder::new();
    folder.write("application.json", VERSION_1.replacen('{', r#"{"later": 5,"#, 1));
    let (Recalled { choices, memory, .. }, host) = recall(&folder);
    memory.unwrap().save(choices, &host).unwrap();
    assert!(folder.text("application.json").contains(r#""later": 5"#));

    let (Recalled { choices, problem, .. }, DirectHost(params)) = recall(&folder);
    assert_eq!(problem, None);
    let routing = choices.routing;
    assert_eq!(
        (routing.system.as_deref(), routing.channel_count, routing.buffer_frames),
        (Some("JACK"), 16, 128)
    );
    assert_eq!(routing.input.unwrap().name, "Loopback");
    assert_eq!(choices.patch.outputs[1], ["system:playback_2"]);
    assert_eq!(
        (params.room.value().0, params.tracker.source.value().0),
        (Room::Club, Tracker::OpenTrack)
    );
    assert_eq!((params.output_gain.value(), params.monitor.limiter.value()), (-6.0, true));
    assert_eq!((&*params.listener().name, params.listener().head_width_mm), ("Me", Some(148.0)));
}

#[test]
fn a_damaged_file_is_kept_aside_and_a_newer_one_is_left_alone() {
    let folder = Folder::new();
    folder.write("application.json", &VERSION_1[..500]);
    let (Recalled { choices, memory, problem }, host) = recall(&folder);
    assert!(problem.unwrap().to_string().contains("application.damaged-1.json"));
    memory.unwrap().save(choices, &host).unwrap();
    assert_eq!(folder.text("application.damaged-1.json"), VERSION_1[..500]);
    assert_eq!(recall(&folder).0.problem, None);

    folder.write("application.json", VERSION_1.replacen(r#""version": 1"#, r#""version": 9"#, 1));
    let (Recalled { memory, problem, .. }, _) = recall(&folder);
    assert!(memory.is_none() && problem.unwrap().to_string().contains("newer Auricle"));
}
