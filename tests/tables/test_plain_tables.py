import json
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest
from openpyxl import Workbook

import relkit
from relkit.tables.formats.number_format import displayed

MODEL = relkit.load_model(Path(__file__).parents[1] / "standby.toml")
CLEAN = """lam,mtsf,mtsf[mu=4],availability[mu=4],profit
0.1,220.00,420.00,0.99939,993.1
0.02,5100.00,10100.00,0.99999,-999.0
"""
TABS = CLEAN.replace(",", "\t")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
GREEK = CLEAN.replace("lam", "λ").replace("mu", "μ")


@pytest.fixture
def check(tmp_path):
    def run(content, model=MODEL):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return relkit.check(model, path)

    return run


def reading(audit):
    return [(c.id, c.measure, c.parameters, c.value, c.digits, c.verdict) for c in audit.cells]


def test_a_clean_table(check):
    audit = check(CLEAN)
    assert audit.counts == {"match": 6, "close": 1, "differs": 1}
    assert audit.settings == ("lam",)
    assert audit.rows == (("0.1",), ("0.02",))
    cell = audit["r1c2"]
    assert (cell.printed, cell.recomputed) == ("420.00", 420)
    assert cell.parameters == {"lam": Fraction(1, 10), "mu": 4}
    assert [cell.id for cell in audit.differing] == ["r2c4"]
    assert audit.warnings == ()


