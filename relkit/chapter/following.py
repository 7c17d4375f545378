"""Following the reader: their model as the notebook now has it, and outputs that keep up with it.

A reader may run the parameters cell again and skip the cell after it, or assign a new model to
``yours`` or ``model`` half-way down. So before anything is shown, the notebook's variables are
looked at again.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, MutableMapping
from typing import Any, TypeVar

from relkit.chapter.parameters import MODEL, passes, read_rerun
from relkit.chapter.rerun import Rerun, long_run_measures
from relkit.solve.model import Model

YOURS = "yours"

Result = TypeVar("Result")


class Reader:
    """The reader of a notebook whose variables are in `namespace`.

    Attributes
    ----------
    rerun : Rerun
        Their model when we last looked, beside the `published` one.
    measures : dict
        Its long-run measures.
    """

    def __init__(self, namespace: MutableMapping[str, Any], published: Model) -> None:
        self._namespace, self._published = namespace, published
        self._edits: Mapping[str, Any] | str | None = None
        self._seen: list[Any] = []
        self._passes = 0
        self._unedited = read_rerun(namespace, published)
        self._take(self._unedited)

    def edit(self, edits: Mapping[str, Any] | str | None) -> None:
        """Change the model that the parameters cell gives. Earlier edits are dropped."""
        self._take(self._unedited.edited(edits))
        self._edits = edits

    def has_moved(self) -> bool:
        """Take up what the reader has done since we last looked, and tell if there was anything."""
        assigned = [self._namespace.get(name) for name in (YOURS, MODEL)]
        new = [
            model
            for model, seen in zip(assigned, self._seen, strict=True)
            if isinstance(model, Model) and model is not seen and model is not self.rerun.yours
        ]
        if passes(self._namespace, self._published) != self._passes:
            self._unedited = read_rerun(self._namespace, self._published)
            self.edit(self._edits)
        elif new:
            self._unedited, self._edits = Rerun(self._published, new[0]), None
            self._take(self._unedited)
        else:
            self._seen = assigned
            return False
        return True

    def _take(self, rerun: Rerun) -> None:
        self.measures = long_run_measures(rerun.yours)
        self.rerun = rerun
        if isinstance(self._namespace.get(YOURS), Model):
            self._namespace[YOURS] = rerun.yours
        self._seen = [self._namespace.get(name) for name in (YOURS, MODEL)]
        self._passes = passes(self._namespace, self._published)


def once_for_each(compute: Callable[[Rerun], Result]) -> Callable[[Rerun], Result]:
    """A function of a rerun that keeps its last result, so that redrawing costs nothing."""
    last: list[tuple[Rerun, Result]] = []

    def kept(rerun: Rerun) -> Result:
        if not last or last[0][0] is not rerun:
            last[:] = [(rerun, compute(rerun))]
        return last[0][1]

    return kept
