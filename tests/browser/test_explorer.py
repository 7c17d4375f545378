"""The explorer agrees with the Python solver, and its controls do what they say."""

import csv
import io
import json
import random
import re
import shlex
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from playwright.sync_api import expect

from relkit.audit.paper import load_paper, paper_keys
from relkit.cli import main
from relkit.site.explorer import assets, explorer_html

PATIENCE = 180_000
TIMED = ("availability", "reliability")
FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
# Types into every field, as a paste would, and reads the column "Yours" at full precision.
TYPE_AND_READ = """async (cases) => {
  const read = [];
  for (const settings of cases) {
    for (const [name, text] of Object.entries(settings)) {
      const field = document.getElementById(`rk-x-p-${name}`);
      field.value = text;
      field.dispatchEvent(new Event("input"));
    }
    await new Promise(requestAnimationFrame);
    read.push(Object.fromEntries([...document.querySelectorAll("[data-measure]")].map(
      (row) => [row.dataset.measure, row.cells[2].dataset.value])));
  }
  return read;
}"""
NOTE_COPIES = "copies = []; navigator.clipboard.writeText = async (text) => copies.push(text); 0"
# A transient start, two closed classes, a job that may repeat, and a name that is markup.
AWKWARD = """
title = "</script><b>"
initial = "start"
transitions = [
  { from = "start", to = "left", rate = "p*go" },
  { from = "start", to = "right", rate = "q*go" },
  { from = "left", to = "broken", rate = "wear**2/(1 + go)" },
  { from = "broken", to = "left", activity = "fix", probability = "p" },
  { from = "broken", to = "broken", activity = "fix", probability = "q" },
  { from = "right", to = "idle", rate = "2 - spare" },
  { from = "idle", to = "right", rate = "constructor" },
]
[parameters]
go = { value = 1, meaning = "<img src=x onerror=alert(1)> $x$ </script>" }
wear = 0.5
constructor = 3
spare = 0
p = 0.25
q = 0.75
[states]
start = { up = true }
left = { up = true }
broken = { up = false }
right = { up = true }
idle = { up = true }
[activities]
fix = { distribution = "exponential", mean = "2/constructor" }
[measures]
yield_ = "tries/time_in(broken)"
tries = "completions(fix)"
flow = "entries(left, idle) + moves(broken, broken)"
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with space")
    for name, content in assets().items():
        (folder / name).write_bytes(content)
    return folder


@pytest.fixture
def paper_with(tmp_path):
    """Makes a paper from the text of its model."""

    def paper_with(model):
        (tmp_path / "model.toml").write_text(model)
        return replace(load_paper("el-said"), key="awkward", folder=tmp_path, cases={}, tables={})

    return paper_with


@pytest.fixture
def awkward(paper_with):
    return paper_with(AWKWARD)


@pytest.fixture
def page(browser):
    page, errors = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    yield page
    page.close()
    assert errors == []


@pytest.fixture
def explore(page, folder):
    """Opens an explorer alone, from file://."""

    def explore(paper, query=""):
        paper = load_paper(paper) if isinstance(paper, str) else paper
        path = folder / f"{paper.key}.html"
        path.write_text(f"<meta charset=utf-8>{explorer_html(paper, '.')}", encoding="utf-8")
        page.goto(path.as_uri() + query)
        page.wait_for_selector(".rk-x-ready, #explorer:not(.rk-x)")
        return paper.model

    return explore


def part(page, name):
    page.evaluate(FRAMES)
    return page.locator(f'[data-part="{name}"]')


def field(page, name):
    page.evaluate(FRAMES)
    return page.locator(f"#rk-x-p-{name}")


def problem(page, name):
    assert field(page, name).get_attribute("aria-invalid") == "true"
    return page.locator(f"#rk-x-p-{name}-problem").text_content()


def yours(page):
    page.evaluate(FRAMES)
    return {name: float(value) for name, value in page.evaluate(TYPE_AND_READ, [{}])[0].items()}


def random_settings(model, generator, decades):
    """Some rates zero, and the others spread over this many powers of ten."""
    zeros = generator.choice([0, 0.15, 0.5])
    settings = {"t": f"{10 ** generator.uniform(-3, decades):.3g}"}
    for name, parameter in model.parameters.items():
        value = 10 ** generator.uniform(-0.6 * decades, 0.4 * decades)
        if parameter.maximum is not None:
            value = generator.choice([generator.random(), parameter.maximum])
        if not parameter.follows:
            settings[name] = "0" if generator.random() < zeros else f"{float(value):.4g}"
    return settings


