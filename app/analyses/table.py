"""The table of analyses. Adding one takes a module here, a view, and a line below."""

from importlib import import_module
from importlib.util import find_spec

from app.analyses.entry import Analysis

_MODULES = ("diagnose", "levels", "compare", "itd", "spall", "strain", "ias")

ANALYSES: dict[str, Analysis] = {
    entry.key: entry
    for entry in (
        import_module(f"app.analyses.{name}").ENTRY
        for name in _MODULES
        if find_spec(f"app.analyses.{name}")
    )
}
