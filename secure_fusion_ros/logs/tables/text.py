"""Text files in whichever encoding an editor or a spreadsheet saved them, plain or gzipped."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from secure_fusion_ros.common.errors import InputError

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_PACKING = 500
"""Times its own size that a gzip file may unpack to. A log reaches about 10."""
_GZIP = b"\x1f\x8b"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save or unpack it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    _GZIP: "compressed with gzip twice; unpack it",
}
_LEGACY = "secure_fusion_ros.legacy"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    # Numbers are ASCII in every code page, so a wrong guess can only garble a name.
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_LEGACY, _as_windows_1252)


def _is_packed(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_GZIP)) == _GZIP


def text_size(path: Path) -> int:
    """In bytes, once unpacked. Refuses what `open_text` could not read to its end."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: not a regular file")
    try:
        return _unpacked_size(path) if _is_packed(path) else path.stat().st_size
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError(
            f"{path}: this gzip file is damaged or cut off; `zcat` recovers its beginning"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _unpacked_size(path: Path) -> int:
    limit, size = min(MAX_UNPACKED_BYTES, MAX_PACKING * path.stat().st_size), 0
    with gzip.open(path) as file:
        while block := file.read(2**20):
            size += len(block)
            if size > limit:
                raise InputError(
                    f"{path}: it unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB "
                    f"or {MAX_PACKING} times its size; if it is a real log, unpack it first"
                )
    return size


def open_text(path: Path) -> io.TextIOWrapper:
    """Open for reading, with line ends left as they are. Non-UTF bytes count as Windows-1252."""
    try:
        is_packed = _is_packed(path)
        with gzip.open(path) if is_packed else path.open("rb") as file:
            encoding = _encoding(path, file.read(512))
        errors = _LEGACY if encoding == "utf-8-sig" else "replace"
        raw = gzip.open(path) if is_packed else path.open("rb")  # noqa: SIM115
        return io.TextIOWrapper(raw, encoding=encoding, errors=errors, newline="")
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
