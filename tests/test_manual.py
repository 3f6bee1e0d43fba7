import re
import shlex

import pytest

from app import cli
from tests.manual import PAGES, blocks, commands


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
