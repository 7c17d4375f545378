"""What headings, labels and titles can say, and what is warned of or refused."""

from fractions import Fraction

import pytest

import relkit
from relkit.audit.cells import parse_table
from relkit.audit.write_table import explicit_csv

BOTH = ["mtsf[mu=0.8]", "mtsf[mu=1.2]"]
MU_NU = ["mtsf[mu=1.2;nu=2]"]
ROW = "0.05,140.172,175.303"
AT_1_2 = "λ,MTSF ⏎ 0.05,175.303"


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        # Grids
        (f"MTSF ⏎ μ,0.8,1.2 ⏎ λ,, ⏎ {ROW}", BOTH),
        (f"MTSF ⏎ μ→ λ↓,0.8,1.2 ⏎ {ROW}", BOTH),
        (f"λ↓,MTSF, ⏎ μ→,0.8,1.2 ⏎ {ROW}", BOTH),
        (f"λ/μ,0.8,1.2 ⏎ {ROW} ⏎ Table 1. MTSF", BOTH),
        (f"Table 2: MTSF ⏎ Failure rate λ,Repair rate μ, ⏎ ,0.8,1.2 ⏎ {ROW}", BOTH),
        ("MTSF ⏎ λ (×10^-2)\\μ (×10^-1),8,12 ⏎ 5,140.172,175.303", BOTH),
        ("MTSF ⏎ λ,0.05 ⏎ μ=0.8,140.172 ⏎ μ=1.2,175.303", BOTH),
        ("λ,0.05,0.10 ⏎ μ=0.8 ⏎ MTSF,140.172,47.059 ⏎ μ=1.2 ⏎ MTSF,175.303,59.636", BOTH),
        (f"Table 2: Effect of a change in λ on the MTSF ⏎ λ,μ=0.8,μ=1.2 ⏎ {ROW}", BOTH),
        (f"Table 2: Reliability measures: MTSF ⏎ λ,μ=0.8,μ=1.2 ⏎ {ROW}", BOTH),
        ("λ MTSF (μ = 0.8) MTSF (μ = 1.2) ⏎ 0.05 140.172 175.303", BOTH),
        (f"MTSF ⏎ λ \\ μ,μ=0.8,μ=1.2 ⏎ {ROW}", BOTH),
        ("MTSF,μ=0.8,μ=1.2 ⏎ λ=0.05,140.172,175.303", BOTH),
        (f"# mu=0.8 ⏎ λ,MTSF ⏎ 0.05,140.172 ⏎ # mu=1.2 ⏎ {AT_1_2}", BOTH),
        (",,,Table 2: μ=1.2, ⏎ λ,MTSF,,λ,MTSF ⏎ 0.05,140.172,,0.05,175.303", ["mtsf", BOTH[1]]),
        ("λ,MTSF ⏎ *(a) μ=0.8* ⏎ 0.05,140.172 ⏎ *(b) μ=1.2* ⏎ 0.05,175.303", ["mtsf"]),
        # Titles, notes and lists of parameters
        (f"Table 4: MTSF with a repair rate of 1.2 per hour. ⏎ {AT_1_2}", BOTH[1:]),
        (f"Table 4: MTSF for λ=0.05 to 0.15, μ = 6/5 ⏎ {AT_1_2}", BOTH[1:]),
        (f"{AT_1_2} ⏎ Note: μ = 1.2", BOTH[1:]),
        (f"mu,1.2 ⏎ {AT_1_2}", BOTH[1:]),
        (f"Parameter,Value ⏎ Repair rate,1.2 ⏎ n,2 ⏎ {AT_1_2}", BOTH[1:]),
        (f"{AT_1_2} ⏎ Parameter,Value ⏎ μ,1.2", BOTH[1:]),
        ("λ,MTSF,,mu,1.2 ⏎ 0.05,175.303,,nu,2", ["mtsf[mu=1.2;nu=2]"]),
        (f"Table 1: μ=1.2 ⏎ {AT_1_2} ⏎ Table 1 (continued) ⏎ λ,MTSF ⏎ 0.10,59.636", BOTH[1:]),
        (f"Table 1: μ=1.2 ⏎ {AT_1_2} ⏎ Table 2 ⏎ λ,MTSF ⏎ 0.10,47.059", ["mtsf[mu=1.2]", "mtsf"]),
        (
            "For μ=1.2, ν=2 ⏎ MTSF,A ⏎ 175.303,0.99510",
            ["mtsf[mu=1.2;nu=2]", "availability[mu=1.2;nu=2]"],
        ),
        ("Table 5: Availability (%) ⏎ λ\\μ,0.8 ⏎ 0.05,99.070", ["availability[mu=0.8]*100"]),
        ("MTSF (h) and A (%) ⏎ MTSF,A ⏎ 140.172,99.070", ["mtsf", "availability*100"]),
        ("Table 1: λ = failure rate ⏎ mtsf ⏎ 140.172 ⏎ where μ = repair rate", ["mtsf"]),
        (f"Table 1: (μ, ν) = (1.2, 2) ⏎ {AT_1_2}", MU_NU),
        (f"Table 1: μ and ν are 1.2 and 2 respectively ⏎ {AT_1_2}", MU_NU),
        (f"{AT_1_2} ⏎ Other parameters: μ = 1.2", BOTH[1:]),
        (f"Table 1: λ = variable and μ = 1.2 ⏎ {AT_1_2}", BOTH[1:]),
        (f"Table 1: μ = 120 % ⏎ {AT_1_2}", BOTH[1:]),
        ("λ,MTSF (μ = 120 per cent) ⏎ 0.05,175.303", BOTH[1:]),
        ("Table 1: λ = σ ⏎ λ,MTSF ⏎ 0.10,47.059", ["mtsf[sigma=lam]"]),
        ("λ = σ,MTSF ⏎ 0.10,47.059", ["mtsf"]),
        (f"mu,1.2,nu,2 ⏎ {AT_1_2}", MU_NU),
        (f"Parameter,Value,Unit ⏎ μ,120,% ⏎ ν,2,1/h ⏎ {AT_1_2}", MU_NU),
        (f"Parameter,Value (×10^-1) ⏎ μ,12 ⏎ ν,20 ⏎ {AT_1_2}", MU_NU),
        (f"Parameter,Value ⏎ μ (×10^-1),12 ⏎ ν,2 ⏎ {AT_1_2}", MU_NU),
        (f"μ=1.2 ⏎ {AT_1_2} ⏎ Base case ⏎ λ,MTSF ⏎ 0.10,47.059", ["mtsf[mu=1.2]", "mtsf"]),
        (
            f"MTSF for μ=1.2 ⏎ {AT_1_2} ⏎ Availability ⏎ λ,A ⏎ 0.05,0.99070",
            ["mtsf[mu=1.2]", "availability"],
        ),
        ("λ,A ⏎ 0.05,99.070 ⏎ Note: all values in %", ["availability*100"]),
        (f"μ,120,% ⏎ ν,20,×10^-1 ⏎ {AT_1_2}", MU_NU),
        (f"Table 1: μ = $1.2 ⏎ {AT_1_2}", BOTH[1:]),
        ("Percentage availability ⏎ λ,μ=0.8 ⏎ 0.05,99.070", ["availability[mu=0.8]*100"]),
        ("MTSF in thousand hours ⏎ λ,μ=0.8 ⏎ 0.05,0.140172", ["mtsf[mu=0.8]/1000"]),
        (f"{AT_1_2} ⏎ (a) μ=1.2 ⏎ λ,MTSF ⏎ 0.05,140.172 ⏎ (b) ν=2", ["mtsf[mu=1.2]", "mtsf[nu=2]"]),
        # A base case, and headings that stand by themselves
        (
            'MTSF ⏎ "λ=0.10, μ=0.8",μ=1.2 ⏎ 47.059,59.636',
            ["mtsf[lam=0.1;mu=0.8]", "mtsf[lam=0.1;mu=1.2]"],
        ),
        ("mtsf[lam=0.1;mu=0.8],mtsf[mu=1.2] ⏎ 47.059,175.303", ["mtsf[lam=0.1;mu=0.8]", BOTH[1]]),
        # Labels
        ("(λ, μ),MTSF ⏎ (0.05, 1.2),175.303 ⏎ (0.10, 0.8),47.059", ["mtsf"]),
        (f"MTSF ⏎ ,,μ, ⏎ ,,0.8,1.2 ⏎ λ,{ROW} ⏎ ,0.10,47.059,59.636", BOTH),
        ("λ,MTSF ⏎ μ =,1.2 ⏎ 0.05,175.303", ["mtsf"]),
        ("Parameter,Value,MTSF ⏎ λ,0.05,140.172 ⏎ ,0.10,47.059 ⏎ μ,1.2,175.303", ["mtsf"]),
        ("MTSF ⏎ Variation,λ,σ ⏎ 0.1,47.059,140.172", ["mtsf[lam=x]", "mtsf[sigma=x]"]),
        (
            "λ,μ=0.8 ⏎ MTSF ⏎ 0.05,140.172 ⏎ Availability ⏎ 0.05,0.99070",
            [BOTH[0], "availability[mu=0.8]"],
        ),
        # Scales and digits
        ("Unavailability (×10⁻³),U×10^3,10^3 U ⏎ 9.304,9.304,9.304", ["unavailability*1000"] * 3),
        ("MTSF ×10^2,MTSF×10^-2,MTSF (10^2 h) ⏎ 1.40172,1.40172,1.40172", ["mtsf/100"] * 3),
        ("λ,U ×10^-3 ⏎ 0.05,9.304E-03", ["unavailability"]),
        ("λ,A (%) ⏎ 0.05,99.070% ⏎ 0.10,97.171", ["availability*100"]),
        ("λ,MTSF,U ⏎ (1/h),hours,10^-3 ⏎ 0.05,140.172,9.304", ["mtsf", "unavailability*1000"]),
        ("λ A ⏎ 0.05 0.990 696 ⏎ 0.10 0.971 71", ["availability"]),
        ("λ MTSF U ⏎ 0.05 140.172 9.304 × 10−3", ["mtsf", "unavailability"]),
        ("λ,MTSF ⏎ 0.05 (base),140.172a ⏎ 0.10,47.059 b", ["mtsf"]),
        ("λ,U (in units of 10^-3) ⏎ 0.05,9.304", ["unavailability*1000"]),
        (r"$\lambda$ (\si{\per\hour}) & MTSF (\si{\hour}) \\ ⏎ 0.05 & 140.172 \\", ["mtsf"]),
        (
            r"\begin{tabular}{p{1.5cm}*{2}{r@{.}l}} λ & \multicolumn{2}{c}{MTSF} & "
            r"\multicolumn{2}{c}{A} \\ 0.05 & 140&172 & 0&99070 \end{tabular}",
            ["mtsf", "availability"],
        ),
        ("availability*100,A × 100,A (×10^2) ⏎ 99.07%,99.07%,99.07%", ["availability*100"] * 3),
        ("λ,availability*100 ⏎ 0.05,99.070% ⏎ 0.10,97.171", ["availability*100"]),
        ("λ (×10^-2),U ×10^-3 ⏎ 5E-02,9.304E-03 ⏎ 1E-01,2.829E-02", ["unavailability"]),
        ("Table 1: Profit in lakhs ⏎ λ,μ=0.8 ⏎ 0.05,0.009848", ["profit[mu=0.8]/100000"]),
        ("Profit (in hundreds),U (‰) ⏎ 9.8484,9.304", ["profit/100", "unavailability*1000"]),
        ("Reliability for mission time 0 ⏎ λ,μ=0.8 ⏎ 0.05,1", ["reliability[t=0;mu=0.8]"]),
        ("μ,MTSF ⏎ 1⅕,175.303 ⏎ ⅘,140.172", ["mtsf"]),
        (f"Table No. 2: μ = 1⅕ ⏎ {AT_1_2}", ["mtsf[mu=1.2]"]),
        ("MTSF ⏎ Parameter,0.1 ⏎ λ,47.059 ⏎ σ,140.172", ["mtsf[lam=x]", "mtsf[sigma=x]"]),
        ("Parameter,Value,MTSF ⏎ μ (%),120%,175.303 ⏎ λ (%),10,47.059", ["mtsf"]),
        ("lam*100,MTSF ⏎ 5%,140.172", ["mtsf"]),
        ("λ,MTSF (×103),U ⏎ 0·05,0·140172,9.304(−3)", ["mtsf/1000", "unavailability"]),
        (
            "λ,MTSF,Avail.,A_ss ⏎ 5·10^-2,1.40172 × 102,0.9907,0.9907",
            ["mtsf", *["availability"] * 2],
        ),
        # Headings in words, pasted from a PDF
        ("Failure rate λ MTSF when μ = 0.8 MTSF when μ = 1.2 ⏎ 0.05 140.172 175.303", BOTH),
        (
            "λ Mean time to system failure Steady state availability ⏎ 0.05 140.172 0.99070",
            ["mtsf", "availability"],
        ),
        # Times
        ("Time (t),A(t),A(∞) ⏎ 0,1,0.99070", ["availability", "availability"]),
        ("Steady-state availability ⏎ t,μ=0.8 ⏎ 0,0.99070", ["availability[mu=0.8]"]),
        ("R(0),Reliability at 0 h ⏎ 1,1", ["reliability[t=0]"] * 2),
    ],
)
def test_what_a_table_can_say(audit_of, text, columns):
    audit = audit_of(text)
    assert [column.read_as for column in audit.columns] == columns
    assert audit.counts["match"] == len(audit.cells) >= len(columns)


