"""From the bytes of a file to its text, by what the file itself marks."""

import codecs
import re

from probe_core.errors import ProbeError

UNDECODED = re.compile("[\ud800-\udfff]")
"""What `decode` leaves in place of a byte that is not UTF-8."""

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_ZERO_BYTES = {
    rb"[^\0]\0\0\0": "utf-32-le",
    rb"\0\0\0[^\0]": "utf-32-be",
    rb"[^\0]\0": "utf-16-le",
    rb"\0[^\0]": "utf-16-be",
}


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of a wide first character."""
    by_mark = (name for mark, name in _MARKS.items() if data.startswith(mark))
    by_zeros = (name for zeros, name in _ZERO_BYTES.items() if re.match(zeros, data))
    return next(by_mark, None) or next(by_zeros, None)


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text, without its byte-order mark.

    A code page is never guessed. With no `encoding` and no mark, bytes that are not UTF-8 stay in
    the text as `UNDECODED` characters, for the caller to refuse where they matter.
    """
    chosen = marked_encoding(data) or encoding or "utf-8"
    lenient = chosen == "utf-8" and encoding is None
    try:
        return data.decode(chosen, "surrogateescape" if lenient else "strict").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        lines = data[: error.start].decode(chosen, "replace").split("\n")
        cause = f"the file is not {chosen} text: {error.reason}"
        raise ProbeError(cause, name, len(lines), len(lines[-1]) + 1) from None
    except (LookupError, ValueError):
        raise ProbeError(f"unknown text encoding {chosen!r}; try utf-8 or cp1252") from None
