"""The folder that ``relkit new NAME --book`` writes: a book with one small worked paper.

Its files are those of ``new_book/``, and its model is the one that ``relkit new`` gives alone.
"""

import json
import re
from dataclasses import dataclass
from datetime import date
from importlib.metadata import distribution
from pathlib import Path
from string import Template
from urllib.parse import urlsplit
from urllib.request import url2pathname

from relkit.shell import command_line
from relkit.starter import HERE, write_new

FILES = HERE / "new_book"
#: The files that are kept under other names, so that they do not act on relkit's own repository.
RENAMED = {"gitignore": ".gitignore", "workflow.yml": ".github/workflows/book.yml"}
#: The files with ``$names`` to fill in.
TEMPLATES = "_config.yml", "README.md", "environment.yml", "requirements.txt"
WHEELS = "vendor"


@dataclass(frozen=True)
class Requirement:
    """How another machine gets this relkit, which is in no registry.

    Attributes
    ----------
    line
        What ``requirements.txt`` says.
    wheel
        The wheel from which relkit was installed, which is copied into the book.
    advice
        What the user must do if the line names a wheel that could not be copied.
    """

    line: str
    wheel: Path | None = None
    advice: str = ""


def scaffold_book(folder: Path, requirement: Requirement) -> list[Path]:
    """Write a book into a folder, and return the paths of its files.

    Raises
    ------
    InputError
        If any of the files is already there. Nothing is written then.
    """
    words = " ".join(re.split(r"[\s_-]+", folder.resolve().name)).strip() or "book"
    title = words[0].upper() + words[1:]
    values = {
        "heading": title,
        "title": json.dumps(title, ensure_ascii=False),  # which is YAML too
        "name": "-".join([*re.findall("[a-z0-9]+", words.lower()), "env"]),
        "year": date.today().year,
        "relkit": requirement.line,
    }
    files: dict[str, str | bytes] = {}
    for path in sorted(filter(Path.is_file, FILES.rglob("*"))):
        name, text = path.relative_to(FILES).as_posix(), path.read_text(encoding="utf-8")
        if "/." not in f"/{name}":  # what an editor left behind
            filled = Template(text).substitute(values) if name in TEMPLATES else text
            files[RENAMED.get(name, name)] = filled
    files["papers/example/model.toml"] = (HERE / "model.toml").read_bytes()
    if requirement.wheel:
        files[f"{WHEELS}/{requirement.wheel.name}"] = requirement.wheel.read_bytes()
    return write_new(folder, dict(sorted(files.items())))


def this_relkit() -> Requirement:
    """Return the requirement that follows from the installer's record of where relkit came from."""
    installed = distribution("relkit-book")
    origin = json.loads(installed.read_text("direct_url.json") or "{}")
    url = urlsplit(origin.get("url", "file:"))
    if url.scheme != "file":
        address = url.geturl()
        if control := origin.get("vcs_info"):
            address = f"{control['vcs']}+{address}@{control['commit_id']}"
        return Requirement(f"relkit-book[pdf] @ {address}")
    path, wheel = Path(url2pathname(url.path)), f"relkit_book-{installed.version}-py3-none-any.whl"
    line = f"./{WHEELS}/{wheel}[pdf]"
    if path.name == wheel and path.is_file():
        return Requirement(line, wheel=path)
    source = path if url.path and path.is_dir() else "RELKIT-FOLDER"
    command = command_line(["pip", "wheel", "--no-deps", "--wheel-dir", WHEELS, source])
    advice = f"Before you publish, give the book a copy of relkit. In its folder, run: {command}"
    return Requirement(line, advice=advice)
