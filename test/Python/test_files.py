"""read and write. The formats themselves are tested with the runtime."""

import signal
import subprocess
import sys

import numpy as np
import pytest

import spttn
from helpers import densify, get_environment, random_dense, random_sparse


@pytest.mark.parametrize("name", ["t.tns", "t.tns.gz", "t.mtx", "übung.tns"])
def test_sparse_round_trip(tmp_path, name):
    entries = random_sparse((4, 5))
    tensor = spttn.SparseTensor(entries.coords, entries.values, (6, 5))
    spttn.write(tmp_path / name, tensor)
    np.testing.assert_array_equal(densify(spttn.read(tmp_path / name)), densify(tensor))


@pytest.mark.parametrize("name", ["a.npy", "a.csv", "a.txt", "a.mtx"])
def test_dense_round_trip(tmp_path, name):
    (array,) = random_dense((4, 3))
    spttn.write(str(tmp_path / name), array.T)
    np.testing.assert_array_equal(spttn.read(str(tmp_path / name)), array.T)


def test_npy_agrees_with_numpy(tmp_path):
    (array,) = random_dense((2, 3, 4), dtype=np.float32)
    spttn.write(tmp_path / "ours.npy", array)
    np.save(tmp_path / "theirs.npy", np.asfortranarray(array))
    np.testing.assert_array_equal(np.load(tmp_path / "ours.npy"), array, strict=True)
    np.testing.assert_array_equal(spttn.read(tmp_path / "theirs.npy"), array, strict=True)


def test_options_and_notices(tmp_path):
    path = tmp_path / "t.tns"
    path.write_text("0 0 0 1.5\n1 2 1 2.5\n")
    with pytest.warns(spttn.Notice, match="zero-based") as notices:
        assert spttn.read(path).shape == (2, 3, 2)
    assert notices[0].filename == __file__
    tensor = spttn.read(path, index_base=0, shape=(4, 4, 4), dtype=np.float32, header=False)
    assert (tensor.shape, tensor.dtype) == ((4, 4, 4), np.float32)
    with pytest.raises(TypeError, match=r"no option 'base'.*index_base"):
        spttn.read(path, base=0)
    with pytest.raises(ValueError, match="index_base"):
        spttn.read(path, index_base=2)


def test_a_doubtful_choice_is_a_plain_warning(tmp_path):
    path = tmp_path / "t.tns"
    path.write_text("1 1 0 1.5\n2 2 1 2.5\n")
    with pytest.warns(UserWarning, match="index_base") as notices:
        spttn.read(path)
    assert UserWarning in [notice.category for notice in notices]


def test_errors(tmp_path):
    with pytest.raises(FileNotFoundError):
        spttn.read(tmp_path / "absent.tns")
    (tmp_path / "bad.tns").write_bytes(b"1 1 1 1.0\n2 2 2 2.0\n1 \xff 1 1.0\n")
    with pytest.raises(ValueError, match=r"bad\.tns:3"):
        spttn.read(tmp_path / "bad.tns")
    with pytest.raises(OSError, match="absent"):
        spttn.write(tmp_path / "absent" / "a.npy", np.ones(2))
    with pytest.raises(ValueError, match="null character"):
        spttn.write(f"{tmp_path}/a\0.npy", np.ones(2))
    with pytest.raises(TypeError):
        spttn.read(3)


def test_interrupt_stops_a_read():
    command = [sys.executable, "-c", "import spttn; spttn.read('-')"]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=get_environment(), **pipes) as child:
        child.stdin.write(b"1 1 1 1.0\n" * 100_000)  # More than a pipe holds: it is reading.
        child.stdin.flush()
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate(b"1 1 1 1.0\n" * 1_000_000)[1]
