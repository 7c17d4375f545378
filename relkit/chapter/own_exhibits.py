"""Tables and figures of our own, at the published values or for the reader's model.

Their content is fixed, or is a function of a model. Only a function can follow the reader. It is
the author's code, written for the published model, so any error with another model is shown in its
place and the notebook goes on.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import pandas as pd

from relkit.chapter.record import Exhibit, Record
from relkit.chapter.rerun import Rerun
from relkit.errors import Unsupported
from relkit.show import markup, plots, scenario, tables
from relkit.solve.model import Model

Content = TypeVar("Content")
OfModel: TypeAlias = Content | Callable[[Model], Content]

YOURS_AND_PUBLISHED = "The faint lines are at the published values."


def at_published(content: OfModel[Content], model: Model | None) -> Any:
    """The content, computed from the published model if it is a function."""
    if not callable(content):
        return content
    if model is None:
        raise Unsupported("a function of a model needs one; call start(globals(), published) first")
    return content(model)


def frame_for_reader(
    content: OfModel[pd.DataFrame],
    published: pd.DataFrame,
    rerun: Rerun,
    digits: int,
    exhibit: Exhibit,
    record: Record,
) -> str:
    """A table's body and note for a reader who has changed something."""
    as_published = tables.frame_table(published, digits, exhibit.caption or "Table")
    if not callable(content):
        return scenario.stays_published() + as_published
    try:
        yours = content(rerun.yours)
    except Exception as error:
        return _instead("This table", error, as_published)
    is_alike = yours.shape == published.shape and yours.columns.equals(published.columns)
    before = published if is_alike and yours.index.equals(published.index) else None
    body = tables.frame_table(yours, digits, exhibit.caption or "Table", before)
    if before is None:
        body += markup.fold(scenario.STAYS_PUBLISHED, as_published)
    words = scenario.YOURS_IN_BOLD if before is not None else "This is for your scenario."
    if exhibit.id:
        words += " " + record.add_download(f"scenario-{exhibit.anchor}", tables.frame_csv(yours))
    return body + markup.note(words)


def figure_for_reader(
    for_reader: Callable[[Rerun], str] | None, as_published: Callable[[], str], rerun: Rerun
) -> str:
    """A figure's picture for a reader who has changed something."""
    if for_reader is None:
        return scenario.stays_published() + as_published()
    try:
        return for_reader(rerun) + markup.note(f"This is your scenario. {YOURS_AND_PUBLISHED}")
    except Exception as error:
        return _instead("This figure", error, as_published())


def curves_of(content: OfModel[plots.Curves], model: Model) -> plots.Curves:
    """Curves for a reader's model, if any point of them can be drawn."""
    return plots.drawable(at_published(content, model))


def _instead(name: str, error: Exception, as_published: str) -> str:
    return scenario.cannot_follow(name, error) + markup.fold(scenario.STAYS_PUBLISHED, as_published)