def assert_agrees(page, model, cases):
    """Compare each case, and return what Python gave."""
    answers = []
    for settings, shown in zip(cases, page.evaluate(TYPE_AND_READ, cases), strict=True):
        changed = model.with_parameters(**{k: v for k, v in settings.items() if k != "t"})
        true = {name: x[0] for name, x in changed.evaluate(model.measure_names, {}).items()}
        true |= {f"{name}(t)": float(changed.exact(name, t=settings["t"])) for name in TIMED}
        found = {name: float(value) for name, value in shown.items()}
        assert found == pytest.approx(true, rel=1e-9, abs=1e-290, nan_ok=True), settings
        answers.append(true)
    return answers


@pytest.mark.parametrize("key", paper_keys())
def test_agrees_with_python_at_random_settings(page, explore, key):
    model, generator = explore(key), random.Random(key)
    cases = [
        random_settings(model, generator, decades) for decades in [3] * 15 + [15] * 10 + [29] * 5
    ]
    rates = [name for name, each in model.parameters.items() if not each.follows]
    answers = assert_agrees(page, model, [*cases, dict.fromkeys(rates, "0") | {"t": "1e30"}])
    assert sum("0" in case.values() for case in cases) > 5
    assert answers[-1]["mtsf"] == np.inf


def test_agrees_on_closed_classes_and_undefined_measures(page, explore, awkward):
    model, generator = explore(awkward), random.Random(1)
    cases = []
    for p in "0", "1/3", "1", "0.7":
        for _ in range(8):
            branch = {"p": p, "q": str(1 - Fraction(p)), "spare": generator.choice("012")}
            cases.append(random_settings(model, generator, 6) | branch)
    answers = assert_agrees(page, model, cases)
    assert {np.isnan(each["yield_"]) for each in answers} == {True, False}
    assert {np.isinf(each["mtsf"]) for each in answers} == {True, False}


def test_measures_that_it_cannot_solve_are_named_and_not_shown(page, explore, paper_with):
    beyond = {
        "earned": "total(availability)",
        "slope": "derivative(mtsf, wear)",
        "twice": "2*slope",
        "survives": "reliability",
        "ageing": "t*tries",
        "between": "mtbf",
    }
    explore(paper_with(AWKWARD + "".join(f'{name} = "{text}"\n' for name, text in beyond.items())))
    assert part(page, "left-out").locator("code").all_text_contents()[:-2] == list(beyond)
    assert beyond.keys().isdisjoint(yours(page))
    assert np.isfinite(yours(page)["tries"])


def test_activities_that_race_agree_with_python(page, explore, paper_with):
    swap = '  { from = "broken", to = "idle", activity = "swap" },\n]\n[parameters]'
    time = '[activities]\nswap = { distribution = "exponential", mean = "1/(1 + wear)" }'
    model = explore(
        paper_with(AWKWARD.replace("]\n[parameters]", swap).replace("[activities]", time))
    )
    branch = {"p": "0.25", "q": "0.75", "spare": "1"}
    generator = random.Random(2)
    assert_agrees(page, model, [random_settings(model, generator, 3) | branch for _ in range(6)])


def test_a_model_with_a_general_time_gets_words_and_no_numbers(page, explore, paper_with):
    explore(paper_with(AWKWARD.replace('"exponential"', '"deterministic"')))
    assert "in this one fix is not" in page.locator("#explorer").inner_text()
    assert page.locator("input, td").count() == 0


def test_labels_stay_text(page, explore, awkward):
    explore(awkward)
    assert "<img src=x onerror=alert(1)> $x$ </script>" in part(page, "x-label").text_content()
    assert page.locator("img").count() == 0


def test_values_that_conflict_are_flagged_until_they_agree(page, explore, awkward):
    model = explore(awkward, "?p.p=0.5")
    assert problem(page, "p") == "p + q must be 1."
    assert part(page, "csv").is_disabled()
    field(page, "q").fill("1/2")
    expected = model.with_parameters(p=0.5, q=0.5).solve()["tries"]
    assert yours(page)["tries"] == pytest.approx(expected, rel=1e-9)
    field(page, "spare").fill("3")
    assert "must be finite, and not negative" in problem(page, "spare")


def assert_no_results(page):
    assert part(page, "notice").text_content().startswith("No results until you correct")
    assert set(page.locator("#explorer td").all_text_contents()) == {"–"}
    assert part(page, "chart").locator("path").count() == 0
    assert part(page, "run").text_content() == part(page, "sweep").text_content() == "–"
    assert part(page, "csv").is_disabled()


def type_in(page, name, text):
    field(page, name).select_text()
    page.keyboard.press("Backspace")
    page.keyboard.type(text)