SPELLINGS = {
    "tabs": TABS,
    "semicolons with decimal commas": EUROPEAN,
    "tabs with decimal commas": TABS.replace(".", ","),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell}"' for cell in line.split(";")) for line in EUROPEAN.splitlines()
    ),
    "European thousands": EUROPEAN.replace("5100", "5.100").replace("10100", "10 100"),
    "English thousands": TABS.replace("5100", "5,100"),
    "a declared separator": "sep=;\n" + EUROPEAN,
    "pasted": "Table 2: MTSF and profit\n" + CLEAN.replace(",", " ").replace("[mu=", " [mu = "),
    "pasted with decimal commas": EUROPEAN.replace(";", " "),
    "aligned, with spaces in headers": CLEAN.replace(",", "   ").replace("lam", "Failure rate"),
    "Markdown": "```\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n|---|---|\n" for line in CLEAN.splitlines())
    + "```",
    "LaTeX": CLEAN.replace(",", " & ")
    .replace("\n", " \\\\\n\\hline\n")
    .replace("lam", r"$\lambda$"),
    "a title and blank rows": "Table 2, revised,,,,\n\n" + CLEAN.replace("\n", "\n,,,,\n\n"),
    "an empty first column": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "a repeated header": CLEAN.replace("0.02,", CLEAN.splitlines()[0] + "\n0.02,"),
    "spaces and capitals": CLEAN.upper().replace(",", " ,\u00a0"),
    "NumPy's header": "# " + CLEAN,
    "Greek": GREEK,
    "synonyms": CLEAN.replace("mtsf", "MTTF").replace("availability", "A").replace("lam", "lambda"),
    "round brackets": CLEAN.replace("[", "(").replace("]", ")"),
    "a Unicode minus": CLEAN.replace("-", "−"),
    "an accountant's minus": CLEAN.replace("-999.0", "(999.0)"),
    "exponents": CLEAN.replace("0.99939", "9.9939E-1").replace("0.99999", "9.9999 × 10⁻¹"),
    "powers of ten": CLEAN.replace("220.00", "2.2000×10^2").replace("0.02,", "2x10^-2,"),
    "percentages": CLEAN.replace("0.99939", "99.939%").replace("0.99999", "99.999 %"),
    "a ratio": CLEAN.replace("0.02,", "1/50,"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    **{
        page: GREEK.encode(page) for page in ("utf-8-sig", "utf-16", "utf-16-be", "cp1253", "cp932")
    },
    "cp1252": CLEAN.replace("mu", "µ").replace("-", "–").encode("cp1252"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_reads_as_the_clean_file(check, name):
    assert reading(check(SPELLINGS[name])) == reading(check(CLEAN))


@pytest.mark.parametrize(
    "text",
    [
        "mtsf[lam=0.2,mu=4]\n110.00",
        "mtsf[lam=0,2;mu=4];mtsf\n110,00;220,00",
        "x,mtsf[lam=x;mu=4],mtsf[mu=x]\n0.2,110.00,40.00",
        "lam,mtsf[mu=4]/1000,availability (%)\n0.2,0.1100,99.10",
        "lam*1000,mtsf\n100,220.00",
        "t,R(t),A(t),mtsf\n0,1.000,1.000,220\n10,0.9575,0.9976,220",
        "t,availability\n∞,0.997625",
        "reliability[t=10]\n0.9575",
        "lam,mtsf\n0,inf",
        "lam;mtsf\n1;4,000",
    ],
)
def test_what_headers_can_say(check, text):
    assert {cell.verdict for cell in check(text).cells} == {"match"}


def test_subscripts_and_letter_case(check):
    model = relkit.load_paper("el-said").model
    assert check("α₁,Alpha 2,MTSF\n0.02,0.03,26.88", model).counts["match"] == 1


def test_empty_cells_are_skipped_and_keep_their_places(check):
    audit = check("lam,mtsf,mtsf[mu=4]\n0.1,,420.00\n0.2,60.00,—\n0.5,12.00")
    assert [cell.id for cell in audit.cells] == ["r1c2", "r2c1", "r3c1"]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("lam,mtsf,#cost\n0.1,220,7", "'#cost' starts with #"),
        ("lam,mtsf,profit\n0.1,220,", "'profit' has no values"),
        ("lam,MTSF (hours)\n0.1,220", "(hours) is taken as the model's unit"),
        ("lam,mtsf\n0.1,219.99999999999994", "more digits than can be judged"),
    ],
)
def test_nothing_is_left_out_silently(check, text, warning):
    audit = check(text)
    assert not audit.differing
    assert sum(warning in each for each in audit.warnings) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "nothing to check"),
        ("lam,mtsf\n", "nothing to check"),
        ("lam,mu\n0.1,2", "nothing to check: no column is named after a measure"),
        ("lam,mtsf\n0.1,", "nothing to check: every column of results is empty"),
        ("0.1,220\n0.2,60", "no header"),
        ("lam,mtsf,availabilty\n0.1,220,0.9", "Did you mean 'availability'"),
        ("lamm,mtsf\n0.1,220", "'lamm': not a parameter"),
        ("lam,mtsf (no PM)\n0.1,220", "not a parameter or measure"),
        ("lam,mtsf[muu=4]\n0.1,220", "Did you mean 'mu'"),
        ("lam,mtsf[mu=four]\n0.1,220", "neither a number nor"),
        ("lam,λ,mtsf\n0.1,0.2,220", "two columns set lam"),
        ("lam,,mtsf\n0.1,7,220", "column 2 holds numbers but has no header"),
        ("lam,reliability\n0.1,0.9", "needs a time"),
        ("mtsf[t=5]\n220", "long-run"),
        ("lam\tmtsf\n1\t4,000", "line 2: 4,000 could be 4000 or 4.000"),
        ("lam,mtsf\n0,1,220,00", "line 2: 4 cells under 2 headers"),
        ("lam mtsf profit\n0.1 220 993\n0.2 986", "line 3: 2 cells under 3 headers"),
        ("lam,mtsf\n0.1,22O.00", "line 2, column 'mtsf': '22O.00' is not a number"),
        ("lam,mtsf\n0.1,nan", "not a number"),
        ("lam,mtsf\n0.1,220\n#REF!,60", "'#REF!' is not a usable value"),
        ("lam,mtsf\n0.1,220\n,60", "line 3, column 'lam': empty"),
        ("lam,mtsf\n-0.1,220", "line 2.*must not be negative"),
        ("lam,mtsf\n0.1,220\nlow,high", "line 3: a row with no number in it"),
        ("lam,mtsf\n0.1,0." + "2" * 59, "limit of 60 characters"),
        ("lam,mtsf\n0." + "2" * 59 + ",220", "limit of 60 characters"),
        ("lam,mtsf\n0.1,1e999999999", "past the limit"),
        ("lam,mtsf\n1e-999999999,1", "not a usable value"),
        pytest.param("mtsf\n" + "1\n" * 6000, "limit of 5,000", id="lines"),
        pytest.param("mtsf\n" + "1\n" * 2001, "limit of 2,000", id="results"),
        pytest.param("mtsf," * 201 + "\n" + "1," * 201, "limit of 200 columns", id="columns"),
        pytest.param("mtsf\n" + "1" * 30_000, "limit of 20,000", id="line"),
        pytest.param(("1," * 99 + "1\n") * 4000, "20,000 filled cells", id="cells"),
        pytest.param(" " * 1_000_001, "limit of 1 MB", id="bytes"),
        (b"%PDF-1.7", "paste it into a text file"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (bytes(range(256)), "text"),
    ],
)
def test_bad_tables_are_refused_by_name(check, text, message):
    with pytest.raises(relkit.InputError, match=message) as error:
        check(text)
    assert "table.csv" in str(error.value)
    assert "\n" not in str(error.value)


