"""The application on a real JACK server, as a JACK client and through ALSA's JACK plugin."""

import json
import signal
import socket
import struct
import subprocess
import time

import numpy as np
import pytest
import soundfile
from conftest import TARGET
from jack_rig import RATE, Daw, Recorder, Server, wait_for
from measures import error_db
from scipy.signal import correlate

EARS = {"outputs": [["ears:left"], ["ears:right"]]}
SPEAKERS = ["L", "R", "C", "LFE", "Ls", "Rs", "Lr", "Rr", "Ltf", "Rtf", "Ltr", "Rtr"]


@pytest.fixture
def server(auricle, monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", Server.name)
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
    monkeypatch.setenv("HOME", str(auricle.folder))
    server = Server()
    server.start()
    yield server
    server.stop()


@pytest.fixture
def launch(auricle, server):
    """Starts a program, whose output so far is then `said()`."""
    processes = []

    def launch(*command):
        log = auricle.folder / f"{len(processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                command, cwd=auricle.folder, stdin=subprocess.PIPE, stdout=file, stderr=file, text=True
            )
        process.said = log.read_text
        process.says = lambda text, times=1: wait_for(
            lambda: log.read_text().count(text) >= times, f"'{text}' in {log}"
        )
        processes.append(process)
        return process

    yield launch
    for process in reversed(processes):
        # A synchronous server waits for minutes for a client that was killed.
        process.terminate()
        try:
            process.wait(20)
        finally:
            process.kill()


def remember(auricle, **settings):
    path = auricle.folder / "config/application.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"format": "auricle-application", "version": 1, **settings}))
    return path


def noise(channels, frames):
    return np.random.default_rng(1).uniform(-0.1, 0.1, (channels, frames)).astype(np.float32)


def found_in(recording, expected):
    start = np.argmax(correlate(recording[0], expected[0], "valid"))
    return recording[:, start : start + expected.shape[1]]


