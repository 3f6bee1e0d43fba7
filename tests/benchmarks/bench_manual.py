"""Runs the manual's `sh` and `python` blocks as written, each page in an empty folder.

Lines that install, test or benchmark belong to a checkout, and `.ci/run` or this program runs them.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.harness import Row
from tests.manual import PAGES, blocks, commands

_FOR_A_CHECKOUT = ("python", "py ", ".venv", "pip ")


def _steps(page):
    for language, text in blocks(page):
        if language == "python":
            yield [sys.executable, "-c", text]
        elif language == "sh":
            yield from (line for line in commands(text) if not line.startswith(_FOR_A_CHECKOUT))


def accuracy():
    ran, failed = 0, []
    for page in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            environment = os.environ | {
                "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
                "PITCHSCOPE_HOME": str(Path(folder, ".home")),
                "QT_QPA_PLATFORM": "offscreen",
            }
            for step in _steps(page):
                shell = isinstance(step, str)
                done = subprocess.run(
                    step, shell=shell, cwd=folder, env=environment, capture_output=True
                )
                ran += 1
                if done.returncode:
                    failed.append(f"{page.name}: {step if shell else 'Python'}")
                    print(done.stderr.decode(errors="replace"), file=sys.stderr)
    result = f"{ran - len(failed)} of {ran}"
    yield Row(
        "The manual's commands and programs run", result, "; ".join(failed), "", "all", not failed
    )
