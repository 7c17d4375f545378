"""What a cell shows.

Each output is HTML with a *role* in its metadata, such as ``finding``, by which the site and the
reports know it. A *live* output is drawn at once, and again when more is known: the top of a
notebook shows what later cells find, and a table follows a model that is changed after it.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from IPython.display import display

from relkit.show.alternatives import bundle

RECORD = "application/vnd.relkit.record+json"

Role = Literal[
    "style",
    "quotes",
    "rerun",
    "opening",
    "exhibit",
    "finding",
    "claim",
    "formulas",
    "scenario",
    "prose",
]
Draw = Callable[[], str]


@dataclass
class _Live:
    handle: Any
    role: Role
    draw: Draw
    html: str


class Outputs:
    """Shows HTML below the running cell."""

    def __init__(self) -> None:
        self._live: list[_Live] = []
        self._abreast: list[Draw] | None = None

    def show(self, role: Role, html: str) -> None:
        """Show something that will not change."""
        if self._abreast is None:
            display(bundle(html), **_options(role))
        else:
            self._abreast.append(lambda: html)

    def show_live(self, role: Role, draw: Draw) -> None:
        """Show what `draw` gives now, and keep it for `redraw`."""
        if self._abreast is not None:
            self._abreast.append(draw)
            return
        html = draw()
        handle = display(bundle(html), **_options(role), display_id=True)
        self._live.append(_Live(handle, role, draw, html))

    @contextmanager
    def abreast(self) -> Iterator[None]:
        """Gather what is shown in a ``with`` block into one output of two columns."""
        gathered: list[Draw] = []
        self._abreast = gathered
        try:
            yield
        finally:
            self._abreast = None
        self.show_live(
            "exhibit",
            lambda: f'<div class="rk-abreast">{"".join(draw() for draw in gathered)}</div>',
        )

    def redraw(self, *roles: Role) -> None:
        """Bring the live outputs up to date: all, or those with these roles."""
        for live in self._live:
            if (live.role in roles or not roles) and (html := live.draw()) != live.html:
                live.html = html
                if live.handle is not None:  # there is none outside Jupyter
                    live.handle.update(bundle(html), **_options(live.role))

    def numbers(self, values: list[float | str]) -> None:
        """Emit results that the prose beside the running cell states. Nothing is seen."""
        display({"text/plain": ""}, metadata={"relkit": {"numbers": values}}, raw=True)

    def emit(self, record: Mapping[str, Any]) -> None:
        """Emit the record. Nothing is seen."""
        display({RECORD: record, "text/plain": ""}, raw=True)


def _options(role: Role) -> dict[str, Any]:
    return {"metadata": {"relkit": {"role": role}}, "raw": True}
