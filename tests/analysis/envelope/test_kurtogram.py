import numpy as np
import pytest
from scipy.signal import firwin, lfilter

from analysis.envelope import fast_kurtogram, line_prominence_db
from analysis.envelope.bands import Band
from analysis.errors import InputError


def ringing(carrier_hz, seed=0):
    """Four seconds at 10 kHz with a ring-down every 0.125 s."""
    time_s = np.arange(40_000) / 10_000
    rings = np.exp(-(time_s % 0.125) / 0.004) * np.sin(2 * np.pi * carrier_hz * time_s)
    return 4 * rings + np.random.default_rng(seed).standard_normal(time_s.size)


def plain_split(band, parts):
    taps = np.arange(8 * parts + 1)
    for part in range(parts):
        shift = np.exp(2j * np.pi * taps * (2 * part + 1) / (4 * parts))
        out = lfilter(firwin(taps.size, 0.8 / parts) * shift, 1, band)[parts - 1 :: parts]
        yield out * (-1.0) ** (part * np.arange(out.size))


def plain_kurtosis(bands):
    powers = [np.abs(band[16:] - band[16:].mean()) ** 2 for band in bands]
    return [max(np.mean(power**2) / power.mean() ** 2 - 2, 0) for power in powers]


def test_equals_a_plain_tree_of_filters():
    signal = ringing(3300)[:30_011]
    rows = fast_kurtogram(signal, rate_hz=10_000, levels=4).rows
    bands = [signal - signal.mean()]
    for level in range(1, 4):
        thirds = [part for band in bands for part in plain_split(band, 3)]
        bands = [part for band in bands for part in plain_split(band, 2)]
        assert rows[2 * level - 1] == pytest.approx(plain_kurtosis(bands), abs=1e-3)
        assert rows[2 * level] == pytest.approx(plain_kurtosis(thirds), abs=1e-3)


@pytest.mark.parametrize("carrier_hz", [700, 1600, 2900, 4400])
def test_finds_the_band_that_rings(carrier_hz):
    kurtogram = fast_kurtogram(ringing(carrier_hz), rate_hz=10_000)
    band = kurtogram.best()
    assert band.low_hz - 50 < carrier_hz < band.high_hz + 50 and band.width_hz < 700
    assert kurtogram.best(narrowest_hz=1000).width_hz >= 1000


def test_a_short_signal_gets_fewer_levels_and_a_flat_one_none():
    assert fast_kurtogram(ringing(700)[:600], rate_hz=10_000).levels[-1] == 2
    with pytest.raises(InputError, match="flat"):
        fast_kurtogram(np.ones(5000), rate_hz=10_000)


def test_prominence_rises_in_the_right_band_only():
    def prominence(band, fault_hz=8):
        return line_prominence_db(ringing(1600), rate_hz=10_000, fault_hz=fault_hz, band=band)

    assert min(prominence(Band(1400, 1800))) > 20 > 12 > max(prominence(Band(3000, 3400)))
    assert np.isnan(prominence(Band(1400, 1800), fault_hz=100)[2])
