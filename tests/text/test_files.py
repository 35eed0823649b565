"""Replacing a user's file, amounts of memory, and weights files."""

import json
import os
import stat
import struct
import subprocess
import sys

import pytest

from probe_core import ProbeError, load_weights, save_weights
from probe_core.search.memory import read_size
from probe_core.text.files import OutputFile, read_file


def test_replacing_keeps_permissions_and_links(tmp_path):
    (file := tmp_path / "file").write_text("old")
    file.chmod(0o640)
    (link := tmp_path / "link").symlink_to(file)
    OutputFile(link).write(b"new")
    assert (link.is_symlink(), file.read_text()) == (True, "new")
    assert stat.S_IMODE(file.stat().st_mode) == 0o640


def test_replacing_keeps_hard_links(tmp_path):
    (file := tmp_path / "file").write_text("old and long")
    (other := tmp_path / "other").hardlink_to(file)
    OutputFile(file).write(b"new")
    assert (other.read_text(), other.samefile(file)) == ("new", True)
    assert sorted(tmp_path.iterdir()) == [file, other]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_replacing_keeps_the_owner(tmp_path):
    (file := tmp_path / "file").write_text("old")
    os.chown(file, 1234, 5678)
    OutputFile(file).write(b"new")
    assert (file.read_text(), file.stat().st_uid, file.stat().st_gid) == ("new", 1234, 5678)


def test_replacing_keeps_the_access_list(tmp_path):
    anyone, name = 2**32 - 1, "system.posix_acl_access"
    entries = [(1, 6, anyone), (2, 4, 1234), (4, 0, anyone), (16, 4, anyone), (32, 0, anyone)]
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries)
    (file := tmp_path / "file").write_text("old")
    try:
        os.setxattr(file, name, acl)
    except (AttributeError, OSError):
        pytest.skip("this file system has no access lists")
    OutputFile(file).write(b"new")
    assert (file.read_text(), os.getxattr(file, name)) == ("new", acl)


def test_a_failed_write_in_place_is_undone(tmp_path, monkeypatch):
    def fail_once(descriptor):
        if os.path.samestat(os.fstat(descriptor), file.stat()) and file.read_text() != "old":
            raise OSError(28, "No space left on device")

    (file := tmp_path / "file").write_text("old")
    (tmp_path / "other").hardlink_to(file)
    monkeypatch.setattr(os, "fsync", fail_once)
    with pytest.raises(ProbeError, match="no space left"):
        OutputFile(file).write(b"new and longer")
    assert file.read_text() == "old"


def test_a_file_that_has_changed_is_not_replaced(tmp_path):
    (file := tmp_path / "file").write_text("old")
    output = OutputFile(file)
    file.write_text("old, and more")
    with pytest.raises(ProbeError, match="changed in the meantime"):
        output.write(b"new")
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old, and more")


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (file := tmp_path / "file").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ProbeError, match="file: no space left"):
        OutputFile(file).write(b"new")
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        OutputFile(pipe).write(b"new")
        assert (reader.read(), pipe.is_fifo()) == (b"new", True)


def test_standard_output_is_not_replaced_when_it_is_a_file(tmp_path):
    script = "from probe_core.text.files import *; OutputFile('/dev/stdout').write(b'1'); print(2)"
    with open(tmp_path / "out", "w") as out:
        subprocess.run([sys.executable, "-c", script], stdout=out, check=True)
    assert (tmp_path / "out").read_text() == "12\n"


def test_reading_stops_just_past_the_limit(tmp_path):
    (file := tmp_path / "file").write_text("0123456789")
    assert read_file(file, 3) == b"0123"


@pytest.mark.parametrize(
    ("text", "size"),
    [("4G", 4 << 30), ("1.5 GiB", 3 << 29), ("800mb", 800 << 20), ("2097152", 2 << 20)],
)
def test_sizes(text, size):
    assert read_size(text) == size


@pytest.mark.parametrize("text", ["", "G", "4", "-4G", "0G", "4X", "1e9", "9" * 400])
def test_bad_sizes(text):
    with pytest.raises(ProbeError, match="amount of memory"):
        read_size(text)


def test_weights_survive_saving(tmp_path):
    weights = {"S": {'"é"': 1e-9, "(+ S S)": 0.1 + 0.2}}
    save_weights(weights, tmp_path / "w.json")
    assert load_weights(tmp_path / "w.json") == weights


def test_saving_weights_changes_only_their_nonterminals(tmp_path):
    before = {"version": 1, "note": "mine", "weights": {"S": {"x": 2, "y": 3}, "B": {"true": 4}}}
    (file := tmp_path / "w.json").write_text(json.dumps(before))
    save_weights({"S": {"x": 0.5}, "E": {"1": 1}}, file)
    after = {"S": {"x": 0.5}, "B": {"true": 4}, "E": {"1": 1}}
    assert json.loads(file.read_text()) == before | {"weights": after}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"notes", "not JSON"),
        (b'{"name": "package"}', "not a weights file"),
        (b'{"version": 2, "weights": {}}', "version 2"),
        (b'{"version": 1, "weights": {"B": {"x": 0}}}', "must be a positive"),
    ],
)
def test_weights_are_not_saved_over_anything_else(tmp_path, content, cause):
    (file := tmp_path / "w.json").write_bytes(content)
    with pytest.raises(ProbeError, match=f"would overwrite.*{cause}"):
        save_weights({"S": {"x": 1}}, file)
    assert file.read_bytes() == content


def test_weights_may_go_to_an_empty_file_or_to_standard_output(tmp_path, capfd):
    (file := tmp_path / "w.json").touch()
    os.write(1, b"earlier\n")
    for path in (file, "/dev/stdout"):
        save_weights({"S": {"x": 1}}, path)
    assert load_weights(file) == {"S": {"x": 1}}
    assert capfd.readouterr().out == f"earlier\n{file.read_text()}"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_weights_as_windows_saves_them(tmp_path, encoding):
    (file := tmp_path / "w.json").write_text(
        '{"version": 1,\r\n"weights": {"S": {"é": 2}}}', encoding
    )
    assert load_weights(file) == {"S": {"é": 2}}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "w.json:1:1: this is not JSON"),
        (b'"\xe9"', "UTF-8"),
        pytest.param(b"[" * 100_000, "not a weights file", id="deep"),
        (b"[]", "not a weights file"),
        (b'{"version": 2, "weights": {}}', "version 2"),
        (b'{"version": 1, "weights": {"S": 1}}', "have the form"),
        *(
            (b'{"version": 1, "weights": {"S": {"x": %s}}}' % weight, "S -> x must be a positive")
            for weight in (b"0", b"-1", b"NaN", b"1e999", b"true", b'"1"')
        ),
    ],
)
def test_bad_weights(tmp_path, content, cause):
    (file := tmp_path / "w.json").write_bytes(content)
    with pytest.raises(ProbeError, match=cause):
        load_weights(file)