@pytest.mark.parametrize("heading", ["mtsf/100", "MTSF (10^2 h)"])
def test_a_power_that_is_applied_twice_is_named(audit_of, heading):
    audit = audit_of(f"λ,{heading} ⏎ 0.05,1.40172×10^2")
    assert audit.counts["differs"] == 1
    assert any("write mtsf if it counts once" in each for each in audit.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"λ,μ=0.8,μ=1.2 ⏎ {ROW}", r"--measure mtsf, or .* mtsf\[mu=0.8\]"),
        (f"MTSF and profit ⏎ λ,μ=0.8,μ=1.2 ⏎ {ROW}", "could mean mtsf or profit"),
        (f"MTSF ⏎ λ,0.8,1.2 ⏎ {ROW}", r"lam\\mu, or .* mtsf\[mu=0.8\]"),
        (f"λ,MTSF with PM,MTSF without PM ⏎ {ROW}", r"mtsf\[mu=…\] or mtsf\[variant=…\]"),
        (f",With PM,Without PM ⏎ λ,MTSF,MTSF ⏎ {ROW}", "tells it from 'With PM MTSF'"),
        (f"λ,Case 1 MTSF,Case 2 MTSF ⏎ {ROW}", "tells it from 'Case 1 MTSF'"),
        ("Case,MTSF ⏎ With PM,140.172 ⏎ Without PM,150", "line 3: only 'Without PM' tells"),
        (f"With PM ⏎ {AT_1_2} ⏎ No PM ⏎ λ,MTSF ⏎ 0.05,150", "tells this table from that on line 3"),
        (f"MTSF for μ = 0.8, 1.2 ⏎ {AT_1_2}", r"line 1: .* not one number; .* mtsf\[mu=…\]"),
        (f"MTSF for μ = 1, 2 ⏎ {AT_1_2}", "decimal mark, or divide two values"),
        (f"MTSF for μ = 24λ ⏎ {AT_1_2}", "not one number"),
        (f"MTSF for μ = 1200 per 1000 h ⏎ {AT_1_2}", "not one number"),
        (f"MTSF for 1/μ = 2 ⏎ {AT_1_2}", "a formula in mu"),
        (f"{AT_1_2}* ⏎ * μ = 1.2", "line 3: .* for the whole table, or not at all"),
        ("λ,MTSF,Notes ⏎ 0.05,175.303,μ=1.2 ⏎ 0.10,59.636,", "its own row or for others"),
        ("λ,MTSF ⏎ μ=1.2 ⏎ 0.05,175.303 ⏎ Others ⏎ 0.1,47", "line 4: 'Others' could end"),
        ("λ,μ,MTSF ⏎ 0.05,0.8,1 ⏎ 0.10,,2 ⏎ ,1.2,3", "0.10 as above or 0.05 as in the first"),
        (",,μ=0.8,,,μ=1.2, ⏎ λ,MTSF,A,U,MTSF,A,U ⏎ 1,2,3,4,5,6,7", "or those on both sides"),
        ("μ,λ,MTSF,λ,MTSF ⏎ 1.2,0.05,175,0.1,60", "could hold for the whole row"),
        ("MTSF ⏎ λ,μ=0.8,σ=0.1,μ=1.2,σ=0.1 ⏎ 0.05,1,2", "in quotation marks"),
        ("λ,MTSF ×10^-2 ⏎ 0.05,14017.2", r"could be mtsf/100 or mtsf\*100"),
        ("Availability (%) ⏎ λ,A ⏎ 0.05,0.99070", r"could be availability\*100 or availability;"),
        ("Results (%) ⏎ MTSF,A ⏎ 140,99", "scale of some columns or of all"),
        ("Repair rate (λ),MTSF ⏎ 0.8,140", "not a parameter or measure"),
        ("Mean repair time (μ),MTSF ⏎ 1.25,140", "not a parameter or measure"),
        (f"MTSF for λ = σ/2 ⏎ {AT_1_2}", r"ties sigma to lam; .* mtsf\[sigma=…\]"),
        ("λ,MTSF at μ = 12 (×10^-1) ⏎ 0.05,175", "not one number"),
        ("Table 1: λ in units of 10^-2 ⏎ λ,MTSF ⏎ 5,140", "scale of some columns or of all"),
        ("Parameter,Value,Unit,MTSF ⏎ μ,120,%,175", "could scale any number in its row"),
        ("MTSF against λ and ν ⏎ λ,2,3 ⏎ 0.05,1,2", r"lam\\nu, or .* mtsf\[nu=2\]"),
        (f"MTSF for μ = 2 thousand ⏎ {AT_1_2}", "not one number"),
        ("λ',MTSF ⏎ 0.05,140", "not a parameter or measure"),
        (f"{AT_1_2}(a) ⏎ (a) μ = 1.2", "line 3: .* for the whole table, or not at all"),
        ("λ,MTSF ⏎ +10%,120.720", "could be a change in lam, or its value"),
        ("MTSF ⏎ Parameter,+10%,+20% ⏎ λ,120.720,105.282", "could be a change in x"),
        ("MTSF ⏎ Case,0.1,0.2 ⏎ λ,47.059,16.5", "results, or values of lam; head it mtsf or Value"),
        ("MTSF ⏎ λ\\μ,+10%,+50% ⏎ 0.05,147,175", "could be a change in mu"),
        ("MTSF ⏎ λ,μ = +50% ⏎ 0.05,175.303", "could be a change in mu"),
        ("λ,μ,MTSF ⏎ (1),(2),(3) ⏎ 0.05,0.8,140.172", "line 2: .* number the columns"),
        ("λ,−MTSF ⏎ 0.05,-140.172", "not a parameter or measure"),
        ("Parameter,Value,MTSF ⏎ μ,+50%,175.303", "not a usable value of mu"),
        (f"MTSF for 1 / μ = 2 ⏎ {AT_1_2}", "a formula in mu"),
        (f"MTSF for ln(μ) = 0 ⏎ {AT_1_2}", "a formula in mu"),
        (f"MTSF for an increase in μ of 0.4 ⏎ {AT_1_2}", "a formula in mu"),
        (f"MTSF for σ = 200 FIT ⏎ {AT_1_2}", "not one number"),
        ("λ,1-A ⏎ 0.05,0.0093", "not a parameter or measure"),
        ("mtsf[variant=wram] ⏎ 140", "Did you mean 'warm'"),
        ("earned ⏎ 140", "earned needs a time"),
        ("mtsf[lam=0.1:0.1:0.9] ⏎ 1 ⏎ 2", "for the table's 2 rows"),
    ],
)
def test_a_refusal_names_the_place_the_readings_and_the_edit(audit_of, text, message):
    with pytest.raises(relkit.InputError, match=f"^paper.txt.*{message}"):
        audit_of(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("λ,A ⏎ 0.05,99.070% ⏎ 0.10,0.97171", "only the cells that show %"),
        ("Table 2: towards warm standby ⏎ mtsf ⏎ 140.172", "add --variant warm"),
        ("λ,MTSF,μ,A ⏎ 0.05,140.172,0.8,0.99070", "if it starts a second table"),
        ("Table 2: MTSF in years ⏎ λ,μ=0.8 ⏎ 0.05,140.172", "(in years) is taken as the model's"),
        ("Case,MTSF ⏎ μ = 0.8 per day,140.172", "(per day) is taken as the model's unit"),
        (f"μ=1.2 ⏎ {AT_1_2} ⏎ λ,A ⏎ 0.05,0.99510", "keeps the settings of the last"),
        ("mtsf ⏎ 140.172†", "footnote marks were left out of '140.172†' on line 2"),
        ("State,Pumps ⏎ S0,2 ⏎ S1,1 ⏎ λ,MTSF ⏎ 0.05,140.172", "has no measure: left out"),
    ],
)
def test_what_plays_no_part_is_named(audit_of, text, warning):
    audit = audit_of(text)
    assert not audit.differing
    assert sum(warning in each for each in audit.warnings) == 1


