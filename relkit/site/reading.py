"""Which of the book's files a notebook read when it ran, and whether they are still the same.

A notebook's code does not tell: it may compute a paper's key or a file's name. So its kernel notes
each file as it is opened, with a digest of the content, in a *log* beside the executed notebook.
"""

import hashlib
import json
import os
import sys
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from relkit.sources import PACKAGE, PAPERS

LOG = "files-read.jsonl"
# In a log, this folder stands for that of relkit's own papers, wherever relkit is installed.
_OUR_PAPERS = Path("<papers>")


def start_of_kernel(root: Path) -> str:
    """Return the code with which a kernel starts to `watch` the book in `root`."""
    return f"from relkit.site.reading import watch; watch({os.fsencode(root)!r})"


def watch(book: bytes) -> None:
    """From now on, log each file of the book or of a paper that this process opens to read."""
    root, log = Path(os.fsdecode(book)).resolve(), Path(LOG).resolve()
    # Code has fingerprints of its own, and what the notebook wrote follows from its input.
    ignored = PACKAGE, Path(sys.prefix).resolve(), Path(sys.base_prefix).resolve(), log.parent
    ignored_folders = [each for each in ignored if not root.is_relative_to(each)]
    seen: set[str] = set()

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int) or arguments[2] & os.O_WRONLY:
            return
        name = os.path.abspath(os.fsdecode(arguments[0]))
        if name in seen:
            return
        seen.add(name)
        with suppress(ValueError):  # unless it is bytecode, which stands for its source
            name = source_from_cache(name)
        path = _within(Path(name), root, ignored_folders)
        if path is not None:
            line = json.dumps([str(path), _content(_located(path, root))])
            with log.open("a", encoding="utf-8") as file:
                print(line, file=file)

    log.write_text("")
    sys.addaudithook(note)


def files_read(executed: Path) -> list[str]:
    """Return the lines of an executed notebook's log, in a fixed order."""
    return sorted(set(executed.with_name(LOG).read_text(encoding="utf-8").splitlines()))


def is_current(executed: Path, root: Path) -> bool:
    """Tell whether a notebook has been executed, and each file that it read is as it was then."""
    try:
        logged = [json.loads(line) for line in files_read(executed)]
    except (OSError, ValueError):
        return False
    return executed.is_file() and all(
        _content(_located(Path(name), root)) == was for name, was in logged
    )


def _within(path: Path, root: Path, ignored: list[Path]) -> Path | None:
    """The name under which a file is logged, which is relative so that the book can be moved."""
    if path.is_relative_to(PAPERS):
        return _OUR_PAPERS / path.relative_to(PAPERS)
    is_input = path.is_relative_to(root) and not any(map(path.is_relative_to, ignored))
    return path.relative_to(root) if is_input else None


def _located(name: Path, root: Path) -> Path:
    is_ours = name.is_relative_to(_OUR_PAPERS)
    return PAPERS / name.relative_to(_OUR_PAPERS) if is_ours else root / name


def _content(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return ""
