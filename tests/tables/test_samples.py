"""Tables as people print them, one file for each kind."""

import pytest

import relkit

#: How many cells match, if all do.
MATCHING = {
    2: "markup.tex per-cent-twice.csv word.docx",
    3: "bold.md page.html power-of-ten.csv power-of-ten-axis.csv rounded-setting.xlsx",
    6: "ditto.csv ditto.xlsx footnote.csv grid.csv latex.tex measure-in-title.csv units-row.csv "
    "setting-as-label.csv setting-in-title.csv settings-below.xlsx side-by-side.csv stacked.csv "
    "transposed.csv when.csv words-and-symbol.csv",
    12: "blocks.csv settings-above.csv settings-above.xlsx settings-below.csv",
}


@pytest.mark.parametrize(
    ("name", "count"), [(name, n) for n, names in MATCHING.items() for name in names.split()]
)
def test_every_cell_matches(samples, pumps, name, count):
    assert relkit.check(pumps, samples / name).counts == {"match": count, "close": 0, "differs": 0}


def test_a_capital_a_is_the_availability_even_beside_a_parameter_a(samples):
    model = relkit.load_paper("dabas-rathee-sheoran").model
    audit = relkit.check(model, samples / "a-or-availability.csv")
    assert [cell.measure for cell in audit.differing] == ["availability"] * 3
    assert audit.counts["match"] == 3
    assert "write a for the parameter" in audit.warnings[0]


def test_a_number_format_with_conditions_hides_no_digits(samples, pumps):
    audit = relkit.check(pumps, samples / "conditional-format.xlsx")
    assert [cell.printed for cell in audit.differing] == ["0.94616"]


def test_own_measures_follow_the_time(samples):
    audit = relkit.check(samples / "one-unit.toml", samples / "own-measure-at-t.csv")
    assert audit.counts == {"match": 9, "close": 0, "differs": 0}


def test_one_cell_a_line_is_refused_with_its_cause(samples, pumps):
    with pytest.raises(relkit.InputError, match="one cell a line"):
        relkit.check(pumps, samples / "one-cell-a-line.txt")