def test_a_first_row_that_may_number_the_columns_is_named(audit_of):
    audit = audit_of("λ,μ,MTSF ⏎ 1,2,3 ⏎ 0.05,0.8,140.172")
    assert audit.warnings == (
        "paper.txt, line 2: read as values; delete it if it numbers the columns",
    )


def test_a_point_among_decimal_commas_is_named(audit_of):
    audit = audit_of("λ;MTSF ⏎ 0,05;140.172 ⏎ 0,10;47.059")
    assert ["line 2: 140.172 is read as 140172" in each for each in audit.warnings] == [True]


def test_the_reading_has_every_column_and_what_the_title_set(audit_of):
    found = audit_of("Table 1: μ = 1.2 ⏎ No.,λ,MTSF,#cost ⏎ 1,0.05,175.303,7").to_json()
    assert [tuple(column.values()) for column in found["columns"]] == [
        ("No.", "ignored"),
        ("λ", "lam"),
        ("MTSF", "mtsf[mu=1.2]"),
        ("#cost", "ignored"),
    ]
    assert found["reading"] == ["mu = 1.2 comes from the title."]


@pytest.mark.parametrize("name", ["lam_1", "lam1", "lambda_1"])
@pytest.mark.parametrize("heading", ["λ1", "λ₁", r"$\lambda_{1}$", "Lambda 1", "lam_1"])
def test_lambda_with_a_subscript(samples, tmp_path, name, heading):
    path = tmp_path / "model.toml"
    source = (samples / "pumps.toml").read_text(encoding="utf-8")
    path.write_text(source.replace("lam", name), encoding="utf-8")
    audit = parse_table(f"{heading},MTSF\n0.10,47.059").check(relkit.load_model(path))
    assert audit.counts["match"] == 1


