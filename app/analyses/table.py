"""The table of analyses, in the order that they are shown. See `entry.Analysis`."""

from app.analyses import compare, diagnose, ias, itd, levels, spall, strain
from app.analyses.entry import Analysis

ANALYSES: dict[str, Analysis] = {
    entry.key: entry
    for entry in (
        diagnose.ENTRY,
        levels.ENTRY,
        compare.ENTRY,
        itd.ENTRY,
        spall.ENTRY,
        strain.ENTRY,
        ias.ENTRY,
    )
}
