"""A seeded soak of the VST3 bundle. AURICLE_SOAK_SECONDS makes it longer."""

import gc
import os
from pathlib import Path

import dawdreamer
import numpy as np
import pedalboard
from measures import error_db, impulses

SECONDS = float(os.environ.get("AURICLE_SOAK_SECONDS", "10"))


def own_threads():
    return sum("auricle" in path.read_text() for path in Path("/proc/self/task").glob("*/comm"))


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def test_random_rates_buses_blocks_parameters_and_states_stay_finite(vst3):
    random = np.random.default_rng(1)
    board = pedalboard.load_plugin(vst3, plugin_name="Auricle")
    # A test must not open whichever ports it happens to draw.
    names = [name for name in board.parameters if name not in ("tracker", "adm_osc_objects")]
    states, rendered_s, energy = [board.raw_state], 0, 0
    while rendered_s < SECONDS:
        rate, count = random.choice([44100, 48000, 96000]), random.choice([2, 6, 12, 16, 32])
        for step in range(8):
            for name in [random.choice(names), random.choice(names[:20])]:
                board.parameters[name].raw_value = random.random()
            if random.random() < 0.1:
                board.raw_state = states[random.integers(len(states))]
            length = int(rate * min(SECONDS / 40, 2) * random.random()) + 2048
            noise = random.random((count, length), np.float32) - 0.5
            noise[0, random.integers(length)] = random.choice([np.nan, np.inf])
            size = int(random.choice([7, 37, 128, 1000]))
            output = board(noise, int(rate), buffer_size=size, reset=step == 0)
            assert np.isfinite(output).all()
            rendered_s, energy = rendered_s + length / rate, energy + np.sum(output**2)
        states = [*states[-8:], board.raw_state]
    assert energy > 1


def test_32_instances_play_alike_and_leave_no_thread_or_memory_behind(vst3):
    def play():
        engine = dawdreamer.RenderEngine(48000, 256)
        plugins = [engine.make_plugin_processor(f"a{index}", vst3) for index in range(32)]
        source = engine.make_playback_processor("mix", impulses(16, 300))
        for plugin in plugins:
            plugin.record = True
        engine.load_graph([(source, []), *((plugin, ["mix"]) for plugin in plugins)])
        engine.render(0.1)
        outputs = [plugin.get_audio() for plugin in plugins]
        assert max(error_db(output, outputs[0]) for output in outputs) < -100
        return own_threads(), resident_mb()

    gc.collect()
    threads, before_mb = own_threads(), resident_mb()
    sizes_mb = []
    for _ in range(3):
        playing_threads, size_mb = play()
        gc.collect()
        assert (playing_threads, own_threads()) == (threads + 32, threads)
        sizes_mb.append(size_mb)
    assert sizes_mb[2] - sizes_mb[1] < 0.25 * (sizes_mb[0] - before_mb)