def test_the_measure_may_be_given(audit_of):
    text = f"MTSF and profit ⏎ λ,μ=0.8,μ=1.2 ⏎ {ROW}"
    assert audit_of(text, measure="MTTF").counts["match"] == 2
    assert "was not used" in audit_of("mtsf ⏎ 140.172", measure="profit").warnings[0]
    with pytest.raises(relkit.InputError, match="unknown measure 'mtfs'"):
        audit_of(text, measure="mtfs")


def test_a_column_or_a_row_may_name_a_variant(audit_of, pumps):
    warm = f"{pumps.variant('warm').solve()['mtsf']:.3f}"
    for text in (
        f"mtsf,mtsf[variant=warm] ⏎ 140.172,{warm}",
        f"MTSF,MTSF (warm) ⏎ 140.172,{warm}",
        f",,Warm standby ⏎ λ,MTSF,MTSF ⏎ 0.05,140.172,{warm}",
        f"Table 1 ⏎ MTSF ⏎ 140.172 ⏎ Table 2: the warm standby system ⏎ MTSF ⏎ {warm}",
        f"variant,λ,MTSF ⏎ -,0.05,140.172 ⏎ warm,0.05,{warm}",
    ):
        cells = audit_of(text).cells
        assert [(cell.variant, cell.verdict) for cell in cells] == [
            ("", "match"),
            ("warm", "match"),
        ]
    assert cells[1].to_json()["variant"] == "warm"


