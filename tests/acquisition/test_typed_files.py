"""Bearing files, other TOML files and units, as people type them."""

import pytest

from acquisition.bearing_file import read_bearing, write_bearing
from acquisition.capture import Kind
from acquisition.text_files import read_toml
from acquisition.units import convert, kind_of
from analysis.bearing import Bearing, Geometry, Orders
from analysis.errors import InputError

CLEAN = """name = "Großlager"
pitch_diameter_mm = 1000.5
element_diameter_mm = 7.938
elements = 50
contact_angle_deg = 45
"""
BEARING = Bearing.from_geometry("Großlager", Geometry(1000.5, 7.938, 50, 45.0))


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, encoding="utf-8"):
        (tmp_path / "b.toml").write_bytes(text.encode(encoding))
        return read_bearing(tmp_path / "b.toml")

    return write_and_read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_any_encoding(read, encoding, line_end):
    assert read(CLEAN.replace("\n", line_end), encoding) == BEARING


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (".", ","),
        ("1000.5", '"1000,5"'),
        ("1000.5", "1 000.5 mm  # measured"),
        ("= 50", '= "50"'),
        ("= 50", "= 50.0"),
        ("= 45", "= 45°"),
        ("pitch_diameter_mm", "Pitch diameter mm"),
        ("elements", "ELEMENTS"),
        (" = ", "\xa0= "),
        ("elements =", "elements:"),
        ('"Großlager"', "“Großlager”"),
        ("name", "[bearing]\nname"),
        ("name", "Format_Version = 1\nouter_ring_turns = False\nbpfo = 24.9\nname"),
    ],
)
def test_ordinary_typing(read, old, new):
    assert read(CLEAN.replace(old, new)) == BEARING


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("contact_angle_deg", "contact_angle", "Did you mean 'contact_angle_deg'"),
        ("elements = 50", "", "lacks elements"),
        ("elements = 50", "elements = 50\nElements = 51", "twice"),
        ("elements = 50", "elements =", "mistake in 'elements ='"),
        ("= 50", "= 50.5", "whole number"),
        ("= 50", "= true", "must be a number"),
        ("1000.5", "1,000", "may mean 1 or 1000"),
        ("1000.5", "39.4 in", "must be a number"),
        ("1000.5", "nan", "must be a number"),
        ("1000.5", "5", "swapped"),
        ("name", "bpfo = 3.5\nname", "geometry gives 24.86"),
        ("name", "novelty = 1\nformat_version = 2\nname", "newer Pitchscope"),
    ],
)
def test_mistakes_are_named(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(CLEAN.replace(old, new))


def test_a_missing_contact_angle_is_noted(read):
    assert "taken as 0°" in read(CLEAN.replace("contact_angle_deg = 45", "")).note


def test_an_unknown_code_page_matters_only_outside_comments(read, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")
    assert read(CLEAN.replace("ß", "ss") + "# Подшипник", "cp1251").name == "Grosslager"
    with pytest.raises(InputError, match="UTF-8"):
        read(CLEAN.replace("Großlager", "Подшипник"), "cp1251")


@pytest.mark.parametrize(
    "bearing", [BEARING, Bearing('a "b"', Orders(3.585, 5.4, 2.3, 0.4), None, "x\ny")]
)
def test_a_written_bearing_reads_back(tmp_path, bearing):
    write_bearing(tmp_path / "b.toml", bearing)
    assert read_bearing(tmp_path / "b.toml") == bearing


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot be read"),
        (bytes(range(32)) * 9, "not a rig file"),
        (b"a = 1\nb = 2,5\n", "mistake in 'b = 2,5'"),
        (b"a = " + b"[" * 5000, "too deeply"),
        (b"format_version = 3", "version 3.* up to version 2"),
        (b'format_version = "new"', "format_version"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_toml_errors(tmp_path, content, cause):
    if content:
        (tmp_path / "r.toml").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_toml(tmp_path / "r.toml", what="rig file", newest_version=2)


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [("G", "m/s^2", 9.80665), ("mm/m", "ue", 1000), ("Strain", "μm/m", 1e6), ("foo", "Foo", 1)],
)
def test_units_convert(source, target, factor):
    assert convert([2.0], source, target) == pytest.approx([2 * factor])


@pytest.mark.parametrize("source", ["V", "", "foo"])
def test_units_are_never_guessed(source):
    assert kind_of(source) == Kind.UNKNOWN
    with pytest.raises(InputError, match="--unit"):
        convert([1.0], source, "µε")
