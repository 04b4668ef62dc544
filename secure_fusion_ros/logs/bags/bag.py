"""A whole bag: a folder or a bare file, split or compressed, with or without its metadata."""

import re
import shutil
import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.output import naming_write_errors
from secure_fusion_ros.logs.bags import salvage, sqlite
from secure_fusion_ros.logs.bags.indexed import IndexedStorage
from secure_fusion_ros.logs.bags.storage import Raw, Storage, Topic, zstd
from secure_fusion_ros.logs.bags.unpacking import MIB, Allowance, TooLargeError
from secure_fusion_ros.logs.signatures import (
    MCAP_MAGIC,
    METADATA,
    OLD_ROS1_MAGICS,
    ROS1_MAGIC,
    SQLITE_MAGIC,
    SUFFIXES,
    ZSTD_MAGIC,
    head_of,
)
from secure_fusion_ros.parameters.yaml_files import read_yaml


class Bag:
    """Nothing is written beside the bag. Unpacked and salvaged copies go to `scratch`."""

    def __init__(self, path: Path, scratch: Path, warn: Warn) -> None:
        self.path = path = path.parent if path.name == METADATA else path
        self._scratch, self._warn = scratch, warn
        self._promised: dict[str, int] = {}
        files = self._files(path) if path.is_dir() else [path]
        self._parts = [(file, storage) for file in files if (storage := self._open(file))]
        if not self._parts:
            raise InputError(f"{path}: holds nothing that can be read as a bag")
        self._parts.sort(key=lambda part: part[1].span or (0, 0))
        self.topics: dict[str, Topic] = {t.name: t for _, part in self._parts for t in part.topics}
        spans = [part.span for _, part in self._parts if part.span]
        self.span = (spans[0][0], max(last for _, last in spans)) if spans else None

    def _files(self, folder: Path) -> list[Path]:
        present = {
            file.name: file for file in sorted(folder.iterdir()) if file.name.endswith(SUFFIXES)
        }
        for name in [name for name in present if f"{name}.zstd" in present]:
            del present[f"{name}.zstd"]  # Players leave an unpacked copy beside the packed file.
        listed = self._read_metadata(folder / METADATA) if (folder / METADATA).exists() else []
        by_stem = {name.removesuffix(".zstd"): file for name, file in present.items()}
        for name in set(listed) - set(by_stem):
            self._warn(f"{folder}: {METADATA} lists {name}, which is missing")
        if not by_stem.keys() & listed:
            return list(present.values())
        # A later split is part of the recording even if the metadata was not brought up to date.
        series = {re.sub(r"_\d+(?=\.\w+$)", "", name) for name in listed}
        files = []
        for name, file in by_stem.items():
            if name in listed or re.sub(r"_\d+(?=\.\w+$)", "", name) in series:
                files.append(file)
            else:
                self._warn(f"{file}: not listed in {METADATA}, and left out")
        return files

    def _read_metadata(self, path: Path) -> list[str]:
        try:
            metadata = read_yaml(path)["rosbag2_bagfile_information"]
            listed = [
                Path(name).name.removesuffix(".zstd") for name in metadata["relative_file_paths"]
            ]
            promised: Counter[str] = Counter()
            for entry in metadata.get("topics_with_message_count") or ():
                about = entry.get("topic_metadata") or entry["topic_and_type"]
                promised[about["name"]] += int(entry["message_count"])
        except (ValueError, LookupError, TypeError, AttributeError):
            self._warn(f"{path}: damaged; reading every bag file in the folder instead")
            return []
        self._promised = dict(promised)
        return listed

    def _copy_name(self) -> Path:
        return self._scratch / str(len(list(self._scratch.iterdir())))

    def _open(self, original: Path) -> Storage | None:
        file = self._unpacked(original) if head_of(original).startswith(ZSTD_MAGIC) else original
        head = head_of(file)
        if head.startswith(SQLITE_MAGIC):
            file = self._with_journal(file)
            rescued = salvage.sqlite_messages(file)
        elif head.startswith((MCAP_MAGIC, ROS1_MAGIC)):
            rescue = salvage.mcap_messages if head.startswith(MCAP_MAGIC) else salvage.ros1_messages
            rescued = rescue(file, Allowance(original))
        elif head.startswith(OLD_ROS1_MAGICS):
            version = head.partition(b" V")[2][:3].decode(errors="replace")
            raise InputError(
                f"{original}: a ROS 1 bag of format {version}, which is too old; convert it to "
                "2.0 with ROS 1's `rosbag fix`"
            )
        else:
            self._warn(f"{original}: empty, or not a bag file")
            return None

        whole = False
        with suppress(Exception):  # Damage takes many forms, and has one cure.
            if head.startswith(SQLITE_MAGIC):
                return sqlite.SqliteStorage(file)
            storage = IndexedStorage(file, head.startswith(ROS1_MAGIC), lambda: Allowance(original))
            if storage.is_sorted:
                return storage
            whole = True
        copy = self._copy_name()
        try:
            count = salvage.salvage(rescued, copy)
        except sqlite3.Error as error:
            raise InputError(
                f"{original}: cannot write its repaired copy {copy}: {error}"
            ) from None
        if not whole:
            self._warn(f"{original}: cut off or damaged; {count} messages could be read")
        return sqlite.SqliteStorage(copy)

    def _unpacked(self, file: Path) -> Path:
        copy, allowance = self._copy_name(), Allowance(file)
        with naming_write_errors(copy), zstd.open(file) as packed, copy.open("wb") as unpacked:
            try:
                while block := packed.read1(MIB):
                    allowance.spend(len(block))
                    unpacked.write(block)
            except (EOFError, zstd.ZstdError):
                self._warn(f"{file}: its compression is cut off or damaged")
        return copy

    def _with_journal(self, file: Path) -> Path:
        """A recorder that was not closed leaves its last messages in a journal beside the file."""
        journal = file.with_name(f"{file.name}-wal")
        if not journal.exists() or not journal.stat().st_size:
            return file
        self._warn(f"{file}: the recording was not closed; reading its journal too")
        copy = self._copy_name()
        shutil.copyfile(file, copy)
        shutil.copyfile(journal, f"{copy}-wal")
        with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return copy

    def messages(self, names: Collection[str]) -> Iterator[Raw]:
        """The named topics' messages. Their times never go back, not even between two files."""
        counts, latest = dict.fromkeys(names, 0), -(2**63)
        for file, part in self._parts:
            allowance = Allowance(file)
            try:
                for topic, time, data in part.messages(names):
                    if time > latest:
                        latest = time
                    if data[:4] == ZSTD_MAGIC and topic.encoding == "cdr":
                        data = allowance.unpack(data, "zstd")
                    counts[topic.name] += 1
                    yield topic, latest, data
            except TooLargeError:
                raise
            except Exception as error:
                self._warn(f"{file}: damaged, so its rest is left out ({error})")
        for name, promised in self._promised.items():
            if counts.get(name, promised if name in self.topics else 0) != promised:
                found = counts.get(name, 0)
                self._warn(
                    f"{self.path}: {METADATA} says {promised} messages on {name}; read {found}"
                )
