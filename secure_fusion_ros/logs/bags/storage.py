"""What the storage formats have in common."""

import sys
from collections.abc import Collection, Iterator
from typing import NamedTuple, Protocol

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["Raw", "Storage", "Topic", "zstd"]


class Topic(NamedTuple):
    name: str
    type: str
    """As `package/msg/Name`."""
    encoding: str
    """Of its messages: `cdr`, `ros1`, or one that we cannot decode."""
    definition: str = ""
    """The text of its type, if the bag has it."""


Raw = tuple[Topic, int, bytes]
"""A message that is not decoded, with its log time in nanoseconds."""


class Storage(Protocol):
    """One file of a bag."""

    topics: list[Topic]
    span: tuple[int, int] | None
    """First and last log time; `None` if it is empty."""

    def messages(self, names: Collection[str]) -> Iterator[Raw]:
        """Those of the named topics, in the order of their log times."""
        ...
