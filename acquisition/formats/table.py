"""The formats that can be opened. A new one takes a module with a reader, and a line here."""

import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from acquisition.capture import Capture
from acquisition.text_files import find_encoding, is_text
from analysis.errors import InputError
from analysis.progress import Progress

HEAD_BYTES = 2048
GZIP = b"\x1f\x8b\x08"


@dataclass(frozen=True)
class Format:
    """`reader` is "module:function", which is imported only when such a file is opened.

    `start` matches a file's first bytes.
    """

    name: str
    suffixes: tuple[str, ...]
    start: bytes
    reader: str

    def read(self, path: Path, progress: Progress) -> Capture:
        """The file's capture, as its reader finds it."""
        module, function = self.reader.split(":")
        return getattr(import_module(f"{__package__}.{module}"), function)(path, progress)


TEXT = Format("text", (".csv", ".tsv", ".txt", ".dat", ".asc"), rb"(?!)", "text.reader:read_text")
FORMATS = (
    Format("TDMS", (".tdms",), rb"TDS[mh]", "tdms:read_tdms"),
    Format("MAT 7.3", (".mat",), rb"MATLAB 7\.3 MAT|(.{512})?\x89HDF\r\n", "mat73:read_mat73"),
    Format("MAT", (".mat",), rb"MATLAB 5\.0 MAT|.{124}(\0\x01IM|\x01\0MI)", "mat5:read_mat5"),
    Format("MAT 4", (".mat",), rb"[\0\n\x14\x1e(2]\0{3}.{8}\0{4}[\2-@]\0{3}\w", "mat5:read_mat5"),
    Format("NPY", (".npy",), rb"\x93NUMPY", "numpy_files:read_npy"),
    Format("NPZ", (".npz",), rb"PK\x03\x04", "numpy_files:read_npz"),
    Format("WAV", (".wav",), rb"RIFF|RF64", "wav:read_wav"),
    Format(
        "UFF",
        (".uff", ".unv"),
        rb"(\xef\xbb\xbf)?\s* {4}-1 *[\r\n]+ +(58|1[58]\d?|164|24\d\d)b?\s",
        "uff:read_uff",
    ),
    Format("LVM", (".lvm",), rb"(\xef\xbb\xbf)?LabVIEW Measurement", "lvm:read_lvm"),
    TEXT,
)
SUFFIXES = (*dict.fromkeys(suffix for each in FORMATS for suffix in each.suffixes), ".gz")
"""The usual endings of capture files, in lower case. A file is recognised without one too."""


def _marked(head: bytes) -> Format | None:
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head.decode("utf-16", "ignore").encode()
    return next((each for each in FORMATS if re.match(each.start, head, re.DOTALL)), None)


def recognise(head: bytes, suffix: str) -> Format:
    """The format of a file that starts with `head`. The content decides, whatever the suffix."""
    if not head:
        raise InputError("It is empty. Record, export or copy it again.")
    if found := _marked(head):
        return found
    if head.startswith(b"version https://git-lfs"):
        raise InputError("It is only a Git LFS pointer to the recording. Download the file itself.")
    expected = [each for each in FORMATS if suffix.lower() in each.suffixes and each is not TEXT]
    # MATLAB's "save -ascii" and LabVIEW's files without a header are plain tables.
    if _is_table(head) if expected else is_text(head):
        return TEXT
    if expected:
        raise InputError(
            f"It is named like a {expected[0].name.split()[0]} file, but does not start like one. "
            "Copy it again, or export it from the program that wrote it."
        )
    names = ", ".join(dict.fromkeys(each.name.split()[0] for each in FORMATS))
    raise InputError(f"It is in no format that Pitchscope reads. Export it as one of: {names}.")


def _is_table(head: bytes) -> bool:
    encoding = find_encoding(head)
    last = head.decode(encoding.name, encoding.errors).splitlines()[-6:-1]
    numeric = all(re.fullmatch(r"[-+\d\s.,;:eE]*", line) for line in last)
    return is_text(head) and any(last) and numeric


def looks_like_capture(path: Path) -> bool:
    """Whether a file in a folder is worth opening: by its suffix, or else by its first bytes."""
    if path.name.startswith((".", "~$")) or not path.is_file():
        return False
    if path.suffix.lower() in SUFFIXES:
        return not path.name.lower().endswith(".tar.gz")
    if re.fullmatch(r"\.[a-z_]{2,}", path.suffix.lower()):
        return False  # a document, an index or an archive, even if it starts like a capture
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError:
        return False
    return _marked(head) is not None or _is_table(head)
