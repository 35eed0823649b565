"""From the bytes of a file to its text. A code page is never guessed."""

import json
import re

from probe_core.errors import ProbeError

UNDECODED = re.compile("[\ud800-\udfff]")
"""What `decode` leaves in place of a byte that is not UTF-8, if it is `lenient`."""


def encoding_of(data: bytes, named: str | None = None) -> str:
    """The form of Unicode that the file's first bytes show, or else the named one, or UTF-8."""
    shown = json.detect_encoding(data)
    return (named or shown) if shown == "utf-8" else shown


def decode(data: bytes, name: str, encoding: str | None = None, lenient: bool = False) -> str:
    """The text, without its byte-order mark."""
    chosen = encoding_of(data, encoding)
    try:
        return data.decode(chosen, error_handler(chosen, lenient)).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        lines = re.split("\r\n|\r|\n", error.object[: error.start].decode(chosen, "replace"))
        raise ProbeError(undecodable(chosen), name, len(lines), len(lines[-1]) + 1) from None
    except (LookupError, ValueError):
        raise unknown_encoding(chosen) from None


def error_handler(encoding: str, lenient: bool) -> str:
    return "surrogateescape" if lenient and encoding.startswith("utf-8") else "strict"


def undecodable(encoding: str) -> str:
    advice = "save it as UTF-8, or name its encoding with --encoding, such as cp1252 or cp1250"
    return f"the file is not {encoding.removesuffix('-sig')} text: {advice}"


def unknown_encoding(encoding: str) -> ProbeError:
    return ProbeError(f"unknown text encoding {encoding!r}; try utf-8 or cp1252")
