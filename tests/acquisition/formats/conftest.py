import pytest

from acquisition.formats import open_capture


@pytest.fixture
def read(tmp_path):
    def write_and_open(*lines, encoding="utf-8", **options):
        (tmp_path / "a.csv").write_text("\n".join(lines) + "\n", encoding)
        return open_capture(tmp_path / "a.csv", **options)

    return write_and_open
