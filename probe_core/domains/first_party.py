"""All that the core knows of any domain: which plugin to suggest for a name that none has."""

import os
import posixpath
import re
from contextlib import suppress
from typing import Any

_NAMES = {
    "strings": r'String|str\..*|int\.to\.str|".*|RegLan|RegEx|re\..*',
    "bitvec": r"BitVec|bv.*|#[xb].*|concat|extract|repeat|(zero|sign)_extend|rotate_(left|right)",
    "circuit": r"nand|nor|xnor|majority",
    "lists": r"Seq|seq\..*",
    "dates": r"DateTime|date-time|date\..*",
    "numbers": r"Numeric|numeric|number\..*",
    "datatypes": r"declare-datatypes?|match|\(_ is .*|(Unit)?Tuple|tuple(\..*)?|mkTuple",
    "reals": r"Real|/|to_real|to_int|is_int|[0-9]+\.[0-9]+",
    "arrays": r"Array|select|store",
}

SORTS_OF_TYPES: dict[Any, str] = {str: "String"}
"""What a Python type stands for, whichever other sorts are made of it."""


def plugin_for(name: str) -> str | None:
    return next((key for key, p in _NAMES.items() if re.fullmatch(p, name, re.DOTALL)), None)


def install_advice(kind: Any) -> str | None:
    """For a Python type that has no sort."""
    plugin = plugin_for(SORTS_OF_TYPES.get(kind, ""))
    return plugin and f"install probe-{plugin}, with {how_to_install(plugin)}"


def how_to_install(plugin: str) -> str:
    """The plugins lie beside the core, so they can be had from where that was installed."""
    from shlex import quote

    if source := _source_of(f"plugins/{plugin}"):
        return f"`pip install {quote(source)}`"
    return f"`pip install ./plugins/{plugin}` in a checkout of Probe"


def _source_of(folder: str) -> str | None:
    """By the record of PEP 610. An archive or a package index need not have the plugins."""
    import json
    from importlib.metadata import distribution
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    # The core may not be installed, or its record may be missing or malformed.
    with suppress(ImportError, OSError, AttributeError, LookupError, TypeError, ValueError):
        record = json.loads(distribution("probe-core").read_text("direct_url.json") or "")
        url = urlsplit(record["url"])
        folder = posixpath.join(record.get("subdirectory", ""), folder)
        if "dir_info" in record:
            return os.path.join(url2pathname(url.path), folder)
        # Any other user's name may be a token, and so may a query.
        user, _, host = url.netloc.rpartition("@")
        place = f"{url.scheme}://{'git@' * (user == 'git')}{host}{url.path}"
        revision = record["vcs_info"].get("requested_revision")
        at = f"@{revision}" if revision else ""
        return f"{record['vcs_info']['vcs']}+{place}{at}#subdirectory={folder}"
    return None
