"""Follows `docs/plugin-tutorial.md`: saves its code, runs its commands and compares the output."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

TUTORIAL = Path(__file__).parents[1] / "docs" / "plugin-tutorial.md"
PROGRAMS = {"probe": ["-m", "probe_core"], "pytest": ["-m", "pytest"], "python": []}


def run(command, folder):
    program, *arguments = shlex.split(command)
    line = [sys.executable, "-B", *PROGRAMS[program], *arguments]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True)


def test_the_tutorial(tmp_path):
    blocks = re.findall(r"(.*?)```(\w+)\n(.*?)```", TUTORIAL.read_text(), re.DOTALL)
    source = tmp_path / "days.py"
    for prose, language, code in blocks:
        if language == "console":
            for command, output in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", code, re.MULTILINE):
                done = run(command, tmp_path)
                assert done.returncode == (output == "fail\n"), done.stdout + done.stderr
                assert output in ("", done.stdout)
        elif language == "text":  # the report of the kernel that forgets its limits
            right = source.read_text()
            source.write_text(re.sub(r"(return day \+ count) if .*", r"\1", right))
            assert code.strip() in run("pytest", tmp_path).stdout
            source.write_text(right)
        elif saved := re.search(r"Save this as `(.*?)`", prose):
            (tmp_path / saved[1]).write_text(code)
        elif "in place of" in prose:
            source.write_text(re.sub(r"domain\.sort\(.*\n", code, source.read_text()))
        else:
            assert "Add this to `days.py`" in prose
            source.write_text(f"{source.read_text()}\n\n{code}")
    assert "inverse" in run("probe plugins days --plugin days.py", tmp_path).stdout
    response = run("probe solve quintic.sl --plugin interpolation.py --json", tmp_path).stdout
    assert json.loads(response)["strategy"] == "interpolation"
