"""An *edition*: the title, authors, version, licence and address under which a book is cited.

All of it comes from the book's ``_config.yml``.
"""

import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from relkit.errors import InputError, located, quote
from relkit.sources import Sources, find_sources, packaged_sources

#: The settings that every book needs, each with an example.
REQUIRED = {
    "title": "A paper, reproduced",
    "author": "Your Name",
    "copyright": '"2026"',
    "version": '"1.0"',
}
#: The other settings that relkit reads. Those that it does not know are left to Jupyter Book.
OPTIONAL = (
    *("licence", "license", "citation_key", "provenance", "chapter_authors", "closing_chapter"),
    *("pdf_pages", "glossary", "bibtex_bibfiles", "html", "repository"),
)


@dataclass(frozen=True)
class Edition:
    """A book's sources, and the content of its ``_config.yml``."""

    sources: Sources
    config: dict[str, Any]

    @property
    def title(self) -> str:
        """The book's title."""
        return self._text("title")

    @property
    def authors(self) -> list[str]:
        """Whom a citation of the book names."""
        return _names(self.config["author"])

    @property
    def author(self) -> str:
        """The `authors` as running text."""
        return _listed(self.authors)

    def authors_of(self, chapter: str) -> list[str]:
        """Return the authors that a chapter names, or else the book's."""
        named = (self.config.get("chapter_authors") or {}).get(chapter)
        return _names(named) if named else self.authors

    def author_of(self, chapter: str) -> str:
        """Return `authors_of` a chapter as running text."""
        return _listed(self.authors_of(chapter))

    @property
    def year(self) -> str:
        """The year in a citation of the book."""
        return self._text("copyright")

    @property
    def version(self) -> str:
        """The version that a citation names."""
        return self._text("version")

    @property
    def licence(self) -> str:
        """The terms on which the book may be used, or nothing if it names none."""
        return (self._text("licence") or self._text("license")).rstrip(".")

    @property
    def id(self) -> str:
        """The start of the key of each BibTeX entry that cites the book."""
        plain = unicodedata.normalize("NFKD", self.title).encode("ascii", "ignore").decode()
        words = re.findall("[a-z0-9]+", plain.lower())
        return self._text("citation_key") or "-".join(words[:4]) or "book"

    @property
    def provenance(self) -> str:
        """A sentence on the copies of the papers from which the authors worked, or nothing."""
        return self._text("provenance")

    @property
    def address(self) -> str:
        """The site's address with a closing slash, or nothing while it has none."""
        address = str((self.config.get("html") or {}).get("baseurl") or "")
        return address and address.rstrip("/") + "/"

    @property
    def repository(self) -> str:
        """The repository's address, or nothing while it has none."""
        address = str((self.config.get("repository") or {}).get("url") or "")
        return address.rstrip("/").removesuffix(".git")

    def _text(self, setting: str) -> str:
        return " ".join(str(self.config.get(setting) or "").split())


def edition_of(chapter: str) -> Edition:
    """Return the edition of the current book if that has the chapter, and else of relkit's own."""
    current, packaged = find_sources(), packaged_sources()
    is_packaged = packaged.notebook(chapter).is_file() and not current.notebook(chapter).is_file()
    return read_edition(packaged if is_packaged else current)


def read_edition(sources: Sources) -> Edition:
    """Read a book's settings.

    Raises
    ------
    InputError
        If one is missing or cannot be used. The message says what to write.
    """
    edition = Edition(sources, read_yaml(sources.config, REQUIRED))
    with located(str(sources.config)):
        _check_kinds(edition.config)
        _check_spelling(edition.config)
        _check_values(edition)
    return edition


def read_yaml(path: Path, required: dict[str, str]) -> dict[str, Any]:
    """Read a file of settings. `required` has an example of each that must be there."""
    try:
        content = yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: {error.problem}. Indent with spaces, close each bracket, and put "
            "quotes around any text that has a colon or starts with a sign."
        ) from None
    except (ValueError, yaml.YAMLError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{path}: {reason}. Check its dates, and save it as UTF-8.") from None
    for key, example in required.items():
        if not isinstance(content, dict) or content.get(key) in (None, "", []):
            raise InputError(
                f"{path}: the entry '{key}' is missing. Add a line such as: {key}: {example}"
            )
    return content


def _check_kinds(config: dict[str, Any]) -> None:
    for key in "title", "copyright", "version", "licence", "license", "citation_key", "provenance":
        # YAML reads the version 1.10 as the number 1.1.
        if isinstance(config.get(key), float | bool | list | dict):
            example = REQUIRED.get(key, "…").strip('"')
            raise InputError(f'{key} must be text in quotes, as in: {key}: "{example}"')
    for key, example in (
        ("html", "baseurl: https://…"),
        ("repository", "url: https://…"),
        ("chapter_authors", "KEY: [Your Name]"),
    ):
        if not isinstance(config.get(key) or {}, dict):
            raise InputError(f"{key} must have indented lines under it, such as: {example}")


def _check_spelling(config: dict[str, Any]) -> None:
    """Refuse a setting that is nearly one of ours, or out of place: it would do nothing."""
    nested = {"html": "baseurl", "repository": "url"}
    for section, setting in nested.items():
        if setting in config:
            raise InputError(f"'{setting}' belongs under '{section}:', indented by two spaces.")
    places = [(config, [*REQUIRED, *OPTIONAL])]
    places += [(config.get(section) or {}, [setting]) for section, setting in nested.items()]
    for settings, known in places:
        for name in map(str, settings):
            if name not in known and (near := get_close_matches(name.lower(), known, cutoff=0.85)):
                raise InputError(f"there is no setting {quote(name)}. Write {quote(near[0])}.")


def _check_values(edition: Edition) -> None:
    by_chapter = edition.config.get("chapter_authors") or {}
    lists = {f"chapter_authors.{key}": names for key, names in by_chapter.items()}
    for setting, value in ({"author": edition.config["author"]} | lists).items():
        names = value if isinstance(value, list) else [value]
        if not names or not all(isinstance(name, str) and name.strip() for name in names):
            raise InputError(f"{setting} must be a name, or a list such as [A. One, B. Two].")
    if not re.fullmatch(r"\w[\w-]*", edition.id, re.ASCII):
        raise InputError(
            f"citation_key {quote(edition.id)} may have only letters, digits and hyphens."
        )
    addresses = {"html.baseurl": edition.address, "repository.url": edition.repository}
    for setting, address in addresses.items():
        if address and not address.startswith(("https://", "http://")):
            raise InputError(f"{setting} must start with https://.")


def _names(value: str | list[str]) -> list[str]:
    return [" ".join(name.split()) for name in (value if isinstance(value, list) else [value])]


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