def test_every_kind_of_measure_can_be_checked(audit_of, pumps):
    names = ["Unreliability", "MTBF", "profit", "earned", "slope"]
    values = pumps.evaluate([name.lower() for name in names], {"t": [3]})
    row = ",".join(f"{each.item():.6f}" for each in values.values())
    assert audit_of(f"t,{','.join(names)} ⏎ 3,{row}").counts["match"] == len(names)


def test_a_bound_is_judged_as_a_bound(audit_of):
    audit = audit_of("λ,U ⏎ 0.05,<1E-02 ⏎ 0.10,>1E-01 ⏎ 0.15,≥ 0.05")
    assert [(cell.printed, cell.verdict) for cell in audit.cells] == [
        ("<1E-02", "match"),
        (">1E-01", "differs"),
        ("≥0.05", "match"),
    ]


def test_a_tolerance_is_a_share_of_the_true_value(audit_of):
    text = "mtsf ⏎ 141.500 ⏎ 141.600"
    for tolerance in ("1%", 0.01):
        audit = audit_of(text, tolerance=tolerance)
        assert [cell.verdict for cell in audit.cells] == ["match", "differs"]
        assert audit.tolerance == Fraction(1, 100)
    for tolerance in ("1", "0.01", "-1%", "100%", "wide"):
        with pytest.raises(relkit.InputError, match="tolerance"):
            audit_of(text, tolerance=tolerance)


