"""Text as people and programs save it: any encoding, and TOML with clear errors."""

import codecs
import locale
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from analysis.errors import InputError

MOST_TOML_BYTES = 1_000_000
_STRAY_BYTES = "pitchscope-stray-bytes"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has its few accents and signs among plain letters, never three in a row.
_NOT_WESTERN = re.compile(r"[^\0-\x7f\xa0]{3}|[^\0-\x7f\xa0À-ÿšžœŠŽŒµ°²³±·–—\u2018’“”€‰§½©®º…]")
_TYPED_SIGNS = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None, "−": "-"})


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


class Encoding(NamedTuple):
    """The arguments that decode a text. Unless `certain`, letters beyond ASCII may be wrong."""

    name: str
    errors: str = "replace"
    certain: bool = True


def find_encoding(head: bytes) -> Encoding:
    """The encoding of a text that starts with `head`."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return Encoding(name)
    for name, high_bytes in (("utf-16-le", head[1:400:2]), ("utf-16-be", head[:400:2])):
        if 0.8 * len(high_bytes) < high_bytes.count(0) > 0.8 * head[:400].count(0):
            return Encoding(name)
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    strays = as_utf8.count("\ufffd")
    # UTF-8 with a letter pasted in from a code page is still UTF-8.
    if not strays or (strays <= 2 and len(re.findall(r"[^\0-\x7f\ufffd]", as_utf8)) >= 2 * strays):
        return Encoding("utf-8-sig", _STRAY_BYTES)
    for name in ("cp1253", "gbk", "cp932", "cp949"):
        text = head.decode(name, "replace")
        if "με" in text.replace("µ", "μ") or (name == "cp949" and "/s²" in text):
            return Encoding(name)
    if not _NOT_WESTERN.search(head.decode("cp1252", "replace")):
        return Encoding("cp1252")
    if not _NOT_WESTERN.search(head.decode("utf-8", _STRAY_BYTES)):
        return Encoding("utf-8-sig", _STRAY_BYTES)
    with suppress(UnicodeError, LookupError):  # most likely, it was saved on a machine like this
        local = codecs.lookup(locale.getencoding()).name
        codecs.getincrementaldecoder(local)().decode(head)
        return Encoding(local, certain=local != "cp1252")
    return Encoding("cp1252", certain=False)


def is_text(head: bytes) -> bool:
    """Whether a file that starts with `head` is text, in any encoding."""
    encoding = find_encoding(head)
    text = head.decode(encoding.name, encoding.errors)
    return len(re.findall(r"[\0-\x08\x0e-\x19\x1c-\x1f]", text)) <= 0.02 * len(text)


def read_typed(path: Path, *, what: str) -> str:
    """A small file that a person typed, without what editors and pasting add to it."""
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_TOML_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"The {what} '{path}' cannot be read: {error.strerror}. Check the name and the folder."
        ) from error
    if len(raw) > MOST_TOML_BYTES or not is_text(raw):
        raise InputError(f"'{path.name}' is not a {what}, which is a short text. Choose another.")
    encoding = find_encoding(raw)
    text = unicodedata.normalize("NFC", raw.decode(encoding.name, encoding.errors))
    text = re.sub(r"\r\n?", "\n", text).translate(_TYPED_SIGNS)
    if not encoding.certain and not re.sub("#.*", "", text).isascii():
        raise InputError(f"The {what} '{path.name}' is in an unknown code page. Save it as UTF-8.")
    return re.sub(r"(?m)\A\s*```\w*$|^```\s*\Z", "", text)


def parse_toml(text: str, *, source: str) -> dict[str, Any]:
    """The tables and keys of TOML text. `source` starts an error's sentence."""
    import tomllib  # reading a capture needs this module, but no TOML

    try:
        return tomllib.loads(text)
    except RecursionError as error:
        raise InputError(f"{source} nests its values too deeply. Simplify it.") from error
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.rstrip().split("\n")[int(place[1]) - 1 if place else -1 :][:1]
        raise InputError(
            f"{source} has a mistake in '{''.join(line).strip()[:80]}': {error}. Write each line "
            'as key = value, with a decimal point in numbers and "straight quotes" around text.'
        ) from error


def check_version(version: object, *, source: str, newest: int) -> None:
    """Refuse a `format_version` whose meaning this program cannot know."""
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}(\.0)?", str(version).strip()):
        raise InputError(f"{source} has format_version = {version!r}. Write {newest}, or drop it.")
    if float(str(version)) > newest:
        raise InputError(
            f"{source} is in format version {version}, and this Pitchscope reads up to version "
            f"{newest}. Install a newer Pitchscope."
        )


def read_toml(path: Path, *, what: str, newest_version: int) -> dict[str, Any]:
    """The tables and keys of a TOML file, without its `format_version`, which is checked.

    `what` is the kind of file, such as "rig file", for messages.
    """
    source = f"The {what} '{path.name}'"
    data = parse_toml(read_typed(path, what=what), source=source)
    check_version(data.pop("format_version", 1), source=source, newest=newest_version)
    return data
