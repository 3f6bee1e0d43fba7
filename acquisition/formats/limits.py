"""How large and how tangled a file may be. Each limit lies well above real use."""

from analysis.errors import InputError

MOST_CHANNELS = 1024
MOST_NESTING = 16
MOST_VARIABLES = 50_000
MOST_PREAMBLE_LINES = 1000
MOST_LINE_CHARACTERS = 64_000_000
MOST_LOADED_BYTES = 4_000_000_000
"""The most that is read into memory at once, or unpacked from a compressed file."""
MOST_PACKING = 300
"""Recordings pack by 2 to 50 times; only long runs of one value pack further."""
ANY_PACKING_BYTES = 64_000_000

SPLIT_IT = "Split the recording, or save it as TDMS, NPY or WAV, which open at any length."


def check_channels(count: int) -> None:
    """Refuse more channels than any rig has."""
    if count > MOST_CHANNELS:
        raise InputError(
            f"It holds {count:,} channels or more, and the limit is {MOST_CHANNELS:,}. "
            "Save only the channels that you need."
        )


def check_structure(depth: int, variables: int) -> None:
    """Refuse structs that nest or branch beyond reason."""
    if depth > MOST_NESTING or variables > MOST_VARIABLES:
        raise InputError(
            f"Its variables exceed the limit of {MOST_NESTING} levels of nesting or "
            f"{MOST_VARIABLES:,} fields. Save the signals as plain vectors."
        )


def check_loaded(size: int, most: int = MOST_LOADED_BYTES) -> None:
    """Refuse to bring more than `most` bytes into memory."""
    if size > most:
        raise InputError(
            f"It holds {size / 1e9:.2f} GB or more, and the limit for its format is "
            f"{most / 1e9:g} GB. {SPLIT_IT}"
        )


def check_packing(unpacked: int, packed: int) -> None:
    """Refuse a small file that would swell until it fills the memory or the disk."""
    if unpacked > max(ANY_PACKING_BYTES, MOST_PACKING * packed):
        raise InputError(
            f"It unpacks to more than the limit of {MOST_PACKING} times its size, which no "
            "recording does. If it is one, save it without compression."
        )
