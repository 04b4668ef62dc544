"""The one way to write results: into a draft beside the target, which is then swapped in whole.

If a run is refused or a write fails, earlier results stay as they were. `live` still saves after
Ctrl-C; if it fails, the error names a copy of `nodes.log`. With `--overwrite`:

- The files of an earlier run are replaced or removed. They are listed with their checksums in
  `.secure-fusion.json`; a folder without that list is recognised by its `summary.json`.
- Any other file, or a result that you have edited, is kept. A run that needs its name is refused.
- `calibrate`, `design` and `policy` replace the one file that you name.
- An input is never changed, except that `design --out` may name its own `--config`.
"""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.manifest import MANIFEST, SUMMARY, digest, own_files, write_manifest

_WRITE_ERRORS = (errno.EFBIG, errno.ENOSPC, errno.EDQUOT)


class ResultsFolder:
    """Creating one only checks, so that a refusal comes before the work.

    `names` are the files to come, relative to `path`; a draft may hold others too.
    They replace all that an earlier run wrote there, or with `adding` only their namesakes.
    """

    def __init__(
        self,
        path: Path,
        names: Iterable[str],
        overwrite: bool,
        inputs: Iterable[Path] = (),
        adding: bool = False,
    ) -> None:
        self.path, self._overwrite, self._adding = path, overwrite, adding
        self._inputs = list(inputs)
        self._replaced(list(names), own_files(path))

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """An empty folder to write into. If it stays empty or is removed, nothing is replaced."""
        with _workplace(self.path) as place:
            draft = place / "new"
            draft.mkdir()
            try:
                yield draft
                self._swap_in(draft, place / "old")
            except OSError as error:
                raise _in_final_terms(error, draft, self.path) from None

    def _replaced(self, names: Sequence[str], own: Iterable[str]) -> list[str]:
        """The earlier files that must go. Refuses if anything else is in the way."""
        earlier = [name for name in own if name in names or not self._adding]
        # Results may lie in a folder that is an input, such as a bag: they are no part of it.
        around = self.path.resolve()
        inputs = [p for p in self._inputs if not around.is_relative_to(p.resolve())]
        _protect(inputs, [self.path / name for name in [*names, *earlier]], "--out")
        advice = "move it away" if self._adding else "choose another --out"
        for name in names:
            path = self.path / name
            files_above = [self.path / up for up in Path(name).parents if _is_file(self.path / up)]
            if files_above:
                raise InputError(f"{files_above[0]} is not a folder: {advice}")
            if os.path.lexists(path) and name not in earlier:
                raise InputError(
                    f"{path} is not from an earlier run, or was changed since, "
                    f"so not even --overwrite replaces it: {advice}"
                )
        if earlier and not self._overwrite:
            shown = SUMMARY if SUMMARY in earlier else earlier[0]
            raise InputError(f"{self.path / shown} exists: {advice}, or pass --overwrite")
        return earlier

    def _swap_in(self, draft: Path, aside: Path) -> None:
        files = [path for path in draft.rglob("*") if path.is_file() and path.name != MANIFEST]
        written = {path.relative_to(draft).as_posix(): digest(path) for path in sorted(files)}
        if not written:
            return
        own = own_files(self.path)
        earlier = self._replaced(list(written), own)
        write_manifest(draft, own | written if self._adding else written)
        earlier += [MANIFEST] if (self.path / MANIFEST).is_file() else []
        # The summary goes first and comes last, so that it never stands beside half a result.
        going = sorted(earlier, key=lambda name: name != SUMMARY)
        coming = sorted([MANIFEST, *written], key=lambda name: name == SUMMARY)
        _move_all(
            [(self.path / name, aside / name) for name in going]
            + [(draft / name, self.path / name) for name in coming]
        )
        for name in earlier:
            _remove_empty(self.path / up for up in Path(name).parents if up.name)


class ResultFile:
    """A single file that the user named with `option`."""

    def __init__(
        self, path: Path, overwrite: bool, inputs: Iterable[Path] = (), option: str = "--out"
    ) -> None:
        self.path = path
        _protect(inputs, [path] if path.exists() else [], option)
        if path.is_dir():
            raise InputError(f"{path} is a folder: {option} takes the name of a file")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists: choose another {option}, or pass --overwrite")

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """The path to write to."""
        if self.path.exists() and not self.path.is_file():  # A device or a pipe.
            yield self.path
            return
        target = self.path.resolve()
        with _workplace(target.parent) as place, naming_write_errors(self.path):
            draft = place / target.name
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)

    def write_text(self, text: str) -> None:
        with self.draft() as path:
            path.write_text(text, encoding="utf-8")


@contextmanager
def naming_write_errors(path: Path) -> Iterator[None]:
    """The error of a full disk or a size limit does not say which file was being written."""
    try:
        yield
    except OSError as error:
        if error.errno not in _WRITE_ERRORS:
            raise
        raise _write_error(path, error) from None


def _write_error(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written: {error.strerror}")


def _in_final_terms(error: OSError, draft: Path, folder: Path) -> Exception:
    """Names the file that could not be written, by the place that it was meant for."""
    if error.filename and Path(error.filename).is_relative_to(draft):
        return _write_error(folder / Path(error.filename).relative_to(draft), error)
    if error.filename or error.errno not in _WRITE_ERRORS:
        return error
    states = {path: path.stat() for path in draft.rglob("*") if path.is_file()}
    too_large = error.errno == errno.EFBIG
    failed = max(
        states, key=lambda p: (states[p].st_size * too_large, states[p].st_mtime_ns), default=draft
    )
    return _write_error(folder / failed.relative_to(draft), error)


def _is_file(path: Path) -> bool:
    return os.path.lexists(path) and not path.is_dir()


def _protect(inputs: Iterable[Path], outputs: Sequence[Path], option: str) -> None:
    """Not even `--overwrite` may cost an input."""
    resolved = {output: output.resolve() for output in outputs}
    for source in inputs:
        for output, target in resolved.items():
            if target.is_relative_to(source.resolve()):
                raise InputError(
                    f"{output} would replace the input {source}: choose another {option}"
                )


@contextmanager
def _workplace(folder: Path) -> Iterator[Path]:
    """A hidden folder in `folder`, and so on its file system. Leaves no new folder empty."""
    created = [path for path in [folder, *folder.parents] if not path.exists()]
    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            place = tempfile.TemporaryDirectory(dir=folder, prefix=".partial-")
        except OSError as error:
            raise InputError(f"{folder}: cannot write to this folder: {error.strerror}") from None
        with place as name:
            yield Path(name)
    finally:
        _remove_empty(created)


def _remove_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """All of them or, after an error or Ctrl-C, none."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise
