"""`probe compile`."""

import os
import tempfile

import pytest
from command import probe
from places import ROOT

import probe_core
from probe_core.conformance import loops
from probe_core.evaluator.cache import Cache
from probe_core.evaluator.linker import Linker, key_of

EXAMPLES = ROOT / "examples"


def test_it_knows_every_loop_that_the_examples_use(monkeypatch):
    for name in ("strings", "bitvec", "circuit", "dates", "numbers"):
        pytest.importorskip(f"probe_{name}")
    used, load = {}, Linker._load
    monkeypatch.setattr(
        Linker, "_load", lambda self, loop: used.update({key_of(loop): loop}) or load(self, loop)
    )
    for file in sorted(EXAMPLES.glob("*.sl")):
        probe_core.solve(probe_core.read_problem(file), timeout=0.5, jobs=2)
    known = loops.every_loop(probe_core.load_plugins())
    assert len(used) > 30
    assert [loop.__qualname__ for key, loop in used.items() if key not in known] == []


def test_what_it_has_compiled_stays_in_the_cache(tmp_path, monkeypatch):
    def double(x: int) -> int:
        return 2 * x

    monkeypatch.setenv("PROBE_CACHE", str(tmp_path))
    monkeypatch.setattr(loops, "every_loop", lambda plugins: {key_of(double): double})
    assert probe("compile").stdout == "1 kernel compiled, and 0 already in the cache\n"
    assert probe("compile").stdout == "0 kernels compiled, and 1 already in the cache\n"


def test_a_kernel_that_does_not_compile_is_named(monkeypatch):
    def unfit(x: int) -> int:
        return len(repr({x: open}))

    monkeypatch.setattr(loops, "every_loop", lambda plugins: {"probe_unfit": unfit})
    done = probe("compile")
    assert (done.returncode, "unfit does not compile" in done.stderr) == (1, True)


def test_it_does_not_fall_back_on_another_folder(tmp_path, monkeypatch):
    (file := tmp_path / "file").touch()
    monkeypatch.setenv("PROBE_CACHE", str(file))
    monkeypatch.setattr(loops, "every_loop", lambda plugins: {"probe_absent": abs})
    done = probe("compile")
    assert (done.returncode, "set PROBE_CACHE" in done.stderr) == (2, True)


def test_code_in_the_temporary_folder_does_not_count(tmp_path, monkeypatch):
    def triple(x: int) -> int:
        return 3 * x

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("PROBE_CACHE", os.devnull)
    Cache().save(key_of(triple), b"")
    monkeypatch.setenv("PROBE_CACHE", str(tmp_path))
    monkeypatch.setattr(loops, "every_loop", lambda plugins: {key_of(triple): triple})
    assert probe("compile").stdout == "1 kernel compiled, and 0 already in the cache\n"
    assert (tmp_path / "kernels" / key_of(triple)).exists()
