"""The notation of sorts that bring none of their own."""

import pytest

from probe_core import load_plugins
from probe_core.plugin import INT, Domain


@pytest.mark.parametrize("sign", [1, -1])
def test_a_numeral_of_any_length_is_read_back_alone_and_as_a_part(sign):
    domain, number = Domain("paths", interface=1), sign * 10**5000
    path = domain.sort("Path", tuple[int, ...])
    plugins = load_plugins(domain)
    assert plugins.literal_of(number, INT).value == number
    assert plugins.literal_of((0, number), path).value == (0, number)
