"""A workbook's file: a zip archive of parts, most of them XML."""

import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from itertools import accumulate
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import ARC_CONTENT_TYPES, ARC_STYLE, XLSM, XLSX, XLTM, XLTX

from probe_core.plugin import ProbeError

UNPACKED_BYTES = 1 << 28
ELEMENTS = 8_000_000
"""A cell takes two or three."""
STYLE_ELEMENTS = 1_000_000
"""Each of these takes many times the memory."""

_ENDINGS = {XLSM: ".xlsm", XLTM: ".xltm", XLTX: ".xltx", XLSX: ".xlsx"}


class Package:
    def __init__(self, data: bytes, name: str) -> None:
        self.name, self.parts = name, _unpacked(data, name)
        types = self.parts.get(ARC_CONTENT_TYPES, b"")
        endings = [ending for kind, ending in _ENDINGS.items() if kind.encode() in types]
        if not endings:
            cause = "this archive is no .xlsx workbook"
            raise ProbeError(f"{cause}: unpack it, or save it as .xlsx or CSV", name)
        self.ending = endings[0]
        reader = ExcelReader(BytesIO(data), read_only=True, data_only=True, keep_links=False)
        reader.read()
        self.book, self.book_path = reader.wb, reader.parser.workbook_part_name
        paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        self.paths: dict[str, str] = {s.title: paths[s.title] for s in self.book.worksheets}
        """Of the sheets' parts, by title."""

    def packed(self, changed: Mapping[str, bytes]) -> bytes:
        data = BytesIO()
        with ZipFile(data, "w") as archive:
            for path, part in {**self.parts, **changed}.items():
                archive.writestr(ZipInfo(path), part, ZIP_DEFLATED)
        return data.getvalue()


@contextmanager
def reporting_damage(name: str) -> Iterator[None]:
    """openpyxl raises all kinds of errors, and warns of what it would lose by saving."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (ProbeError, MemoryError):
        raise
    except Exception as error:
        cause = f"the workbook is damaged ({error.__cause__ or error!s:.100})"
        raise ProbeError(f"{cause}: open it in a spreadsheet and save it again", name) from None


def _unpacked(data: bytes, name: str) -> dict[str, bytes]:
    with ZipFile(BytesIO(data)) as archive:
        if any(size > UNPACKED_BYTES for size in accumulate(_chunk_sizes(archive))):
            raise _too_large(f"unpacks to more than {UNPACKED_BYTES >> 20} MB", name)
        parts = {path: archive.read(path) for path in archive.namelist()}
    if sum(map(_elements_in, parts.values())) > ELEMENTS:
        raise _too_large(f"has more than {ELEMENTS:,} XML elements", name)
    if _elements_in(parts.get(ARC_STYLE, b"")) > STYLE_ELEMENTS:
        raise _too_large(f"has more than {STYLE_ELEMENTS:,} XML elements of style", name)
    return parts


def _chunk_sizes(archive: ZipFile) -> Iterator[int]:
    """Unpacks it all and keeps nothing, since the sizes that it states may be lies."""
    for member in archive.infolist():
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError("unknown compression")  # zipfile unpacks others without bound
        member.file_size = sys.maxsize
        with archive.open(member) as part:
            while chunk := part.read(1 << 20):
                yield len(chunk)


def _elements_in(xml: bytes) -> int:
    return xml.count(b"<") - xml.count(b"</")


def _too_large(cause: str, name: str) -> ProbeError:
    return ProbeError(f"the workbook {cause}: save the sheet as CSV", name)