def test_an_unknown_id_names_those_that_exist(audit_of):
    with pytest.raises(KeyError, match=r"no cell 'r3c1'\. Its cells are r1c1, r1c2"):
        audit_of("mtsf,A ⏎ 140,0.99")["r3c1"]


def test_the_search_works_across_stacked_tables(audit_of):
    audit = audit_of("μ=0.8 ⏎ λ,MTSF ⏎ 0.05,140.172 ⏎ μ=1.2 ⏎ λ,MTSF ⏎ 0.05,157.303")
    assert [(each.kind, each.cells) for each in audit.search()] == [
        ("digits-transposed", ("r1c2",))
    ]


@pytest.mark.parametrize(
    ("text", "unread"),
    [
        ("Sensitivity of MTSF ⏎ λ,μ=0.8 ⏎ 0.05,140.172", ["Sensitivity"]),
        ("Non-availability ⏎ λ,μ=0.8 ⏎ 0.05,0.0093", ["Non"]),
        ("Table 1: 1 − availability ⏎ λ,μ=0.8 ⏎ 0.05,0.0093", ["1"]),
        ("Change in λ (%),MTSF ⏎ 10,140", ["Change"]),
        ("Table 2: MTSF of 3 pumps ⏎ mtsf ⏎ 140.172", ["3 pumps"]),
        ("Table 2: MTSF for muu=2 ⏎ mtsf ⏎ 140.172", ["muu=2"]),
        ("Table 2: MTSF for a large σ ⏎ mtsf ⏎ 140.172", ["large σ"]),
        ("Table 2: MTSF with no servicing ⏎ mtsf ⏎ 140.172", ["no servicing"]),
        ("Table 2: Weibull repairs ⏎ mtsf ⏎ 140.172", ["Weibull repairs"]),
        ("Table 2: mean repair time 1.25 ⏎ A ⏎ 0.99070", ["mean repair time 1.25"]),
        ("MTSF ⏎ λ,μ=0.8 ⏎ 0.05,140.172 ⏎ Downtime ⏎ λ,μ=0.8 ⏎ 0.1,47.059", ["Downtime"]),
        ("MTSF (μ = 0.8) and A (ν = 2) ⏎ MTSF,A ⏎ 140.172,0.99070", ["μ = 0.8"]),
        ("Steady-state results ⏎ t,A ⏎ 0,1", ["Steady-state"]),
        (",Plant 4, ⏎ λ,MTSF,A ⏎ 0.05,140.172,0.99070", ["Plant 4"]),
        ("case,lam,mtsf ⏎ low,0.05,140.172", ["low"]),
        ("Table 3: Normalised MTSF ⏎ λ,MTSF ⏎ 0.05,1", ["Normalised"]),
        ("Table 4: Effect of λ on the MTSF ⏎ S.No.,λ,MTSF ⏎ 1,0.05,140.172", []),
    ],
)
def test_a_word_of_which_no_use_is_made_is_unread(audit_of, text, unread):
    audit = audit_of(text)
    assert list(audit.unread) == audit.to_json()["unread"] == unread


