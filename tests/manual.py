"""Runs the code of a page of the docs. In an output that the page shows, `...` is anything."""

import doctest
import re
import shlex
import subprocess
import sys

PROGRAMS = {"probe": ["-m", "probe_core"], "pytest": ["-m", "pytest"], "python": []}


def code_of(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def run_doctests(page, name, names=None):
    code = "\n".join(code_of(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(code, names or {"__name__": __name__}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert attempted
    assert not failed


def run(command, folder):
    program, *arguments = shlex.split(command)
    line = [sys.executable, "-B", *PROGRAMS[program], *arguments]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True)


def follow_tutorial(page, folder):
    """Saves its code, runs its commands and compares the output."""
    source, matches = folder / "days.py", doctest.OutputChecker().check_output
    for prose, language, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "console":
            for command, output in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", code, re.MULTILINE):
                done = run(command, folder)
                assert done.returncode == (output == "fail\n"), done.stdout + done.stderr
                assert matches(output or "...", done.stdout, doctest.ELLIPSIS), done.stdout
        elif language == "text":  # the report of the kernel that forgets its limits
            right = source.read_text()
            source.write_text(re.sub(r"(return day \+ count) if .*", r"\1", right))
            assert code.strip() in run("pytest", folder).stdout
            source.write_text(right)
        elif saved := re.search(r"Save this as `(.*?)`", prose):
            (folder / saved[1]).write_text(code)
        elif "in place of" in prose:
            source.write_text(re.sub(r"domain\.sort\(.*\n", code, source.read_text()))
        else:
            assert "Add this to `days.py`" in prose
            source.write_text(f"{source.read_text()}\n\n{code}")
