"""How to cite a rerun, and how to repeat it."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import tomli_w

from relkit.audit.paper import Paper
from relkit.chapter.rerun import Rerun, description, exact_changes
from relkit.edition import Edition
from relkit.model.expression import plain_number, to_fraction
from relkit.model.writer import model_text
from relkit.shell import command_line
from relkit.show import markup
from relkit.show.bibtex import misc_entry, paper_entry

DIGEST_LENGTH = 10


@dataclass(frozen=True)
class Citation:
    """A `rerun` of the chapter `key` of an `edition`, which may be about a `paper`."""

    key: str
    title: str
    edition: Edition
    rerun: Rerun
    paper: Paper | None = None

    @cached_property
    def digest(self) -> str:
        """A few letters that differ between any two models or settings, however they were given."""
        lines = "\n".join(sorted(description(self.rerun.yours)))
        return hashlib.sha256(lines.encode()).hexdigest()[:DIGEST_LENGTH]

    @property
    def text(self) -> str:
        """The citation, in plain text."""
        edition = self.edition
        of_paper = f" The paper: {self.paper.citation}" if self.paper else ""
        address = f" {self._address}" if self._address else ""
        return (
            f"{edition.author_of(self.key)} ({edition.year}). {self._name}. {self._note}."
            f"{address}{of_paper}"
        )

    @property
    def bibtex(self) -> str:
        """An entry for the rerun, and one for the paper."""
        entry = misc_entry(
            f"{self.edition.id}-{self.key}-rerun-{self.digest}",
            authors=self.edition.authors_of(self.key),
            title=self._name,
            year=self.edition.year,
            address=self._address,
            note=self._note,
        )
        return "\n".join([entry, *([paper_entry(self.paper)] if self.paper else [])])

    @property
    def command(self) -> str:
        """The command that gives the same numbers, in a folder that holds the `files`."""
        words = ["relkit", "run", self.key]
        for name, value in self._choices.items():
            words += [f"--{name}", value]
        for name, value in self._settings.items():
            words += ["-p", f"{name}={value}"]
        return command_line(words)

    @cached_property
    def files(self) -> dict[str, str]:
        """The BibTeX file, the scenario file and any model of the reader's own, by name."""
        settings = self._choices | self._settings
        if not settings:  # a scenario file may not be empty
            free = {n: each for n, each in self.rerun.yours.parameters.items() if not each.follows}
            settings = {name: plain_number(each.value) for name, each in free.items()}
        scenario = {n: x if n in self._choices else _as_number(x) for n, x in settings.items()}
        files = {
            f"{self.key}.bib": self.bibtex,
            f"{self.key}-scenario.toml": tomli_w.dumps(scenario),
        }
        if self.rerun.model_text:
            files[self._choices["model"]] = self.rerun.model_text
        elif "model" in self._choices:
            files[self._choices["model"]] = model_text(self.rerun.yours)
        return files

    def html(self) -> str:
        """The text, the BibTeX and the command, with a link to each of the `files`."""
        links = (
            markup.download(name, text, markup.text(name)) for name, text in self.files.items()
        )
        beside = " Save the model file below, and run this beside it." * ("model" in self._choices)
        return (
            f"<p>{markup.text(self.text)}</p><pre>{markup.text(self.bibtex)}</pre>"
            f"<p>This command gives the same numbers again.{beside}</p>"
            f"<pre>{markup.text(self.command)}</pre>{markup.note(' '.join(links))}"
        )

    @property
    def _choices(self) -> dict[str, str]:
        """The model's file and the variant, where the rerun needs them."""
        rerun = self.rerun
        has_file = rerun.model_text or rerun.before_settings is None
        choices = {"model": model_file(self.key) if has_file else ""}
        choices["variant"] = rerun.variant if rerun.before_settings else ""
        return {name: value for name, value in choices.items() if value}

    @property
    def _settings(self) -> dict[str, str]:
        before = self.rerun.before_settings
        return exact_changes(before, self.rerun.yours) if before else {}

    @property
    def _name(self) -> str:
        return f"A rerun of “{self.title}”"

    @property
    def _note(self) -> str:
        rerun = self.rerun
        changes = [f"the variant {rerun.variant}"] if rerun.variant else []
        if "model" in self._choices and rerun.edits:
            changes.append("a changed model")
        for name, value in rerun.changed.items():
            exact = rerun.yours.values.get(name, value)
            changes.append(f"{name} = {exact if isinstance(exact, str) else plain_number(exact)}")
        return (
            f"{self.edition.title}, version {self.edition.version}, with "
            f"{', '.join(changes) or 'the published values'}. Digest {self.digest}"
        )

    @property
    def _address(self) -> str:
        return self.edition.address and f"{self.edition.address}notebooks/{self.key}.html"


def model_file(key: str) -> str:
    """The name under which a reader's own model goes with a rerun."""
    return f"{key}-model.toml"


def _as_number(text: str) -> Any:
    """A float where that loses nothing, and otherwise the text, as for 1/3."""
    try:
        return float(text) if to_fraction(float(text)) == to_fraction(text) else text
    except ValueError:
        return text
