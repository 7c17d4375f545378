"""The book's own tables, pasted from the papers, give the book's verdicts."""

from pathlib import Path

import pytest

import relkit
from relkit.audit.cells import parse_table

PASTED = Path(__file__).parent / "pasted"


def verdicts(audit, model):
    return [
        (c.id, c.measure, model.with_parameters(**c.parameters).values, c.t, c.value, c.verdict)
        for c in audit.cells
    ]


def both(key, id, edit_line=None, header=None, **options):
    paper = relkit.load_paper(key)
    lines = (PASTED / f"{key}-{id}.txt").read_text(encoding="utf-8").split("\n")
    if edit_line:
        with pytest.raises(relkit.InputError, match=r"\w\[.*=.*\]"):
            parse_table("\n".join(lines)).check(paper.model)
        lines[edit_line - 1] = header(paper.table(id).header)
    pasted = parse_table("\n".join(lines)).check(paper.model, **options)
    return verdicts(pasted, paper.model), verdicts(paper.table(id).check(paper.model), paper.model)


@pytest.mark.parametrize(
    ("key", "id"),
    [("el-said", "2"), ("el-said", "3"), *(("dabas-rathee-sheoran", id) for id in "234")],
)
def test_as_it_stands(key, id):
    pasted, book = both(key, id)
    assert pasted == book


def with_series(header):
    return "\t".join(heading.replace("=x", "=0.1:0.1:0.9") for heading in header[1:])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "id", "line", "header"),
    [
        *(("gayathri", "1", line, "\t".join) for line in (3, 6)),
        *(
            ("bashir-jan-joorel", id, line, " ".join)
            for id, line in (("1", 8), ("2", 8), ("3", 15))
        ),
        ("abo-youssef-assed", "1", 3, "\t".join),
        ("abo-youssef-assed", "2", 2, "\t".join),
        *(("abo-youssef-assed", f"7-{n}", 2, with_series) for n in "123"),
    ],
)
def test_a_refusal_is_settled_by_one_edited_header_line(key, id, line, header):
    pasted, book = both(key, id, line, header)
    assert pasted == book
