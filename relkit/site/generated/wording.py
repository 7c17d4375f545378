"""The words in which the generated pages speak of what ``results.json`` holds."""

from typing import NamedTuple

from relkit.audit import claims


class Words(NamedTuple):
    """A name as the head of a narrow column, and in full."""

    short: str
    full: str


ITEMS = {"cells": "Printed numbers", "formulas": "Formulas", "claims": "Claims"}
VERDICTS = {
    "cells": {
        "match": Words("match", "Match"),
        "close": Words("close", "Close"),
        "differs": Words("differ", "Differ"),
    },
    "formulas": {
        "right": Words("right", "Right"),
        "wrong": Words("wrong", "Wrong"),
        "uncertain": Words("uncertain", "Wrong as read, but our copy may be at fault"),
        "unreadable": Words("unreadable", "Unreadable in our copy"),
    },
    "claims": {
        "holds": Words("hold", "Hold"),
        "partly": Words("in part", "Hold in part"),
        "fails": Words("fail", "Fail"),
    },
}
OF_A_CLAIM = {"holds": "holds", "partly": "holds only in part", "fails": "fails"}
AGAINST_THE_PAPER = "differs", "wrong", "fails"
BASES = {
    "proved": Words("proof", claims.BASES["proved"]),
    "proved-on-range": Words("proof on a range", claims.BASES["proved-on-range"]),
    "tested": Words("test", claims.BASES["tested"]),
}
CAUSES = {"found": "Cause found", "none": "Unexplained"}


def in_full(*vocabularies: dict[str, Words]) -> dict[str, str]:
    """Return the full name of each term in some of the tables above."""
    return {term: words.full for each in vocabularies for term, words in each.items()}
