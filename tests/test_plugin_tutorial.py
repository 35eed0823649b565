"""Follows `docs/plugin-tutorial.md`."""

import json

from manual import follow_tutorial, run
from places import ROOT


def test_the_tutorial(tmp_path):
    follow_tutorial((ROOT / "docs" / "plugin-tutorial.md").read_text(), tmp_path)
    assert "inverse" in run("probe plugins days --plugin days.py", tmp_path).stdout
    response = run("probe solve quintic.sl --plugin interpolation.py --json", tmp_path).stdout
    assert json.loads(response)["strategy"] == "interpolation"
