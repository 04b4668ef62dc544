"""Text files in whichever encoding an editor or a spreadsheet saved them."""

import codecs
import io
from pathlib import Path

from secure_fusion_ros.common.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save or unpack it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it",
}
_LEGACY = "secure_fusion_ros.legacy"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    # Numbers are ASCII in every code page, so a wrong guess can only garble a name.
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_LEGACY, _as_windows_1252)


def open_text(path: Path) -> io.TextIOWrapper:
    """Open for reading, with line ends left as they are. Non-UTF bytes count as Windows-1252."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: not a regular file")
    try:
        with path.open("rb") as file:
            encoding = _encoding(path, file.read(512))
        errors = _LEGACY if encoding == "utf-8-sig" else "replace"
        return path.open(encoding=encoding, errors=errors, newline="")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _encoding(path: Path, head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for mark, what in _NOT_TEXT.items():
        if head.startswith(mark):
            raise InputError(f"{path}: this is {what}")
    head = head.rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd:
        raise InputError(f"{path}: neither a text file nor a kind of bag that is known")
    return "utf-8-sig"
