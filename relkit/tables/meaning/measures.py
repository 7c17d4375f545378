"""Measures that a table names although the model's file does not define them.

A heading may be a call such as ``derivative(mtsf, mu)``, or a name that the manual gives to one,
such as "interval availability". Each is added to the model before the table is read.
"""

import re
from collections.abc import Iterable
from contextlib import suppress

from relkit.errors import InputError
from relkit.solve.model import Model
from relkit.tables.markup import without_markup
from relkit.tables.meaning.phrases import read_phrase
from relkit.tables.names import CALL, MANUAL_NAMES, Vocabulary, key_of

_MOST_CALLS = 50
_A_SLOPE = re.compile(r"(?i:sensitivit|derivative)|∂|\bd ?\(?\w+\)? ?/ ?d")


def vocabulary_for(texts: Iterable[str], model: Model) -> Vocabulary:
    """The names of `model`, with each further measure that some of the `texts` name."""
    text, own = "\n".join(map(without_markup, texts)), Vocabulary(model)
    wanted = {re.sub(r"\W+", "_", x).strip("_"): x for x in CALL.findall(text)[:_MOST_CALLS]}
    key = key_of(text)
    for name, formula in MANUAL_NAMES.items():
        is_named = key_of(name) in key or key_of(formula) in key
        if is_named and not (own.knows(name) or own.knows(name.removeprefix("expected "))):
            wanted = {x: each for x, each in wanted.items() if key_of(each) != key_of(formula)}
            wanted[name.replace(" ", "_")] = formula
    added = []
    for name, formula in wanted.items():
        if not (own.knows(name) or own.knows(formula)):
            with suppress(InputError):  # it does not fit this model, so its words stay unknown
                model = model.variant({"measures": {name: formula}})
                added.append(name)
    return Vocabulary(model, added) if added else own


def heading_advice(text: str, vocabulary: Vocabulary, words: str) -> str:
    """The heading to write, if the `words` of a `text` speak of a slope or of a mean time."""
    parameters = vocabulary.model.parameters
    names = read_phrase(text.replace("∂", " ").replace("/d", "/ "), vocabulary).names
    named = [name for name in reversed(names) if name in parameters]
    if _A_SLOPE.search(words):
        measure = next((name for name in names if name in vocabulary.measures), "mtsf")
        parameter = next(iter(named), "NAME")
        return f"for a slope, head the column derivative({measure}, {parameter})"
    if re.search(r"(?i)\btime\b|\blife|\bMTTR\b", words):
        described = (vocabulary.described_by(f"{x} rate") for x in re.findall(r"\w+", words))
        for name in (*named, *(name for names in described for name in names)):
            if "rate" in vocabulary.words_for(name):
                return f"a column of mean times, which are one over {name}, is headed 1/{name}"
    return ""
