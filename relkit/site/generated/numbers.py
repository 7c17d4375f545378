"""The index with which the site's search finds a number. ``only-search.js`` reads it.

A *cell* is a number that a paper prints in a table, and is listed with our value, its verdict and
its findings. An *item* is a table, figure, formula, claim or finding, and is listed with the other
numbers that it shows.
"""

import json
import re
from collections.abc import Iterator

from relkit.chapter.findings import CONFIDENCES
from relkit.show.plain import plain_text
from relkit.site.citations import item_title
from relkit.site.generated.parts import Parts
from relkit.site.results import EXHIBITS, Item, anchor_of

#: A script and not JSON, since a page that was opened as a file may not fetch its neighbours.
INDEX = "search-numbers.js"

_TAG = re.compile(r"<[^>]*>")
_NUMBER = re.compile(r"(?<![\w.])[-−]?(?:\d+\.\d+(?:e[-−+]?\d+)?|\d{3,})(?!\w|\.\d)")
_THOUSANDS_MARK = re.compile(r"(?<=\d),(?=\d{3}\b)")


def number_index(parts: Parts) -> str:
    """Return the script that hands the index to the search page."""
    results = parts.results
    index = {
        "papers": {key: paper.short for key, paper in parts.book.papers.items()},
        "cells": [_cell(cell, parts) for cell in results["cells"]],
        "items": list(_items(parts)),
        "findings": {each["id"]: _finding(each) for each in results["findings"]},
    }
    return f"window.numberIndex = {json.dumps(index, separators=(',', ':'))};\n"


def _cell(cell: Item, parts: Parts) -> Item:
    table = parts.verdicts.by_id[f"{cell['paper']}.{cell['table']}"]
    fields = "paper", "row", "column", "printed", "recomputed", "verdict", "findings", "url"
    return {field: cell[field] for field in fields} | {"name": table["name"]}


def _finding(finding: Item) -> Item:
    facts = {field: finding.get(field) for field in ("title", "url", "explained", "withdrawn")}
    return facts | {"confidence": CONFIDENCES[finding["confidence"]].lower()}


def _items(parts: Parts) -> Iterator[Item]:
    checked = {(cell["paper"], cell["table"]) for cell in parts.results["cells"]}
    for kind in "findings", "claims", "formulas", *EXHIBITS:
        for item in parts.results[kind]:
            recorded = parts.recorded(item)
            has_cells = (item["paper"], anchor_of(item)) in checked
            shown = "" if has_cells else _TAG.sub(" ", recorded.get("html", ""))
            text = _THOUSANDS_MARK.sub("", f"{item.get('title', '')} {shown}")
            if not has_cells:
                text += f" {recorded.get('csv', '')}"
            yield {
                "paper": item["paper"],
                "name": plain_text(item.get("name", "")),
                "title": item_title(item, parts.subject_of(item)),
                "numbers": list(dict.fromkeys(_NUMBER.findall(text))),
                "url": item["url"],
            }
