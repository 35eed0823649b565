import pytest

from probe_core.builtin import booleans, integers
from probe_core.plugin import check_conformance


@pytest.mark.parametrize("plugin", [booleans, integers])
def test_conformance(plugin):
    check_conformance(plugin.domain)
