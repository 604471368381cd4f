"""Checks against other people's software. They need `cargo xtask package`."""

import os
import subprocess
from pathlib import Path

import pytest
import soundfile

PROJECT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target"))


class Command:
    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *arguments):
        done = subprocess.run(
            [TARGET / "release/auricle", *map(str, arguments)],
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    def render_file(self, name, flags=""):
        room = [] if "--room" in flags else ["--room", "dry"]
        self("render", name, "out.wav", *flags.split(), *room)
        return soundfile.read(self.folder / "out.wav")[0].T

    def render(self, channels, flags=""):
        soundfile.write(self.folder / "in.wav", channels.T, 48000, "FLOAT")
        return self.render_file("in.wav", flags)[:, : channels.shape[1]]


@pytest.fixture
def auricle(tmp_path, monkeypatch):
    monkeypatch.setenv("AURICLE_CONFIG_DIR", str(tmp_path / "config"))
    return Command(tmp_path)


@pytest.fixture
def vst3(auricle):
    return str(TARGET / "bundled/Auricle.vst3")
