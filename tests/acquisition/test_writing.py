from pathlib import Path

import pytest

from acquisition import writing
from analysis.errors import InputError


@pytest.fixture
def held(monkeypatch):
    """Makes the next renames fail, as on Windows while another program has the file open."""
    rename, refusals = Path.replace, []

    def replace(self, target):
        if refusals:
            raise refusals.pop()
        return rename(self, target)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    return lambda times: refusals.extend([PermissionError(13, "Access is denied")] * times)


def test_a_virus_scanners_brief_hold_is_waited_out(tmp_path, held):
    held(2)
    with writing.whole_file(tmp_path / "a") as draft:
        draft.write_bytes(b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_lasting_hold_keeps_the_old_file_and_uses_up_no_name(tmp_path, held):
    (tmp_path / "old").write_bytes(b"old")
    held(100)
    for name, replace in (("old", True), ("new", False)):
        with (
            pytest.raises(InputError, match="Close it"),
            writing.whole_file(tmp_path / name, replace=replace) as draft,
        ):
            draft.write_bytes(b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