def test_a_number_is_not_taken_without_its_words(audit_of):
    rows = " ⏎ λ,MTSF,A ⏎ 0.05,140.172,0.99070"
    timed = audit_of(f"Table 1: Results for repair time t = 5{rows}")
    assert timed.unread and [cell.t for cell in timed.cells] == [None, None]
    assert "k" in audit_of(f"Table 1: Results for μ = 1.2 k{rows}").unread[0]
    with pytest.raises(relkit.InputError, match=r"\+50%"):
        audit_of(f"Parameter,Value ⏎ μ (%),+50% ⏎ {rows}")


def test_interval_availability_is_the_average_as_in_the_manual(audit_of):
    (column,) = audit_of("Interval availability ⏎ t,μ=0.8 ⏎ 5,0.99").columns
    assert column.read_as == "average(availability)[mu=0.8]"


@pytest.mark.parametrize(
    "text",
    [
        "MTSF with no servicing ⏎ λ,μ=0.8,μ=1.2 ⏎ 0.05,140.172,175.3030 ⏎ 0.1,47.0,-",
        "Availability (%) ⏎ t,1,5 ⏎ μ = 2,99.9,99.8",
        "1/μ,MTSF (×10^3) ⏎ 1.25,0.140172",
    ],
)
def test_the_written_reading_checks_to_the_same_cells(audit_of, text):
    def meanings(audit):
        return [(c.measure, c.parameters, c.t, c.printed, c.recomputed) for c in audit.cells]

    first = audit_of(text)
    again = audit_of(explicit_csv(first))
    assert meanings(again) == meanings(first) and not again.unread
