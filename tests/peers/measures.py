import numpy as np


def impulses(channels, spacing=2400):
    """An impulse on each channel in turn."""
    signal = np.zeros((channels, channels * spacing), np.float32)
    signal[np.arange(channels), np.arange(channels) * spacing] = 0.5
    return signal


def error_db(actual, expected):
    assert np.sum(expected**2) > 0
    return 10 * np.log10(np.sum((actual - expected) ** 2) / np.sum(expected**2) + 1e-30)


def delay_us(ears, rate=48000):
    """How much later the right ear hears, between 300 and 1500 Hz."""
    left, right = np.fft.rfft(ears, 4096)
    frequencies = np.fft.rfftfreq(4096, 1 / rate)
    band = (frequencies > 300) & (frequencies < 1500)
    lags = np.arange(-1100, 1101)
    phases = np.angle(right * left.conj())[band] + 2e-6 * np.pi * np.outer(lags, frequencies[band])
    return lags[np.cos(phases).sum(1).argmax()]
