"""Decompression within limits, so that a small file cannot fill the memory or the disk."""

import bz2
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lz4.frame

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.logs.bags.storage import zstd

MIB = 1 << 20
MAX_PIECE = 256 * MIB
"""Bytes of one unpacked chunk or message, which is held in memory."""
MAX_RATIO = 1000
"""Beyond `MAX_PIECE`, a file may unpack to this many times its size."""
_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}


class TooLargeError(InputError):
    """Unlike damage, this ends the reading of the whole bag."""


def unpack_at_most(data: bytes, compression: str, limit: int) -> bytes:
    """As much as there is of data that may be cut off. Stops soon after `limit` bytes."""
    decompressor, magic = _DECOMPRESSORS[compression](), bytes(data[:3])
    blocks, size = [], 0
    while size <= limit:
        block, data = decompressor.decompress(data, 4 * MIB), b""
        blocks.append(block)
        size += len(block)
        if decompressor.eof:
            data = decompressor.unused_data or b""
            if not data.startswith(magic):  # No further frame.
                break
            decompressor = _DECOMPRESSORS[compression]()
        elif not block:
            break
    return b"".join(blocks)


class Allowance:
    """What one pass over the file `path` may unpack."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.total = self._left = max(MAX_PIECE, MAX_RATIO * path.stat().st_size)

    def spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise self._refusal(
                f"unpacks to more than the limit of {self.total // MIB} MiB "
                f"({MAX_RATIO} times its size, and at least {MAX_PIECE // MIB} MiB)"
            )

    def unpack(self, data: bytes, compression: str) -> bytes:
        piece = unpack_at_most(data, compression, MAX_PIECE)
        if len(piece) > MAX_PIECE:
            raise self._refusal(
                f"a chunk or a message unpacks to more than the limit of {MAX_PIECE // MIB} MiB"
            )
        self.spend(len(piece))
        return piece

    def _refusal(self, cause: str) -> TooLargeError:
        return TooLargeError(f"{self._path}: {cause}; if you trust it, decompress it first")
