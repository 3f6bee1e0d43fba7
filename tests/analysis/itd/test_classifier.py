from dataclasses import replace

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.signal import resample_poly

from analysis.errors import InputError
from analysis.finding import State
from analysis.itd import Recording, classify, train, validate
from tests.analysis.itd.machine import RATE_HZ, recordings, vibration


@pytest.fixture(scope="module")
def model():
    return train(recordings())


@pytest.mark.parametrize("features", ["extended", "paper"])
@pytest.mark.parametrize("gain", [1e-200, 1, -9.81e6])
def test_a_new_recording_is_labelled_at_any_scale(model, features, gain):
    signal = gain * (vibration("outer", 9) + 3)
    found = classify(signal, rate_hz=RATE_HZ, model=replace(model, features=features))
    assert (found.label, found.agreement) == ("outer", 1)
    assert [each.label for each in found.neighbours[:2]] == ["outer", "outer"]


def test_a_higher_rate_is_resampled_and_a_lower_one_refused(model):
    signal = vibration("inner", 9)
    assert classify(resample_poly(signal, 64, 25), rate_hz=25_600, model=model).label == "inner"
    with pytest.raises(InputError, match="lacks the band from 2500 to 5000 Hz"):
        classify(signal[::2], rate_hz=5000, model=model)


def test_noise_and_an_untrained_condition_are_unlike_anything(model):
    noise = np.random.default_rng(99).standard_normal(20_000)
    found = classify(noise, rate_hz=RATE_HZ, model=model)
    assert (found.label, found.finding.state) == ("unlike anything trained", State.UNDECIDED)
    assert classify(vibration("inner", 9), rate_hz=RATE_HZ, model=train(recordings()[:4])).unlike


def test_a_split_vote_is_undecided(model):
    signal = np.r_[vibration("outer", 8, 16_384), vibration("inner", 9, 16_384)]
    finding = classify(signal, rate_hz=RATE_HZ, model=model).finding
    assert finding.state is State.UNDECIDED
    assert "only 50%" in finding.sentence


@pytest.mark.parametrize(
    ("signal", "words"),
    [(np.ones(9000), "flat"), (vibration("sound", 0, 4000), "Give at least 0.819 s")],
)
def test_an_unusable_signal_gets_no_label(model, signal, words):
    with pytest.raises(InputError, match=words):
        classify(signal, rate_hz=RATE_HZ, model=model)


def test_validation_by_file_exposes_a_mislabelled_one():
    # Split by window, this file would vouch for itself.
    odd = Recording("sound", "odd", vibration("inner", 9), RATE_HZ)
    validation = validate(train([*recordings()[:4], odd]))
    assert validation.window_confusion.sum() == 15
    assert validation.confusion.tolist() == [[2, 0], [1, 2]]
    assert validation.mistakes == (("odd", "outer"),)


def test_a_label_with_one_file_is_learnt_but_not_validated():
    validation = validate(train(recordings()[:5]))
    assert (validation.accuracy, validation.confusion.sum()) == (1, 4)
    assert "'inner'" in validation.notes[0]


def test_a_copy_does_not_validate_its_original():
    originals = recordings(1)
    model = train([*originals, replace(originals[0], name="copy")])
    assert validate(model).accuracy is None
    assert "copy repeats sound/0.npy" in model.notes[0]
    with pytest.raises(InputError, match="same signal under two labels"):
        train([*originals, replace(originals[0], label="outer")])


def test_mixed_rates_and_short_files_set_the_rate_and_the_window():
    fast = Recording("outer", "fast", resample_poly(vibration("outer", 9, 3000), 2, 1), 20_000)
    model = train([*recordings(), fast])
    assert (model.rate_hz, model.window, len(model.notes)) == (RATE_HZ, 2048, 2)
    assert validate(model).accuracy == 1


def test_uestc_labels_carry_over_to_another_speed(data):
    def read(pattern):
        return [
            Recording(path.name[0], path.name, loadmat(path)["Data"].ravel(), 20_000)
            for path in sorted((data / "uestc").glob(pattern))
        ]

    model = train(read("*_800_5.mat"))
    found = [classify(x.signal, rate_hz=20_000, model=model) for x in read("*_1400_5.mat")]
    assert [each.label for each in found] == ["B", "I", "N", "O"]
