"""The cache holds code that will be run: who may have written it, and what may have shaped it."""

import os
import stat

import numpy as np
import pytest
from command import EASY, EASY_ANSWER, finish, start

from probe_core.evaluator import cache, linker
from probe_core.evaluator.cache import Cache
from probe_core.evaluator.compiler import compile_function
from probe_core.evaluator.words import Pointer

resource = pytest.importorskip("resource")

SQUARES = np.arange(16) ** 2


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "home" / "probe" / "kernels"
    monkeypatch.setattr(cache, "_candidates", lambda: [str(folder)])
    return folder


def test_nobody_else_may_write_to_what_it_makes_whatever_the_umask(folder, tmp_path):
    umask = os.umask(0)
    try:
        Cache().save("name", b"code")
    finally:
        os.umask(umask)
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.rglob("*")}
    assert modes == {"home": 0o755, "probe": 0o755, "kernels": 0o700, "name": 0o644}
    assert Cache().load("name") == b"code"


@pytest.mark.parametrize("mode", [0o664, 0o646])
def test_a_file_that_others_may_write_to_is_passed_over_and_replaced(folder, mode):
    Cache().save("name", b"old")
    (folder / "name").chmod(mode)
    assert Cache().load("name") is None
    Cache().save("name", b"new")
    assert Cache().load("name") == b"new"


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
@pytest.mark.parametrize("part", ["name", "."])
def test_what_another_user_owns_is_passed_over(folder, part):
    Cache().save("name", b"code")
    os.chown(folder / part, 4321, -1)
    assert Cache().load("name") is None


def test_a_full_disk_leaves_no_draft_and_keeps_the_old_file(folder):
    Cache().save("name", b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        Cache().save("name", bytes(1000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (os.listdir(folder), Cache().load("name")) == (["name"], b"old")


def scaled(out: "Pointer", words: "Pointer", count: int) -> int:
    for i in range(count):
        out[i] = 3 * words[i]
    return SQUARES[count]


def machine_code():
    code = linker.binding.ObjectFileRef.from_data(compile_function(scaled, "f", linker._target()))
    return [section.data() for section in code.sections() if section.is_text()]


@pytest.mark.parametrize(
    "setting",
    ["OPT=0", "DISABLE_JIT=1", "BOUNDSCHECK=1", "LOOP_VECTORIZE=0", "DEBUG_JIT=1", "DEBUGINFO=1"],
)
def test_numbas_settings_do_not_reach_a_kernel_and_stay_as_they_were(setting, monkeypatch):
    from numba import config

    usual, (name, value) = machine_code(), setting.split("=")
    with monkeypatch.context() as patch:
        patch.setenv(f"NUMBA_{name}", value)
        config.reload_config()
        chosen = dict(vars(config))
        code, afterwards = machine_code(), dict(vars(config))
    config.reload_config()
    assert (code, afterwards) == (usual, chosen)


def test_code_for_another_processor_has_another_name(monkeypatch):
    monkeypatch.setattr(linker, "_platform", linker._platform.__wrapped__)
    usual = linker.key_of(scaled)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert linker.key_of(scaled) == usual
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    assert linker.key_of(scaled) != usual


def solved_with(tmp_path, **settings):
    folders = {"PROBE_CACHE": str(tmp_path), "TMPDIR": str(tmp_path)}
    return finish(start("solve", "-", env=os.environ | folders | settings), EASY)


def test_a_first_run_with_numba_set_up_for_debugging(tmp_path):
    done = solved_with(tmp_path, NUMBA_DISABLE_JIT="1", NUMBA_OPT="0")
    assert (done.stdout, "warning" in done.stderr) == (EASY_ANSWER, False)


def test_a_setting_that_numba_refuses_gets_a_message(tmp_path):
    done = solved_with(tmp_path, NUMBA_NUM_THREADS="0")
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "error: Numba refuses one of its NUMBA_* settings: Number of threads" in done.stderr
