"""python -m spttn."""

import subprocess
import sys

import numpy as np
import pytest

import spttn
from helpers import assert_close, get_environment
from spttn.__main__ import main

DENSE = np.einsum("i,j,k->ijk", [1, 0, 2, 3], [4, 5, 0, 1, 2], [1, 2, 3.5])


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spttn.write("t.tns", spttn.SparseTensor.from_dense(DENSE))


def test_cp_saves_npy_and_a_plot(tmp_path):
    command = [sys.executable, "-m", "spttn", "cp", "t.tns", "--rank", "1", "--plot", "fit.png"]
    run = subprocess.run(command, env=get_environment(), capture_output=True, text=True, check=True)
    assert run.stderr.startswith("iteration   1  fit 1.000000")
    assert run.stdout.startswith("fit 1.000000 after 2 iterations")
    arrays = [np.load(f"{name}.npy") for name in ("lambda", "mode1", "mode2", "mode3")]
    assert_close(np.einsum("a,ia,ja,ka->ijk", *arrays), DENSE)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_tucker_saves_the_layout_of_splatt(capsys):
    assert (
        main(["tucker", "t.tns", "--rank", "2,1,2", "--format", "splatt", "-o", "out", "-q"]) == 0
    )
    assert not capsys.readouterr().err
    factors = [np.loadtxt(f"out/mode{n}.mat", ndmin=2) for n in (1, 2, 3)]
    core = spttn.read("out/core.tns").to_dense()
    assert_close(np.einsum("abc,ia,jb,kc->ijk", core, *factors), DENSE)


def test_completion_shows_a_bar_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    arguments = ["--validation", "t.tns", "--max-iterations", "3", "--tolerance", "0"]
    assert main(["complete", "t.tns", "--rank", "1", "--format", "splatt", *arguments]) == 0
    output = capsys.readouterr()
    assert "3/3" in output.err
    assert "validation error" in output.out
    assert np.loadtxt("lambda.mat") == pytest.approx(np.linalg.norm(DENSE), rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("cp absent.tns --rank 2", "absent.tns"),
        ("cp a.npy --rank 2", "dense"),
        ("cp t.tns --rank 0", "rank must be at least 1"),
        ("cp t.tns --rank 2 --index-base 7", "index-base takes"),
        ("cp t.tns --rank 2 --plot fit.doc", ".png, .svg or .pdf"),
        ("tucker t.tns --rank 2,2", "one number or 3"),
    ],
)
def test_errors(capsys, arguments, message):
    np.save("a.npy", DENSE)
    assert main(arguments.split()) == 1
    error = capsys.readouterr().err
    assert error.startswith("spttn: error: ")
    assert message in error
