"""``results.json`` and its CSV twins, collected from the chapters' records.

A *record* is what ``chapter.close()`` leaves in an executed notebook. An *item* is one entry of one
of its `LISTS`. The schema decides which of an item's fields are published, and in which order, so a
new field goes at the end of its definition there, and is optional.
"""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jsonschema

from relkit.audit.paper import Paper
from relkit.errors import RunError
from relkit.show.plain import plain_text
from relkit.show.tables import to_csv
from relkit.site.contents import Book
from relkit.site.fingerprints import library_versions

SCHEMA = Path(__file__).with_name("results.schema.json")
EXHIBITS = "tables", "figures"
JUDGED = "cells", "formulas", "claims", "findings"
LISTS = *EXHIBITS, *JUDGED
#: The fields that hold Markdown, which a CSV file has as plain text.
MARKDOWN_FIELDS = {
    *("name", "statement", "source", "scope", "boundary", "reason", "proof", "counter_example"),
    *("part_of", "size", "text", "revised", "withdrawn"),
}

Item = dict[str, Any]


def collect(book: Book, records: Mapping[str, Item]) -> dict[str, Any]:
    """Join the chapters' records into the content of ``results.json``, and validate it.

    Raises
    ------
    RunError
        If a chapter left part of its paper unjudged, or an item does not fit the schema.
    """
    for key, record in records.items():
        if (paper := record["paper"]) != (key if key in book.papers else None):
            raise RunError(
                f'{key}.ipynb must start with relkit.Chapter("{key}"), since a notebook and its '
                f"data folder share one name, and that folder must have a paper.toml. It opens "
                f"{paper or 'no paper'}."
            )
    if incomplete := [key for key, record in records.items() if record.get("unjudged")]:
        key = incomplete[0]
        raise RunError(
            f"{key}.ipynb gives no verdict on {', '.join(records[key]['unjudged'])}. "
            "A chapter must judge everything in its paper's data."
        )
    results: dict[str, Any] = {
        "format": 1,
        "book": {
            "title": book.title,
            "version": book.version,
            "address": book.address or None,
            "authors": book.authors,
            "licence": book.licence or None,
            "chapter_authors": {key: book.authors_of(key) for key in records if book.byline(key)},
        },
        "libraries": library_versions(),
        "papers": [_paper(paper) for paper in book.papers.values()],
        "parameters": {key: records[key]["parameters"] for key in book.papers},
    }
    for name in LISTS:
        results[name] = [
            _item(name, item, key, record["paper"])
            for key, record in records.items()
            for item in record[name]
        ]
    results = _plain(results)
    _validate(results)
    return results


def published(results: Mapping[str, Any]) -> dict[str, str]:
    """Map every id that can be cited to its address."""
    return {item["id"]: item["url"] for name in ("papers", *LISTS) for item in results[name]}


def anchor_of(item: Item) -> str:
    """Return the anchor of one of the results' items on its chapter's page."""
    return item["url"].partition("#")[2]


def result_files(results: Mapping[str, Any]) -> dict[str, bytes]:
    """Return ``results.json``, its schema, and a CSV file for each list of verdicts."""
    text = json.dumps(results, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    files = {"results.json": text.encode(), SCHEMA.name: SCHEMA.read_bytes()}
    for name in JUDGED:
        file = "results.csv" if name == "cells" else f"results-{name}.csv"
        files[file] = _csv(results[name], _fields(name))
    return files


def _paper(paper: Paper) -> Item:
    facts = "journal", "volume", "number", "pages", "year", "doi", "note"
    return {
        "id": paper.key,
        "title": paper.title,
        "authors": paper.authors,
        "short": paper.short,
        **{name: str(getattr(paper, name)) or None for name in facts},
        "url": f"notebooks/{paper.key}.html",
        "errata": f"errata/{paper.key}.html",
    }


def _item(name: str, item: Item, chapter: str, paper: str | None) -> Item:
    """Give a record's item its book-wide id and its address, and keep its published fields."""
    anchor = item.get("anchor", item["id"])
    whole = {"paper": paper, **item, "url": f"notebooks/{chapter}.html#{anchor}"}
    if name in EXHIBITS:
        whole["id"] = f"{chapter}.{anchor}"
    fields = _fields(name)
    return {field: whole[field] for field in fields if field in whole}


def _plain(value: Any) -> Any:
    """Turn tuples into lists and infinities into strings, as JSON needs."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


@cache
def _schema() -> dict[str, Any]:
    return json.loads(SCHEMA.read_text(encoding="utf-8"))


def _fields(name: str) -> list[str]:
    """The published fields of the items in one of the `LISTS`."""
    return list(_schema()["$defs"][name.removesuffix("s")]["properties"])


def _validate(results: dict[str, Any]) -> None:
    if error := next(jsonschema.Draft202012Validator(_schema()).iter_errors(results), None):
        match list(error.absolute_path):
            case [name, index, *fields] if name in LISTS:
                place = results[name][index].get("id", name)
                if fields:
                    place += f" ({fields[-1]})"
            case path:
                place = ".".join(map(str, ["results", *path]))
        raise RunError(f"{place} does not fit {SCHEMA.name}: {error.message}")
    if problem := next(_broken_ids(results), None):
        raise RunError(problem)


def _broken_ids(results: dict[str, Any]) -> Iterator[str]:
    items = [item for name in LISTS for item in results[name]]
    uses = Counter(item["id"] for item in items)
    yield from (f"The id {name} is used {n} times." for name, n in uses.items() if n > 1)
    for item in items:
        for name in JUDGED:
            for missing in sorted(set(item.get(name, [])) - uses.keys()):
                yield f"{item['id']} refers to {missing}, which no chapter records."


def _csv(items: list[Item], fields: list[str]) -> bytes:
    rows = ([_csv_field(field, item.get(field)) for field in fields] for item in items)
    # The byte-order mark tells spreadsheets that the Greek letters are UTF-8.
    return to_csv([fields, *rows]).encode("utf-8-sig")


def _csv_field(field: str, value: Any) -> str:
    if value and field in MARKDOWN_FIELDS:
        return plain_text(value)
    if isinstance(value, dict):
        return ";".join(f"{name}={setting}" for name, setting in value.items())
    if isinstance(value, list):
        return ";".join(value)
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value)