def workbook(path, rows, formats=()):
    book = Workbook()
    book.active.append(["These results are on the next sheet"])
    sheet = book.create_sheet("Results")
    for row in rows:
        sheet.append(row)
    for row in sheet.rows:
        for cell, number_format in zip(row, formats, strict=False):
            cell.number_format = number_format
    book.save(path)
    return path


def test_a_workbook_has_the_precision_of_its_number_formats(check, tmp_path):
    header = CLEAN.splitlines()[0].split(",")
    rows = [
        ["Table 2"],
        [],
        header,
        [0.1, 220, 420, 0.9993906, 993.135],
        [0.02, 5100, 10100, 0.99999, -999],
    ]
    formats = ["General", "0.00", "#,##0.00", "0.000%", '"$"0.0_);[Red]("$"0.0)']
    audit = relkit.check(MODEL, workbook(tmp_path / "t.xlsx", rows, formats))
    assert reading(audit) == reading(check(CLEAN))


@pytest.mark.parametrize(
    ("number", "number_format", "text"),
    [
        (0.85, "0.0000", "0.8500"),
        (0.85, "General", "0.85"),
        (0.1 + 0.2, "General", "0.3"),
        (2.675, "0.00", "2.68"),
        (100, "0", "100"),
        (100.5, "0.0##", "100.5"),
        (100, "#.##", "100"),
        (0.0012, "0.00E+00", "1.20E-03"),
    ],
)
def test_number_formats(number, number_format, text):
    assert displayed(number, number_format) == text


def test_bad_workbooks(tmp_path):
    path = workbook(tmp_path / "t.xlsx", [["lam", "mtsf"], [0.1, "=2*110"]])
    with pytest.raises(relkit.InputError, match="B2: a formula with no stored result"):
        relkit.read_table(path)
    with pytest.raises(relkit.InputError, match="no sheet 'Data'"):
        relkit.read_table(workbook(path, [["mtsf"], [220]]), sheet="Data")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 21_000_000)
    with pytest.raises(relkit.InputError, match="unpacks to more than"):
        relkit.read_table(path)


def test_json_is_strict(check):
    found = json.loads(json.dumps(check("lam,mtsf\n0,12.5").to_json(), allow_nan=False))
    assert (found["cells"][0]["recomputed"], found["unexplained"]) == ("inf", ["r1c1"])


def test_general_times_are_judged_only_as_far_as_they_are_solved(check):
    model = MODEL.with_parameters(distribution="deterministic")
    # With a fixed repair time d, the MTSF is (1 + 1/(1 - exp(-lam d)))/lam = 215.0416649...
    audit = check("mtsf\n215.041669999\n215.05", model)
    assert [cell.verdict for cell in audit.cells] == ["match", "close"]
