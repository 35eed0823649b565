"""Amounts of memory, as people write them."""

import re

from probe_core.errors import ProbeError

_UNITS = "KMGT"
_SIZE = re.compile(rf"(\d{{1,18}}(?:\.\d*)?|\.\d+) ?(?:([{_UNITS}])I?)?B?", re.ASCII)


def read_size(text: str) -> int:
    """The bytes in `4G`, `1.5 GiB` or `800mb`. Units are powers of 1,024."""
    match = _SIZE.fullmatch(text.strip().upper())
    size = 0.0 if match is None else float(match[1])
    if match and match[2]:
        size *= 1024 ** (_UNITS.index(match[2]) + 1)
    if size < 2**20:  # a bare `4` or `4096` has surely lost its unit
        raise ProbeError(f"{text!r} is not an amount of memory of 1M or more, such as 500M or 4G")
    return int(size)