def hear(daw, recorder, mix):
    recorder.take(RATE // 4)
    daw.waiting = mix
    return recorder.take(mix.shape[1] + RATE // 2)


def test_twelve_channels_match_the_command_before_and_after_the_server_restarts(auricle, server, launch):
    mix = noise(12, RATE)
    expected = auricle.render(mix, "--layout 7.1.4 --order dolby --room reference")
    settings = remember(auricle, routing={"system": "JACK"}, patch=EARS)
    daw, recorder = Daw(server, 12), Recorder(server)
    app = launch(TARGET / "release/auricle-app", "--no-window")
    app.says("Running")

    inputs = server.ports("Auricle:in")
    assert inputs == [f"Auricle:in_{n + 1:02}_{name}" for n, name in enumerate(SPEAKERS)]
    for number, port in enumerate(inputs):
        server.patchbay.connect(f"daw:{number + 1}", port)
    assert error_db(found_in(hear(daw, recorder, mix), expected), expected) < -60

    server.stop()
    app.says("No output: the JACK server")
    server.start()
    daw, recorder = Daw(server, 12), Recorder(server)
    wait_for(lambda: server.connections("daw:12") and server.connections("ears:right"), "the patch")
    assert error_db(found_in(hear(daw, recorder, mix), expected), expected) < -60

    server.patchbay.connect("Auricle:out_left", inputs[0])
    app.says("would feed the output back")
    assert server.connections(inputs[0]) == ["daw:1"]

    server.patchbay.disconnect("daw:3", inputs[2])
    wait_for(lambda: json.loads(settings.read_text())["patch"].get("inputs", [0] * 3)[2] == [], "saving")
    app.send_signal(signal.SIGTERM)
    assert app.wait(10) == 0
    assert json.loads(settings.read_text())["patch"]["inputs"][:4] == [
        ["daw:1"],
        ["daw:2"],
        [],
        ["daw:4"],
    ]


def test_play_sounds_like_render_and_changes_no_setting(auricle, server, launch):
    flags = "--layout 5.1 --room club --head-width 140 --gain -3 --mute C"
    expected = auricle.render(noise(6, RATE), flags)
    settings = remember(auricle, patch=EARS)
    before, recorder = settings.read_text(), Recorder(server)

    player = launch(TARGET / "release/auricle", "play", "in.wav", "--device", "jack", *flags.split())
    assert player.wait(30) == 0, player.said()
    assert error_db(found_in(recorder.take(), expected), expected) < -60
    assert settings.read_text() == before


def test_play_follows_a_head_tracker_and_typed_commands(auricle, server, launch):
    soundfile.write(auricle.folder / "in.wav", noise(1, 2 * RATE).T, RATE, "FLOAT")
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    project = {"params": {"opentrack_port": {"i32": port}}, "fields": {}}
    remember(auricle, routing={"system": "JACK"}, patch=EARS, project=project)
    recorder = Recorder(server)
    player = launch(
        TARGET / "release/auricle",
        *["play", "in.wav", "--loop", "--room", "dry", "--tracker", "opentrack"],
    )
    player.says("Playing in.wav (0:02)")

    def powers_after(yaw_deg=None, typed=None):
        if typed is not None:
            print(typed, file=player.stdin, flush=True)
        if yaw_deg is not None:
            with socket.socket(type=socket.SOCK_DGRAM) as tracker:
                tracker.sendto(struct.pack("<6d", 0, 0, 0, yaw_deg, 0, 0), ("127.0.0.1", port))
        recorder.take()
        recorder.take(RATE // 2)
        return np.mean(recorder.take(RATE // 4) ** 2, axis=1)

    one_way, other_way = (np.divide(*powers_after(yaw)) for yaw in (70, -70))
    assert max(one_way, other_way) > 4 and min(one_way, other_way) < 1 / 4
    assert 0.7 < np.divide(*powers_after(typed="recentre")) < 1.4
    assert not powers_after(typed="").any()
    assert powers_after(typed="").all()
    powers_after(typed="quit")
    assert player.wait(10) == 0


def test_calibrate_plays_its_sounds_untouched_on_the_applications_output(auricle, server, launch):
    remember(auricle, routing={"system": "JACK"}, patch=EARS)
    flags = ["calibrate", "me.json", "--task", "point", "--trials", "1", "--seed", "1"]
    script = launch(TARGET / "release/auricle", *flags, "--script")
    script.says("\n")
    expected = soundfile.read(json.loads(script.said())["wav"])[0].T

    recorder = Recorder(server)
    person = launch(TARGET / "release/auricle", *flags)
    person.says("Type its azimuth")
    assert "No audio player" not in person.said()
    assert error_db(found_in(recorder.take(), expected), expected) < -60


ALSA_DEVICES = """
pcm.mix { type jack; capture_ports { 0 daw:1 1 daw:2 }; hint { show on; description "Mix" } }
pcm.phones { type jack; playback_ports { 0 ears:left 1 ears:right }; hint { show on; description "Phones" } }
pcm.loop { type jack; capture_ports { 0 system:capture_1 1 system:capture_2 }
    playback_ports { 0 system:playback_1 1 system:playback_2 }; hint { show on; description "Loopback" } }
"""


def through_alsa(auricle, source, sink):
    (auricle.folder / ".asoundrc").write_text(ALSA_DEVICES)
    ends = {
        side: {"id": f"alsa:{name}", "name": label}
        for side, (name, label) in [("input", source), ("output", sink)]
    }
    remember(auricle, routing={**ends, "channel_count": 2, "buffer_frames": 1024})


def test_the_outputs_are_listed_without_the_libraries_complaints(auricle, server, launch):
    through_alsa(auricle, ("mix", "Mix"), ("phones", "Phones"))
    server.stop()
    listing = launch(TARGET / "release/auricle", "play", "--list-devices")
    assert listing.wait(20) == 0
    assert "JACK" in listing.said().splitlines()
    assert "server" not in listing.said()
    server.start()


def test_two_alsa_devices_are_bridged_and_each_is_taken_up_when_it_appears(auricle, server, launch):
    tone = 0.2 * np.sin(2 * np.pi * 1000 / RATE * np.arange(3 * RATE))
    mix = np.array([tone, 0 * tone], np.float32)
    expected = np.std(auricle.render(mix, "--room reference")[:, RATE:], axis=1)
    through_alsa(auricle, ("mix", "Mix"), ("phones", "Phones"))
    app = launch(TARGET / "release/auricle-app", "--no-window")
    app.says('No output: the output "Phones"')

    recorder = Recorder(server)
    app.says('Running, but the input "Mix"')
    daw = Daw(server, 2)
    app.says("Running. In: Mix, 48 kHz. Out: Phones, 48 kHz.")

    def is_heard():
        # A busy machine makes dropouts here, which the queue answers by growing.
        levels = np.std(hear(daw, recorder, mix)[:, 2 * RATE : 5 * RATE // 2], axis=1)
        return np.allclose(levels, expected, rtol=0.01)

    wait_for(is_heard, "the tone")
    missing = app.said().count("No output")
    server.stop()
    app.says("No output", missing + 1)
    server.start()
    daw, recorder = Daw(server, 2), Recorder(server)
    app.says("Running. In: Mix", 2)
    wait_for(is_heard, "the tone")


def test_a_loopback_is_not_read_while_it_is_played_to(auricle, server, launch):
    through_alsa(auricle, ("loop", "Loopback"), ("loop", "Loopback"))
    launch(TARGET / "release/auricle-app", "--no-window").says("would feed back into the input")
    assert server.connections("system:capture_1") == []


def test_the_window_opens_a_file_plays_at_space_and_saves_when_it_closes(
    auricle, server, launch, monkeypatch
):
    expected = auricle.render(noise(2, RATE), "--room reference")
    settings = remember(auricle, routing={"system": "JACK"}, patch=EARS)
    screen = launch("Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp")
    screen.says("\n")
    monkeypatch.setenv("DISPLAY", f":{screen.said().split()[-1]}")
    recorder = Recorder(server)
    app = launch(TARGET / "release/auricle-app", "in.wav")

    search = ["xdotool", "search", "--sync", "--onlyvisible", "--name", "^Auricle$"]
    window = subprocess.run(
        search, capture_output=True, text=True, check=True, timeout=60
    ).stdout.split()[0]
    wait_for(
        lambda: "window_size" in settings.read_text() and server.connections("ears:right"), "the start"
    )
    time.sleep(2)
    recorder.take()
    subprocess.run(["xdotool", "windowfocus", "--sync", window, "key", "space"], check=True)
    assert error_db(found_in(recorder.take(4 * RATE), expected), expected) < -60

    app.send_signal(signal.SIGTERM)
    assert app.wait(20) == 0, app.said()
    assert json.loads(settings.read_text())["window_size"] == [1120, 780]
