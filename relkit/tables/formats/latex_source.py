r"""LaTeX source without what is never typeset, or is typeset as struck out.

That is comments and their environments, the false branch of a condition, whatever follows the
document, a table in a macro that is never used, white text, and the arguments of macros that delete
or hide. Line ends are kept, so that lines keep their numbers.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

_COMMENT = re.compile(r"(\\.)|%.*")
_AFTER_THE_END = r"(?<=\\end\{document\}).*|\\endinput\b.*"
_EXCLUDED = re.compile(r"\\excludecomment\{(\w+)\}")
_CONDITIONAL = re.compile(r"\\(if(?!f\b|thenelse)[a-zA-Z@]*0?|else|fi)(?![a-zA-Z])")
_OTHERWISE = {"iftrue": "iffalse", "iffalse": "iftrue", "if0": "iftrue"}
_MOST_FLAGS = 50
_FLAG = re.compile(r"\\newif\s*\\if([a-zA-Z]+)")
# These come from ulem, soul, cancel, changes, todonotes and latexdiff.
_DELETING = "sout|xout|st|[bx]?cancel|deleted|todo|comment|DIFdel|DIFdelFL"
_MARKS_OF_CHANGES = re.compile(
    r"\\(?:added(?:\[[^\]]*\])?|DIFadd(?:FL)?|DIF(?:add|del)(?:begin|end)(?:FL)?)(?![a-zA-Z]) *"
)
_DEFINING = r"\\(?:(?:re)?newcommand\*?|def)\s*\{?\\([a-zA-Z]+)\}?"
_DEFINED_AS_NOTHING = re.compile(_DEFINING + r"(?:\[1\]|#1)\{\}")
_DEFINITION = re.compile(_DEFINING + r"\s*(?=\{)")
_WHITE = re.compile(r"\\textcolor\{white\}(?=\{)|(?=\{\s*\\color\{white\})")
_BACKGROUND_OF_A_ROW = re.compile(r"\\(?:cell|row)color|\\colorbox")
_WIDER_BACKGROUND = re.compile(r"\\(?:columncolor|pagecolor|rowcolors|newcolumntype)")
_BRACE = re.compile(r"\\.|[{}]")


def without_comments(source: str) -> str:
    """The source with only the ``%`` of each comment."""
    return _COMMENT.sub(lambda found: found[1] or "%", source)


def typeset(source: str) -> tuple[str, bool]:
    """The source of what is seen, and whether any text was left out of it."""
    deleting = "|".join([_DELETING, *_DEFINED_AS_NOTHING.findall(source)])
    comments = "|".join(["comment", *_EXCLUDED.findall(source)])
    untypeset = rf"(?s)\\begin\{{({comments})\}}.*?(?:\\end\{{\1\}}|\Z)|{_AFTER_THE_END}"
    source = _MARKS_OF_CHANGES.sub("", _DEFINED_AS_NOTHING.sub("", _EXCLUDED.sub("", source)))
    seen = re.sub(untypeset, lambda found: _line_ends(found[0]), without_comments(source))
    seen = _with_flags_settled(seen)
    for unseen in (_false_branches, _unused_tables, _white_text):
        seen = _without(seen, unseen(seen))
    seen = _without(seen, _deletions(seen, deleting))
    return seen, sum(map(str.isalnum, seen)) < sum(map(str.isalnum, source))


def typeset_maths(text: str) -> tuple[str, bool]:
    """As `typeset`, for the TeX in the cells of a page, where ``%`` starts no comment."""
    spans = [*_white_text(text), *_deletions(text, _DELETING)]
    return _without(text, [x for x in spans if "\n" not in text[x[0] : x[1]]]), bool(spans)


def group_end(source: str, start: int) -> int:
    """The position after the brace that closes the one at `start`."""
    depth = 0
    for brace in _BRACE.finditer(source, start):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth <= 0:
            return brace.end()
    return len(source)


def _false_branches(source: str) -> Iterator[tuple[int, int]]:
    """Each condition that is known, but for the branch of it that is typeset."""
    conditions: list[tuple[int, str]] = []  # those still open: where a branch starts, and its word
    for word in _CONDITIONAL.finditer(source):
        if word[1].startswith("if"):
            conditions.append((word.start(), word[1]))
            if word[1] == "iftrue":
                yield word.span()
        elif conditions:
            start, condition = conditions.pop()
            if condition in ("iffalse", "if0"):
                yield start, word.end()
            elif condition == "iftrue":
                yield word.span()
            if word[1] == "else":
                conditions.append((word.start(), _OTHERWISE.get(condition, condition)))
    yield from ((start, len(source)) for start, word in conditions if word in ("iffalse", "if0"))


def _with_flags_settled(source: str) -> str:
    r"""The source with ``\iftrue`` or ``\iffalse`` for each flag that is set at most once."""
    for flag in _FLAG.findall(source)[:_MOST_FLAGS]:
        setting = re.compile(rf"\\{flag}(true|false)\b")
        if len(values := set(setting.findall(source)) or {"false"}) == 1:
            source = re.sub(rf"\\newif\s*\\if{flag}\b", "", setting.sub("", source))
            source = re.sub(rf"\\if{flag}\b", rf"\\if{values.pop()}", source)
    return source


def _unused_tables(source: str) -> Iterator[tuple[int, int]]:
    """The definitions that hold rows of a table, of macros that are named nowhere else."""
    mentions, end = Counter(re.findall(r"\\([a-zA-Z]+)", source)), 0
    while found := _DEFINITION.search(source, end):
        end = group_end(source, found.end())
        if mentions[found[1]] == 1 and "&" in source[found.end() : end]:
            yield found.start(), end


def _white_text(source: str) -> Iterator[tuple[int, int]]:
    """White text, in rows that have no colour behind them."""
    if _WIDER_BACKGROUND.search(source):
        return
    start = 0
    for row in source.split("\\\\"):
        end = len(row) if _BACKGROUND_OF_A_ROW.search(row) else 0
        while found := _WHITE.search(row, end):
            end = group_end(row, found.end())
            yield start + found.start(), start + end
        start += len(row) + len("\\\\")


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


def _without(source: str, spans: Iterable[tuple[int, int]]) -> str:
    kept, position = [], 0
    for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
        if start >= position:  # or else it lies inside the one before
            kept += [source[position:start], _line_ends(source[start:end])]
            position = end
    return "".join([*kept, source[position:]])


def _line_ends(text: str) -> str:
    """Empty comments, which end no paragraph as empty lines would."""
    return "%\n" * text.count("\n")
