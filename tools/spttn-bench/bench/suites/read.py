"""Reading plain .tns text, at one size and at ten times that, sorting included."""

import ctypes
import dataclasses
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import spttn

from ..contenders import splatt
from ..session import BenchmarkError, Session, timed
from ..tensors import RECIPES


def _write_files(session: Session) -> Iterator[tuple[str, Path, spttn.SparseTensor]]:
    """Each file, which the next replaces, with the tensor that it holds."""
    path = session.scratch / "read.tns"
    # Published tensors mostly hold counts; computed ones have all their digits.
    for kind, digits in [("counts", None), ("6 digits", 6), ("17 digits", 17)]:
        for count in (1_000_000, 10_000_000):
            name = f"{kind}, {session.count(count):,} entries"
            if session.options.filter not in name:
                continue
            recipe = dataclasses.replace(RECIPES["fibers3"], entries=session.count(count))
            tensor = recipe.generate()
            values = tensor.values
            values = values.round(digits) if digits else np.ceil(1 / (abs(values) + 0.01))
            tensor = tensor.with_values(values)
            spttn.write(path, tensor)
            yield name, path, tensor


def _shuffle_lines(path: Path) -> None:
    lines = path.read_bytes().splitlines(keepends=True)
    comments = sum(line.startswith(b"#") for line in lines[:1])
    order = comments + np.random.default_rng(0).permutation(len(lines) - comments)
    path.write_bytes(b"".join(lines[:comments] + [lines[n] for n in order.tolist()]))


def _make_row(session: Session, path: Path) -> list[float | None]:
    timers = {"spttn": timed(lambda: spttn.read(path))}
    if "splatt" in session.options.peers and session.options.splatt and path.suffix == ".tns":
        library = splatt.load(session.options.splatt)
        library.splatt_tt_read.restype = ctypes.c_void_p
        read, free = library.splatt_tt_read, library.splatt_tt_free
        timers["splatt"] = timed(lambda: free(ctypes.c_void_p(read(os.fsencode(path)))))
    megabytes = path.stat().st_size / 1e6
    rates = [megabytes / seconds for seconds in session.race(timers).values()]
    return (
        [megabytes, *rates, rates[0] / rates[1]] if rates[1:] else [megabytes, *rates, None, None]
    )


def run(session: Session) -> None:
    columns = {"MB": ".0f", "spttn": ".0f", "splatt": ".0f", "speed-up": ".2f"}
    with session.table("Reading (MB/s of the file)", columns, chart="speed-up") as table:
        for path in map(Path, session.options.tensor):
            table.add(path.name, *_make_row(session, path))
        for name, path, tensor in () if session.options.tensor else _write_files(session):
            read = spttn.read(path)
            if not (
                np.array_equal(read.coords, tensor.coords) and (read.values == tensor.values).all()
            ):
                raise BenchmarkError(f"{name}: the file did not read back as it was written")
            table.add(name, *_make_row(session, path))
            if tensor.nnz <= session.count(1_000_000):
                _shuffle_lines(path)
                table.add(name.replace("entries", "unsorted"), *_make_row(session, path))
