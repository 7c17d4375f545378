"""Give the pages their ``{{ substitutions }}``, and read a page again when those change.

They come from a file and not from the settings, since any change to a setting would have Sphinx
read the whole book again.
"""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from relkit.site.stage import FROM_THE_RUN


def from_the_run(environment: BuildEnvironment) -> dict[str, Any]:
    """Return the ``substitutions``, the ``findings`` by address and the ``citation_tags``."""
    return json.loads(Path(environment.srcdir, FROM_THE_RUN).read_bytes())


def _substitute(app: Sphinx) -> None:
    myst = app.env.myst_config  # type: ignore[attr-defined]
    myst.substitutions = myst.substitutions | from_the_run(app.env)["substitutions"]


def _note_use(app: Sphinx, document: str, source: list[str]) -> None:
    if "{{" in source[0]:
        app.env.note_dependency(FROM_THE_RUN)


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    app.connect("builder-inited", _substitute, priority=600)  # after MyST has read its settings
    app.connect("source-read", _note_use)
