"""The folder that receives the site.

A manifest there lists the files that a build wrote, and only those are ever replaced or removed, so
a user's own files (a ``CNAME``, say) stay. The folder changes in one short step that Ctrl-C cannot
cut in two. If a file cannot be replaced in that step, as on Windows while it is open, those before
it are put back.
"""

import json
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from relkit.errors import InputError, RunError

MANIFEST = ".relkit-site.json"
ASIDE = ".relkit-next"  # within the site's folder, so that a file moves from it in one step
ENDING_SIGNALS = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"  # no system has them all


class _Manifest(NamedTuple):
    fingerprint: str
    files: list[str]


class _Change(NamedTuple):
    """An address, with copies of its next content and of its present one. None means no file."""

    name: str
    new: Path | None
    old: Path | None


@dataclass(frozen=True)
class Destination:
    """An ``html`` folder, with a manifest of the files that a build put there."""

    folder: Path

    def holds(self, fingerprint: str) -> bool:
        """Tell whether the site is complete and was built from sources with this fingerprint."""
        built_from, files = self._manifest()
        return built_from == fingerprint and all((self.folder / name).is_file() for name in files)

    def check(self, names: list[str]) -> None:
        """Refuse if writing these files would replace anything that no build wrote."""
        ours = set(self._manifest().files)
        in_the_way = []
        for name in names:
            path = self.folder / name
            in_the_way += [parent for parent in path.parents if parent.is_file()]
            if name not in ours and path.exists():
                in_the_way.append(path)
        if in_the_way:
            raise InputError(
                f"{in_the_way[0]} is in the way, and relkit did not write it. "
                "Move it, or choose another folder with --out."
            )

    def install(self, site: Mapping[str, Path], fingerprint: str) -> None:
        """Put a finished site in, and remove what only the previous one had.

        Parameters
        ----------
        site
            The file to copy to each address. Those that are in place already are not touched.
        fingerprint
            What `holds` will be asked for.

        Raises
        ------
        RunError
            If a file cannot be written or removed. The previous site is then whole.
        """
        new, old = sorted(site), self._manifest().files
        self.check(new)
        aside = self.folder / ASIDE
        shutil.rmtree(aside, ignore_errors=True)  # of a build that was killed
        try:
            with _naming(self.folder):
                aside.mkdir(parents=True)
            # Copying can fail on a full disk, so it is done before anything is replaced.
            changes = [self._change(name, site.get(name)) for name in sorted({*old, *new})]
            during = self._manifest_change(_Manifest("", sorted({*old, *new})))
            after = self._manifest_change(_Manifest(fingerprint, new))
            with _uninterrupted(), ExitStack() as undo:
                for change in filter(None, [during, *changes, after]):
                    with _naming(self.folder / change.name):
                        self._put(change.name, change.new)
                    undo.callback(self._put, change.name, change.old)
                undo.pop_all()
        finally:
            shutil.rmtree(aside, ignore_errors=True)

    def _change(self, name: str, source: Path | None) -> _Change | None:
        """Prepare to give an address the content of `source`, unless it has that already."""
        target = self.folder / name
        with _naming(target):
            old = target.read_bytes() if target.is_file() else None
            new = source.read_bytes() if source else None
            return None if new == old else _Change(name, self._aside(new), self._aside(old))

    def _manifest_change(self, manifest: _Manifest) -> _Change:
        path, content = self.folder / MANIFEST, json.dumps(manifest._asdict(), indent=0)
        with _naming(path):
            old = path.read_bytes() if path.is_file() else None
            return _Change(MANIFEST, self._aside(content.encode()), self._aside(old))

    def _aside(self, content: bytes | None) -> Path | None:
        if content is None:
            return None
        path = self.folder / ASIDE / secrets.token_hex(8)
        path.write_bytes(content)
        return path

    def _put(self, name: str, file: Path | None) -> None:
        """Move a file to an address, or with none, remove what is there."""
        if file is None:
            self._remove(name)
        else:
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            file.replace(self.folder / name)

    def _remove(self, name: str) -> None:
        (self.folder / name).unlink(missing_ok=True)
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):  # only an empty folder goes
                (self.folder / parent).rmdir()

    def _manifest(self) -> _Manifest:
        try:
            return _Manifest(**json.loads((self.folder / MANIFEST).read_bytes()))
        except (OSError, ValueError, TypeError):
            return _Manifest(fingerprint="", files=[])


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = " If it is open, close it and build again." * isinstance(error, PermissionError)
        raise RunError(
            f"{path} cannot be changed: {error.strerror or error}. The site is as it was.{advice}"
        ) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda received, frame: held.append(received))
        for number in signal.Signals
        if number.name in ENDING_SIGNALS
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
