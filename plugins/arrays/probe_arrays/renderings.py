"""Arrays in Python."""

from itertools import islice

from probe_core.plugin import Apply, Rendering

_MOST_COUNTED = 1 << 16
"""More indices are as good as infinitely many: no array lists them all."""

_ARRAY = '''
class Array:
    """It holds `default` at each index that `entries` lacks.

    If the indices are few, as Booleans or bytes are, give their number as `length`.
    """

    def __init__(self, default, entries=(), length=None):
        self.default, self.entries, self.length = default, dict(entries), length

    def __getitem__(self, index):
        return self.entries.get(index, self.default)

    def store(self, index, value):
        return Array(self.default, {**self.entries, index: value}, self.length)

    def __eq__(self, other):
        listed = self.entries.keys() | other.entries.keys()
        is_whole = len(listed) in (self.length, other.length)
        agrees = all(self[index] == other[index] for index in listed)
        return agrees and (is_whole or self.default == other.default)

    def __hash__(self):
        return 0  # equal arrays may differ in all their attributes

    def __repr__(self):
        return f"Array({self.default!r}, {self.entries!r}, {self.length})"
'''


def _filled(node: Apply) -> str:
    assert node.sort.parts
    index, _ = node.sort.parts()
    length = sum(1 for _ in islice(index.values(), _MOST_COUNTED + 1)) if index.values else 0
    return f"Array({{0}}, length={length})" if 0 < length <= _MOST_COUNTED else "Array({0})"


def python() -> Rendering:
    operators = {"select": "{0}[{1}]", "store": "{0}.store({1}, {2})"}
    return Rendering({**operators, "const": _filled}, type="Array", helpers={"Array": _ARRAY})
