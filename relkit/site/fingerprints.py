"""Fingerprints: digests of all that a step of the build depends on.

A step whose fingerprint is unchanged need not be done again. Only names and contents count, never
the time at which a file was written.

=================  ===========================================================================
A notebook         Its own text and data folder, relkit without its `PUBLISHERS`, and the
                   libraries behind the numbers
Its execution      The notebook, and each other file of the book that it read as it ran
The run            Every execution, the settings, all of relkit, and the pages' libraries
The site           The run, and everything in ``book/``
=================  ===========================================================================
"""

import hashlib
import json
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from relkit.site.reading import files_read
from relkit.sources import PACKAGE, PAPERS, Sources

NUMBER_LIBRARIES = (
    "jupyter-book",
    "math-core",
    "matplotlib",
    "mpmath",
    "numpy",
    "pandas",
    "papermill",
    "pygraphviz",
    "python-flint",
    "relkit-book",
    "scipy",
    "sympy",
)
PAGE_LIBRARIES = (
    "docutils",
    "fonttools",
    "myst-nb",
    "myst-parser",
    "pydata-sphinx-theme",
    "pygments",
    "sphinx",
    "sphinx-book-theme",
    "sphinxcontrib-bibtex",
    "typst",
)
# The folders of relkit that only publish what notebooks have computed.
PUBLISHERS = "site", "cli", "runner", "reports", "starter"
# The exceptions in them, which decide how a notebook is run.
EXECUTORS = "runner/execute.py", "runner/kernels.py", "site/reading.py"
_CALLS_A_PUBLISHER = re.compile(
    r"relkit(\.| import .*\b)(site|cli|runner|reports|starter)\b|!\s*relkit|subprocess"
)
_DIGEST_LENGTH = 20


def library_versions() -> dict[str, str]:
    """Return the versions of Python and of the libraries behind the numbers and pictures."""
    return {"python": platform.python_version()} | _versions(NUMBER_LIBRARIES)


def of_notebooks(sources: Sources, keys: Iterable[str]) -> dict[str, str]:
    """Return the fingerprint of each chapter's notebook."""
    executors = [PACKAGE / name for name in EXECUTORS]
    engines = digest([_of_code(without=PUBLISHERS), _of_files(PACKAGE, executors)])
    everything, folders = _of_code(), sources.data_folders()
    digests = {}
    for key in keys:
        notebook = sources.notebook(key)
        code = _code_in(notebook)
        # What another process reads cannot be watched, and a list of papers is not a file.
        uses_all = _CALLS_A_PUBLISHER.search(code)
        sees_all = uses_all or "paper_keys" in code or key not in folders
        data = folders.values() if sees_all else [folders[key]]
        parts = [_of_files(folder.parent, files_under(folder)) for folder in data]
        digests[key] = digest([notebook.read_bytes(), *parts, everything if uses_all else engines])
    return digests


def of_execution(executed: Path) -> str:
    """Return the fingerprint of an executed notebook, whose folder is named by its source's."""
    return digest([executed.parent.name, *files_read(executed)])


def of_publisher() -> str:
    """Return the fingerprint of all of relkit, and of the libraries behind the pages."""
    return digest([_of_code(), str(_versions(PAGE_LIBRARIES))])


def of_run(sources: Sources, executed: Iterable[Path]) -> str:
    """Return the fingerprint of what is generated from these executed notebooks."""
    notebooks = map(of_execution, executed)
    return digest(
        [sources.config.read_bytes(), sources.toc.read_bytes(), of_publisher(), *notebooks]
    )


def of_site(sources: Sources, run: str) -> str:
    """Return the fingerprint of the whole site, given that of its run."""
    return digest([_of_files(sources.pages, files_under(sources.pages)), run])


def digest(parts: Iterable[str | bytes]) -> str:
    """Return a short digest of a sequence of texts."""
    whole = hashlib.sha256()
    for part in parts:
        whole.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return whole.hexdigest()[:_DIGEST_LENGTH]


def files_under(folder: Path) -> list[Path]:
    """List a folder's files in a fixed order, without bytecode and editors' hidden files."""

    def is_hidden(path: Path) -> bool:
        return any(part.startswith((".", "__pycache__")) for part in path.relative_to(folder).parts)

    return sorted(path for path in folder.rglob("*") if path.is_file() and not is_hidden(path))


@cache
def _versions(libraries: tuple[str, ...]) -> dict[str, str]:
    installed = {}
    for name in libraries:
        with suppress(PackageNotFoundError):  # an extra
            installed[name] = version(name)
    return installed


def _of_code(without: Iterable[str] = ()) -> str:
    """Digest relkit's own files but for some folders, and the libraries behind the numbers."""
    left_out = [PAPERS, PACKAGE / "_book", *(PACKAGE / name for name in without)]
    code = [path for path in files_under(PACKAGE) if not any(map(path.is_relative_to, left_out))]
    return digest([str(library_versions()), _of_files(PACKAGE, code)])


def _of_files(folder: Path, files: Iterable[Path]) -> str:
    """Digest the names and contents of some files under a folder."""
    parts: list[str | bytes] = []
    for path in files:
        parts += [path.relative_to(folder).as_posix(), path.read_bytes()]
    return digest(parts)


def _code_in(notebook: Path) -> str:
    """The notebook's code, without the cell that installs relkit, which does nothing in a build."""
    try:
        return "\n".join(
            "".join(cell["source"])
            for cell in json.loads(notebook.read_bytes())["cells"]
            if cell["cell_type"] == "code" and "install" not in cell["metadata"].get("tags", ())
        )
    except (ValueError, KeyError, TypeError, AttributeError):
        return ""  # running it will say what is wrong
