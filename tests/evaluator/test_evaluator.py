"""The kernel cache, and the paths around kernels."""

import numpy as np
import pytest

from probe_core import ProbeError, load_plugins
from probe_core.evaluator import cache, linker
from probe_core.evaluator.evaluator import Evaluator
from probe_core.evaluator.linker import Linker
from probe_core.evaluator.meter import Meter
from probe_core.plugin import UNDEFINED


class Counting(Meter):
    compiled = 0

    def compiling(self):
        self.compiled += 1
        return super().compiling()


def times(factor):
    def routine(x: int) -> int:
        return factor * x

    return routine


def compilations(function, argument, expected):
    linker._engine.cache_clear()  # as in a new process
    meter = Counting()
    assert Linker(meter)[function](argument) == expected
    return meter.compiled


def test_code_is_compiled_once_and_again_if_it_changes_or_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_candidates", lambda: [str(tmp_path / "kernels")])
    assert [compilations(times(n), 5, 5 * n) for n in (2, 2, 3)] == [1, 0, 1]
    for file in (tmp_path / "kernels").iterdir():
        file.write_bytes(file.read_bytes()[:-9])
    assert compilations(times(2), 5, 10) == 1


def test_an_unusable_cache_folder_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared").chmod(0o777)
    folders = [str(tmp_path / name) for name in ("file/kernels", "shared", "own")]
    monkeypatch.setattr(cache, "_candidates", lambda: folders)
    assert [compilations(times(7), 1, 7) for _ in range(2)] == [1, 0]
    assert not list((tmp_path / "shared").iterdir())


def test_a_kernel_that_may_raise_is_refused():
    def raising(x: int) -> int:
        if x:
            raise ValueError
        return x

    with pytest.raises(ProbeError, match="neither raise nor allocate"):
        Linker(Meter())[raising]


@pytest.mark.parametrize("name", ["+", "-", "*", "div", "="])
def test_integers_past_a_word_keep_their_meaning(name):
    plugins = load_plugins()
    sort, evaluator = plugins.sort("Int"), Evaluator(plugins, [])
    operator = plugins.operator(name, [sort, sort])
    values = [0, -1, 2**31, 2**62 - 1, -(2**62) + 1, 2**62, -(2**63), 10**40, UNDEFINED]
    lefts, rights = zip(*((a, b) for a in values for b in values))
    row = evaluator.apply(operator, evaluator.encode(sort, lefts), evaluator.encode(sort, rights))
    expected = list(map(operator, lefts, rights))
    assert evaluator.decode(operator.sort, row) == expected
    assert np.array_equal(row, evaluator.encode(operator.sort, expected))