def test_a_refused_value_gets_a_message_and_leaves_no_result_on_show(page, explore):
    explore("dabas-rathee-sheoran")
    before = yours(page)
    messages = {
        "-0.5": "negative",
        "1.5": "above 1",
        "1,000": "Type 1000 or 1.000",
        "1/0": "by zero",
        "1e-40": "outside",
    } | dict.fromkeys(["", "5%", "nan", "0x1", "0.5; ls"], "Type a number")
    for text, message in messages.items():
        type_in(page, "b", text)
        assert message in problem(page, "b")
        assert field(page, "a").input_value() == "0.6"
        assert_no_results(page)
    page.reload()
    page.wait_for_selector(".rk-x-ready")
    assert field(page, "b").input_value() == "0.5; ls"
    assert_no_results(page)
    part(page, "reset").click()
    assert field(page, "b").get_attribute("aria-invalid") == "false"
    assert yours(page) == before


def test_a_decimal_comma_works(page, explore):
    model = explore("el-said")
    type_in(page, "lam", "0,5")
    assert yours(page)["mtsf"] == pytest.approx(model.with_parameters(lam=0.5).solve()["mtsf"])
    assert part(page, "run").text_content() == "relkit run el-said -p lam=0.5"


def test_a_probability_and_its_complement_move_together(page, explore):
    explore("dabas-rathee-sheoran")
    field(page, "a").fill("0.25")
    assert field(page, "b").input_value() == "0.75"
    field(page, "b").fill("1/3")
    assert field(page, "a").input_value() == "2/3"


def test_keyboard_presets_and_reset_move_the_curve(page, explore):
    model = explore("el-said")

    def assert_drawn(model):
        """Both curves are the true ones, on one scale whose top is up."""
        rates = np.linspace(*(float(part(page, end).input_value()) for end in ("from", "to")), 101)
        true, drawn = [], []
        for name, source in ("yours", model), ("published", load_paper("el-said").model):
            path = part(page, "chart").locator(f"path.rk-x-{name}").get_attribute("d")
            drawn += map(float, re.findall(r" ([\d.]+)", path))
            true += list(source.evaluate("mtsf", {"alpha_1": rates})["mtsf"])
        scale = np.polyfit(true, drawn, 1)
        assert scale[0] < 0
        assert drawn == pytest.approx(np.polyval(scale, true), abs=0.01)

    assert page.get_by_role("slider").count() == len(model.parameters) + 1
    page.locator('[data-parameter="lam"] [type=range]').press("ArrowRight")
    lam = field(page, "lam").input_value()
    assert float(lam) > 0.3
    assert_drawn(model.with_parameters(lam=lam))
    for name, case in load_paper("el-said").cases.items():
        button = page.get_by_role("button", name=name, exact=True)
        button.press("Enter")
        assert_drawn(model.with_parameters(**case))
        assert button.get_attribute("aria-pressed") == "true"
    part(page, "reset").press("Enter")
    assert_drawn(model)


def test_the_link_restores_the_settings(page, explore):
    explore("el-said")
    field(page, "lam").fill("1/3")
    field(page, "t").fill("1e+1")
    part(page, "measure").select_option("reliability(t)")
    assert part(page, "x").input_value() == "t"
    part(page, "x").select_option("mu")
    part(page, "to").fill("20")
    part(page, "log").check()
    before = yours(page), part(page, "sweep").text_content()
    page.evaluate(NOTE_COPIES)
    part(page, "link").click()
    expect(page.get_by_text("Link copied.")).to_be_in_viewport(timeout=PATIENCE)
    assert page.evaluate("copies") == [page.url]
    assert "p.lam=1%2F3" in page.url
    page.reload()
    page.wait_for_selector(".rk-x-ready")
    assert (yours(page), part(page, "sweep").text_content()) == before
    assert field(page, "lam").input_value() == "1/3"


def test_no_link_is_copied_while_a_value_is_refused(page, explore):
    explore("el-said")
    page.evaluate(NOTE_COPIES)
    type_in(page, "lam", "5%")
    part(page, "link").click()
    refusal = page.get_by_text("Not copied. No results until you correct λ.")
    expect(refusal).to_be_in_viewport(timeout=PATIENCE)
    assert page.evaluate("copies") == []


def test_back_and_forward_step_through_the_settings(page, explore):
    explore("el-said", "?from-a=friend")
    steps = [yours(page)]
    type_in(page, "lam", "0.125")
    steps.append(yours(page))
    for _ in range(3):
        page.locator('[data-parameter="mu"] [type=range]').press("ArrowRight")
    steps.append(yours(page))
    assert len({step["mtsf"] for step in steps}) == 3
    assert "from-a=friend" in page.url
    for go, step in (page.go_back, 1), (page.go_back, 0), (page.go_forward, 1):
        go()
        assert yours(page) == steps[step]
    assert field(page, "lam").input_value() == "0.125"


