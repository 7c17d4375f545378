r"""LaTeX source without what is never typeset, or is typeset as struck out.

That is comments, the ``comment`` environment, ``\iffalse``, whatever follows the document, and the
arguments of macros that delete or hide. Line ends are kept, so that lines keep their numbers.
"""

import re
from collections.abc import Iterator

_COMMENT = re.compile(r"(\\.)|%.*")
_UNTYPESET = re.compile(
    r"\\begin\{comment\}.*?(?:\\end\{comment\}|\Z)|(?<=\\end\{document\}).*", re.DOTALL
)
_CONDITIONAL = re.compile(r"\\(if(?!f\b|thenelse)[a-zA-Z@]*0?|else|fi)(?![a-zA-Z])")
_NEVER = ("iffalse", "if0")
# These come from ulem, soul, cancel, changes, todonotes and latexdiff.
_DELETING = "sout|xout|st|[bx]?cancel|deleted|todo|comment|DIFdel|DIFdelFL"
_MARKS_OF_CHANGES = re.compile(
    r"\\(?:added(?:\[[^\]]*\])?|DIFadd(?:FL)?|DIF(?:add|del)(?:begin|end)(?:FL)?)(?![a-zA-Z]) *"
)
_DEFINED_AS_NOTHING = re.compile(r"\\(?:re)?newcommand\*?\{?\\([a-zA-Z]+)\}?\[1\]\{\}")
_BACKGROUND = re.compile(r"\\(?:cell|row|column|page)color|\\colorbox")
_BRACE = re.compile(r"\\.|[{}]")


def without_comments(source: str) -> str:
    """The source with only the ``%`` of each comment."""
    return _COMMENT.sub(lambda found: found[1] or "%", source)


def typeset(source: str) -> tuple[str, bool]:
    """The source of what is seen, and whether any text was left out of it."""
    deleting = "|".join([_DELETING, *_DEFINED_AS_NOTHING.findall(source)])
    if not _BACKGROUND.search(source):
        deleting += r"|textcolor\{white\}"
    source = _MARKS_OF_CHANGES.sub("", _DEFINED_AS_NOTHING.sub("", source))
    seen = _UNTYPESET.sub(lambda found: _line_ends(found[0]), without_comments(source))
    seen = _without(seen, _false_branches(seen))
    seen = _without(seen, _deletions(seen, deleting))
    return seen, sum(map(str.isalnum, seen)) < sum(map(str.isalnum, source))


def group_end(source: str, start: int) -> int:
    """The position after the brace that closes the one at `start`."""
    depth = 0
    for brace in _BRACE.finditer(source, start):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth <= 0:
            return brace.end()
    return len(source)


def _false_branches(source: str) -> Iterator[tuple[int, int]]:
    start, depth = 0, 0
    for word in _CONDITIONAL.finditer(source):
        if not depth:
            start, depth = word.start(), int(word[1] in _NEVER)
        elif word[1].startswith("if"):
            depth += 1
        elif word[1] == "fi" or depth == 1:
            depth -= 1
            if not depth:
                yield start, word.end()
    if depth:
        yield start, len(source)


def _deletions(source: str, deleting: str) -> Iterator[tuple[int, int]]:
    r"""Each deleting macro with its argument. Of ``\replaced{new}{old}``, the new text stays."""
    macro = re.compile(rf"\\(replaced|{deleting})\s*(?:\[[^\]\n]*\])?(?=\{{)")
    end = 0
    while found := macro.search(source, end):
        end = group_end(source, found.end())
        if found[1] != "replaced":
            yield found.start(), end
        elif source.startswith("{", end):
            yield found.span()
            yield end, (end := group_end(source, end))


def _without(source: str, spans: Iterator[tuple[int, int]]) -> str:
    kept, position = [], 0
    for start, end in spans:
        kept += [source[position:start], _line_ends(source[start:end])]
        position = end
    return "".join([*kept, source[position:]])


def _line_ends(text: str) -> str:
    """Empty comments, which end no paragraph as empty lines would."""
    return "%\n" * text.count("\n")
