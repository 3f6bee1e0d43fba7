"""Messages as the window words them. It has a field wherever the command line has a flag."""

import re
from dataclasses import replace

from analysis.finding import Finding

_FLAGS = re.compile(r" \((--[a-z-]+((,| or| and) --[a-z-]+)*|source 'sim')\)")


def without_flags(message: str) -> str:
    """`message` less each aside such as "(--rpm)"."""
    return _FLAGS.sub("", message)


def reworded(finding: Finding) -> Finding:
    evidence = tuple(map(without_flags, finding.evidence))
    return replace(finding, sentence=without_flags(finding.sentence), evidence=evidence)
