import json
import pickle

import numpy as np
import pytest

from acquisition.classifier_file import read_classifier, save_classifier
from analysis.errors import InputError
from analysis.itd import train
from tests.analysis.itd.machine import recordings

MODEL = train(recordings(1))


@pytest.fixture
def path(tmp_path):
    save_classifier(tmp_path / "model.json", MODEL)
    return tmp_path / "model.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_model_comes_back_exactly_however_an_editor_saved_it(path, encoding):
    path.write_text(path.read_text("utf-8"), encoding)
    model = read_classifier(path)
    assert (model.labels, model.rate_hz, model.window) == (MODEL.labels, 10_000, 8192)
    np.testing.assert_array_equal(model.windows, MODEL.windows)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format_version": 2}, "newer Pitchscope"),
        ({"format_version": "one"}, "format_version"),
        ({"format": "other"}, "not a classifier"),
        ({"rate_hz": float("nan")}, "sample rate"),
        ({"rate_hz": 10**400}, "damaged"),
        ({"window": 2**40}, "window"),
        ({"features": "all"}, "extended or paper"),
        ({"examples": []}, "two labels"),
        ({"examples": [7]}, "damaged"),
    ],
)
def test_a_changed_model_is_refused_with_the_cause(path, change, words):
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change), "utf-8")
    with pytest.raises(InputError, match=words):
        read_classifier(path)


@pytest.mark.parametrize("features", [[], [[1], [1, 2]], [["a"]], [{}], [[None] * 64] * 3])
def test_damaged_features_are_refused(path, features):
    content = json.loads(path.read_bytes())
    content["examples"][0]["features"] = features
    path.write_text(json.dumps(content), "utf-8")
    with pytest.raises(InputError, match="damaged"):
        read_classifier(path)


def test_other_bytes_are_refused(path):
    for content in (path.read_bytes()[:-40], b"", b"[" * 100_000, b"[1]", pickle.dumps({"a": 1})):
        path.write_bytes(content)
        with pytest.raises(InputError, match="not a classifier"):
            read_classifier(path)


def test_saving_replaces_a_model_but_nothing_else(path):
    save_classifier(path, MODEL)
    path.write_bytes(b"1.0, 2.0")
    with pytest.raises(InputError, match="is not a classifier"):
        save_classifier(path, MODEL)
    assert path.read_bytes() == b"1.0, 2.0"
