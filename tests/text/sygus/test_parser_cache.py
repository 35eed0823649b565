"""Lark keeps the parser as a pickle, which must be out of other users' reach."""

import os

import pytest

from probe_core.text.sygus.syntax import parser

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX permissions")


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setenv("PROBE_CACHE", str(tmp_path))
    parser.__wrapped__()
    return tmp_path / "kernels" / "parser"


def test_a_damaged_file_is_made_again(kept):
    kept.write_bytes(half := kept.read_bytes()[:500])
    assert parser.__wrapped__().parse("(a b)") == [("a", "b")]
    assert len(kept.read_bytes()) > len(half)
    assert parser.__wrapped__().parse("(a b)") == [("a", "b")]


def test_a_folder_that_others_may_enter_is_not_used(kept):
    kept.parent.chmod(0o755)
    kept.write_bytes(b"left alone")
    assert parser.__wrapped__().parse("(a b)") == [("a", "b")]
    assert kept.read_bytes() == b"left alone"