def test_the_chart_reads_out_a_point_by_mouse_and_by_keyboard(page, explore):
    model = explore("el-said", "?p.lam=1&from=0.1&to=0.5")
    chart = part(page, "chart")
    chart.press("End")
    last = model.with_parameters(lam=1, alpha_1=0.5).solve()["mtsf"]
    assert f"α₁ = 0.5\nyours: {last:#.7g}" in chart.locator("output").text_content()
    chart.hover(position={"x": 5, "y": 50})
    assert chart.locator("output").text_content().startswith("α₁ = 0.1\n")


@pytest.mark.parametrize("name", ["explorer.js", "explorer.css"])
def test_a_file_that_fails_to_load_is_reported_and_fetched_again(browser, tmp_path, name):
    files = assets() | {"page.html": explorer_html(load_paper("el-said"), ".").encode()}
    for each in files.keys() - {name}:
        (tmp_path / each).write_bytes(files[each])
    with browser.new_page() as page:
        page.set_default_timeout(PATIENCE)
        page.goto((tmp_path / "page.html").as_uri())
        page.get_by_text("The explorer did not load").wait_for()
        assert not page.get_by_role("slider").count()
        (tmp_path / name).write_bytes(files[name])
        page.get_by_text("The explorer did not load").wait_for(state="hidden")
        page.locator("path.rk-x-yours").wait_for()
        assert yours(page)["mtsf"] > 0


def test_a_damaged_link_says_what_it_could_not_use(page, explore):
    model = explore("el-said", "?p.lamm=1&p.mu=-2&x=nothing&log=1&from=0")
    assert "p.lamm=1, x=nothing" in part(page, "ignored").text_content()
    assert "negative" in problem(page, "mu")
    assert_no_results(page)
    field(page, "mu").fill(str(float(model.values["mu"])))
    expect(page.locator("#rk-x-from-problem")).to_contain_text("above zero", timeout=PATIENCE)
    part(page, "from").fill("")
    assert yours(page)["mtsf"] == pytest.approx(model.solve()["mtsf"], rel=1e-9)


@pytest.mark.parametrize(
    "view", ["measure=profit&x=a", "measure=reliability(t)", "measure=availability(t)&x=lam&log=1"]
)
def test_the_csv_is_what_the_sweep_command_gives(page, explore, capsys, view):
    explore("dabas-rathee-sheoran", f"?p.theta=1/3&p.lam=0.2&{view}")
    with page.expect_download() as download:
        part(page, "csv").click()
    saved = list(csv.DictReader(io.StringIO(download.value.path().read_text(encoding="utf-8"))))
    x, measure, published = saved[0]
    command = shlex.split(part(page, "sweep").text_content())[1:]
    for column, words in (measure, command), (published, command[: command.index("-p")]):
        assert main(words) == 0
        swept = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
        for ours, theirs in (x, x), (column, measure):
            true = [float(row[theirs]) for row in swept]
            assert [float(row[ours]) for row in saved] == pytest.approx(true, rel=1e-9)


def test_the_run_command_gives_the_same_numbers_in_a_report_that_stands_alone(
    page, explore, tmp_path, monkeypatch
):
    explore("el-said", "?p.lam=1/3&p.eta=0&p.alpha_1=5e-2")
    shown = yours(page)
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(part(page, "run").text_content())[1:]) == 0
    folder = tmp_path / "runs" / "el-said"
    outputs = json.loads((folder / "el-said.ipynb").read_bytes())["cells"][-1]["outputs"]
    record = outputs[-1]["data"]["application/vnd.relkit.record+json"]
    for name, pair in record["scenario"]["measures"].items():
        assert shown[name] == pytest.approx(pair["yours"], rel=1e-9)

    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(report := (folder / "el-said.html").as_uri())
    assert requests == [report]
    expect(page.get_by_text(f"{shown['mtsf']:.6g}").first).to_be_in_viewport(timeout=PATIENCE)
    assert page.locator(".math").count() == page.locator("math").count() > 20
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize("key", paper_keys())
def test_each_chapter_has_a_working_explorer_without_a_server(reader, site, key):
    requests = []
    reader.page.on("request", lambda request: requests.append(request.url))
    page = reader.open(address := (site / "notebooks" / f"{key}.html").as_uri())
    assert not any("explorer.js" in url for url in requests)
    page.locator("#explorer").scroll_into_view_if_needed()
    page.wait_for_selector(".rk-x-ready")
    model = load_paper(key).model
    name = next(iter(model.parameters))
    page.locator(f'[data-parameter="{name}"] [type=range]').press("ArrowRight")
    part(page, "chart").scroll_into_view_if_needed()
    page.wait_for_selector("#explorer path.rk-x-yours", state="attached")
    changed = model.with_parameters(**{name: field(page, name).input_value()})
    assert changed.values != model.values
    assert yours(page)["mtsf"] == pytest.approx(changed.solve()["mtsf"], rel=1e-9)
    assert page.url.startswith(f"{address}?p.{name}=")
