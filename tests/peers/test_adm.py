"""Directions over time, against the EBU's reference renderer, on generated masters."""

from fractions import Fraction

import lxml.etree
import numpy as np
import pytest
from ear.core import Renderer, bs2051
from ear.core.select_items import select_rendering_items
from ear.fileio import openBw64
from ear.fileio.adm import elements
from ear.fileio.adm.builder import ADMBuilder
from ear.fileio.adm.chna import populate_chna_chunk
from ear.fileio.adm.generate_ids import generate_ids
from ear.fileio.adm.xml import adm_to_xml
from ear.fileio.bw64.chunks import ChnaChunk, FormatInfoChunk
from measures import delay_us, impulses

STEP = 2400
PROBES = 40


def blocks(positions, **more):
    """Quarter-second blocks. The third is quieter, and the sixth is reached by a quick move."""
    return [
        elements.AudioBlockFormatObjects(
            rtime=Fraction(index, 4),
            duration=Fraction(1, 4),
            position=position,
            gain=0.5 if index == 2 else 1.0,
            jumpPosition=elements.JumpPosition(index == 5, Fraction(1, 200) if index == 5 else None),
            **more,
        )
        for index, position in enumerate(positions)
    ]


POLAR = [(0, 0), (25, 0), (50, 20), (75, 30), (100, 10), (-60, 0), (-80, 0), (-105, 15)]
CARTESIAN = [
    (-1, 1, 0),
    (-1, 0.5, 0),
    (-1, 0, 0.3),
    (-1, -0.5, 0.3),
    (-0.8, -1, 0),
    (1, 1, 1),
    (1, 0.4, 0.8),
    (0.8, 0, 0.5),
]
MASTERS = {
    "9+10+3": blocks([elements.ObjectPolarPosition(*angles) for angles in POLAR]),
    "4+7+0": blocks([elements.ObjectCartesianPosition(*xyz) for xyz in CARTESIAN], cartesian=True),
}


def write_master(path, adm, samples):
    generate_ids(adm)
    chna = ChnaChunk()
    populate_chna_chunk(chna, adm)
    axml = lxml.etree.tostring(adm_to_xml(adm))
    form = FormatInfoChunk(
        formatTag=1, channelCount=samples.shape[1], sampleRate=48000, bitsPerSample=24
    )
    with openBw64(str(path), "w", chna=chna, formatInfo=form, axml=axml) as master:
        master.write(samples)


@pytest.mark.parametrize("system", MASTERS)
def test_an_object_is_where_the_reference_renderer_puts_it(auricle, system):
    builder = ADMBuilder()
    builder.create_programme(audioProgrammeName="programme")
    builder.create_content(audioContentName="content")
    builder.create_item_objects(name="object", track_index=0, block_formats=MASTERS[system])
    moments = np.arange(PROBES) * STEP + 1500
    samples = np.zeros((PROBES * STEP, 1))
    samples[moments] = 0.5
    write_master(auricle.folder / "master.wav", builder.adm, samples)
    ours = auricle.render_file("master.wav")

    layout = bs2051.get_layout(system)
    reference = Renderer(layout)
    reference.set_rendering_items(select_rendering_items(builder.adm))
    ones = np.ones_like(samples)
    all_gains = np.vstack([reference.render(48000, ones), reference.get_tail(48000, 1)])
    gains = all_gains[moments]
    speakers = layout.norm_positions.copy()
    if system == "4+7+0":
        # Auricle's top speakers stand at 45°, where the reference's nominal ones stand at 30°.
        tops = speakers[:, 2] > 0.1
        speakers[tops, :2] *= np.sqrt(0.5) / np.cos(np.radians(30))
        speakers[tops, 2] = np.sqrt(0.5)
    # Polar panning is defined by the sum of amplitudes, and Cartesian panning by that of powers.
    exponent, most_delay_error_us = (2, 90) if system == "4+7+0" else (1, 45)
    right, front, up = (gains**exponent @ speakers).T
    azimuths, elevations = np.degrees(
        [np.arctan2(-right, front), np.arctan2(up, np.hypot(right, front))]
    )

    rows = "".join(f"{a},{e}\n" for a, e in zip(azimuths, elevations, strict=True))
    (auricle.folder / "places.csv").write_text("azimuth,elevation\n" + rows)
    expected = auricle.render(impulses(PROBES, 256), "--layout none --positions places.csv")
    pairs = [(ours[:, m : m + 256], expected[:, i * 256 :][:, :256]) for i, m in enumerate(moments)]
    delay_errors = np.abs([delay_us(a) - delay_us(b) for a, b in pairs])
    levels = np.array([[np.linalg.norm(ears) for ears in pair] for pair in pairs])
    # The reference cross-fades gains, so its power dips inside a block. At their ends it is true.
    ends = np.arange(11999, len(samples), 12000)
    wanted = np.interp(moments, ends, np.linalg.norm(all_gains[ends], axis=1))
    level_errors = 20 * np.log10(levels[:, 0] / levels[:, 1] / wanted)
    # A degree is about 9 µs. Panning between speakers itself bends a path by a few degrees.
    assert delay_errors.mean() < 20 and delay_errors.max() < most_delay_error_us
    assert np.abs(level_errors).max() < 1
