"""How deep, long and many the keys of a YAML file or of `--set` may be."""

from secure_fusion_ros.common.errors import InputError

MAX_DEPTH = 32
"""Levels, be they written as sections or with dots."""
MAX_KEY_LENGTH = 1000
"""Characters of a dotted name."""
MAX_WIDTH = 5000
"""Keys in one section."""


def check_key(dotted: str) -> None:
    if dotted.count(".") >= MAX_DEPTH:
        raise InputError(f"key '{dotted[:40]}...' is deeper than the limit of {MAX_DEPTH} levels")
    if len(dotted) > MAX_KEY_LENGTH:
        raise InputError(
            f"key '{dotted[:40]}...' is longer than the limit of {MAX_KEY_LENGTH} characters"
        )
