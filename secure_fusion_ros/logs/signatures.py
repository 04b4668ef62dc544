"""How to tell a bag from a table, without the library that reads bags."""

from pathlib import Path

METADATA = "metadata.yaml"
SUFFIXES = (".db3", ".mcap", ".db3.zstd", ".mcap.zstd")
TABLE_SUFFIXES = (".csv", ".tsv", ".csv.gz", ".tsv.gz")
SQLITE_MAGIC = b"SQLite format 3\0"
MCAP_MAGIC = b"\x89MCAP0\r\n"
ROS1_MAGIC = b"#ROSBAG V2.0\n"
OLD_ROS1_MAGICS = (b"#ROSRECORD V1.", b"#ROSLOG V1.", b"#ROSBAG V1.")
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)


def table_files(folder: Path) -> list[Path]:
    """The CSV files right in it, without hidden ones."""
    return sorted(
        path
        for path in folder.glob("[!.]*")
        if path.name.lower().endswith(TABLE_SUFFIXES) and path.is_file()
    )


def _is_named_as_bag(path: Path) -> bool:
    return path.name == METADATA or path.name.endswith((*SUFFIXES, ".bag"))


def is_bag(path: Path) -> bool:
    """By content, since ROS 2 folders are at times named `*.bag`."""
    if path.is_dir():
        return any(map(_is_named_as_bag, path.glob("*"))) or not table_files(path)
    if _is_named_as_bag(path):
        return True
    magics = (SQLITE_MAGIC, MCAP_MAGIC, ROS1_MAGIC, ZSTD_MAGIC, *OLD_ROS1_MAGICS)
    return path.is_file() and head_of(path).startswith(magics)
