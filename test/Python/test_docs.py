"""Runs the manual's examples."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import spttn
from helpers import ROOT, get_environment, random_dense, random_sparse

PAGES = [
    "README.md",
    "docs/command-line.md",
    "docs/decomposition.md",
    "docs/executables.md",
    "docs/python.md",
    "docs/tutorial.md",
]


@pytest.mark.parametrize("page", PAGES)
def test_examples(page, tmp_path, monkeypatch):
    """A page's `python` and `sh` blocks run in order, in a folder with T.tns, B.npy and C.npy."""
    monkeypatch.chdir(tmp_path)
    spttn.write("T.tns", random_sparse((20, 30, 25), 0.1))
    for name, factor in zip("BC", random_dense((30, 8), (25, 8)), strict=True):
        np.save(name, factor)
    environment = get_environment()
    environment["PATH"] = f"{Path(sys.executable).parent}:{environment['PATH']}"

    text = (ROOT / page).read_text()
    blocks = list(re.finditer(r"^```(python|sh)\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
    assert blocks
    namespace = {}
    for block in blocks:
        if block[1] == "sh":
            subprocess.run(
                ["bash", "-euo", "pipefail", "-c", block[2]], env=environment, check=True
            )
        else:
            padding = "\n" * text.count("\n", 0, block.start(2))  # For true line numbers.
            exec(compile(padding + block[2], ROOT / page, "exec"), namespace)


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text()))
    assert listed == {page.name for page in (ROOT / "docs").glob("*.md")}


@pytest.mark.parametrize("arguments", [[], ["T.tns"]])
def test_quickstart(arguments, tmp_path):
    spttn.write(tmp_path / "T.tns", random_sparse((4, 5, 6, 7)))
    command = [sys.executable, ROOT / "docs/examples/quickstart.py", *arguments]
    output = subprocess.check_output(command, cwd=tmp_path, env=get_environment(), text=True)
    assert "\nnest\n" in output
    assert re.search(r"Contracted abcd?,.* in [\d.]+ ms", output)
