import re
import shlex
from importlib import import_module

import pytest

from app import cli
from tests.manual import PAGES, blocks, commands
from tests.support import ROOT


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_commands_parse(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
    for line in (line for _, text in blocks(page) for line in commands(text)):
        if line.startswith("pitchscope ") and "--help" not in line:
            words = [word for word in shlex.split(line, comments=True)[1:] if word != "--json"]
            command, parser = cli._command(words)
            command.configure(parser)
            parser.parse_args(words)


def test_the_python_page_lists_exactly_what_is_offered():
    rows = re.findall(
        r"^\| `([\w.]+)` \| (.*) \|$", (ROOT / "docs/python.md").read_text("utf-8"), re.M
    )
    offered = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for package in ("acquisition", "analysis", "app", "widgets")
        for path in (ROOT / package).rglob("*.py")
        if "\n__all__" in path.read_text("utf-8")
    }
    assert {module for module, _ in rows} == offered
    for module, names in rows:
        assert re.findall(r"`(\w+)`", names) == import_module(module).__all__
