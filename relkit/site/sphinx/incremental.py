"""Make a rendering after an edit give the same bytes as one from nothing.

Sphinx writes again only the documents that it read again. But one document shows things of others:
their titles in the sidebar, their labels, the classes and the references that they define. So we
compare those before and after the reading, and write every document if they differ. A link to a
heading depends on that page's headings alone, so a change to those writes only who links there.
"""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.search import js_index


class _Comparison:
    """What documents could show of one another before the reading."""

    def __init__(self) -> None:
        self.shared: list[Any] = []
        self.headings: dict[str, Any] = {}

    def remember(self, app: Sphinx, environment: BuildEnvironment, to_read: list[str]) -> None:
        self.shared, self.headings = _shared(environment), _headings(environment)

    def affected(self, app: Sphinx, environment: BuildEnvironment) -> list[str]:
        documents = sorted(environment.found_docs)
        if _shared(environment) != self.shared:
            return documents
        headings = _headings(environment)
        changed = {name for name in documents if headings[name] != self.headings.get(name)}
        links = {name: environment.metadata[name].get("linked_headings", []) for name in documents}
        return [name for name in documents if changed.intersection(links[name])]


def _shared(environment: BuildEnvironment) -> list[Any]:
    domains = environment.domaindata
    return [
        {name: title.pformat() for name, title in environment.titles.items()},
        {name: list(files) for name, files in environment.toctree_includes.items()},
        [dict(domains["std"][kind]) for kind in ("labels", "anonlabels", "objects")],
        [dict(domains[name]["objects"]) for name in ("py", "math")],
        [
            (each.key, each.citation_id, each.bibliography_key)
            for each in domains["cite"]["citations"]
        ],
    ]


def _headings(environment: BuildEnvironment) -> dict[str, Any]:
    """Each document's headings by their anchors. MyST puts a line number first, which we drop."""
    return {
        name: {
            slug: heading[1:]
            for slug, heading in environment.metadata[name].get("myst_slugs", {}).items()
        }
        for name in environment.found_docs
    }


def _note_links(app: Sphinx, document: nodes.document) -> None:
    links = document.findall(addnodes.pending_xref)
    targets = {link["reftarget"] for link in links if link.get("reftargetid")}
    app.env.metadata[app.env.docname]["linked_headings"] = sorted(targets)


def _tidy_search_index(app: Sphinx, failure: Exception | None) -> None:
    """Drop the words that no page has any more, and the entries of the index that we do not have.

    Sphinx keeps the first, and forgets the second, when it updates an earlier search index.
    """
    file = Path(app.outdir, "searchindex.js")
    if failure or not file.is_file():
        return
    index = js_index.loads(file.read_text(encoding="utf-8"))
    for kind in "terms", "titleterms":
        index[kind] = {word: pages for word, pages in index[kind].items() if pages != []}
    file.write_text(js_index.dumps(index | {"indexentries": {}}), encoding="utf-8")


def _remove_late_stylesheet(app: Sphinx) -> None:
    """MyST-NB copies its stylesheet last, and only a later rendering would link to its checksum."""
    for stylesheet in Path(app.outdir, "_static").glob("mystnb.*.css"):
        stylesheet.unlink()


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    comparison = _Comparison()
    app.connect("builder-inited", _remove_late_stylesheet)
    app.connect("env-before-read-docs", comparison.remember)
    app.connect("doctree-read", _note_links)
    app.connect("env-updated", comparison.affected, priority=900)  # after citations are resolved
    app.connect("build-finished", _tidy_search_index)
