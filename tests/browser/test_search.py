"""Search leads to a printed or corrected number, and shows where it found a word."""

from urllib.parse import quote

import pytest
from playwright.sync_api import expect

CELL = "notebooks/el-said.html#table-2-r3c2"
NUMBERS = ".book-numbers li > a"
# Each query's cells, without drawing them.
FOUND = """(queries) => queries.map((query) =>
  SearchNumbers.find(query, numberIndex).cells.map((cell) => cell.url))"""


def search(reader, query, root=""):
    page = reader.open(f"{root}search.html?q={quote(query)}")
    expect(page.locator(".search-summary")).not_to_be_empty(timeout=60_000)
    return page


@pytest.mark.parametrize("width", [1440, 390])
def test_a_number_typed_in_the_search_box_leads_to_its_cell(reader, results, width):
    reader.page.set_viewport_size({"width": width, "height": 800})
    page = reader.open("citing.html")
    page.keyboard.press("Control+k")
    field = page.locator("dialog[open] [type=search]")
    icon = page.locator("dialog[open] .fa-magnifying-glass").bounding_box()
    assert icon["x"] + icon["width"] <= field.bounding_box()["x"]
    page.keyboard.type("El-Said Table 2 33.46")
    page.keyboard.press("Enter")
    result = page.locator(".book-numbers li")
    cause = next(each for each in results["findings"] if each["id"] == "el-said-wrong-digit")
    expect(result).to_contain_text(["33.46 differs: we compute 30.4572."], timeout=60_000)
    expect(result.get_by_role("link")).to_have_text(
        ["El-Said, Table 2, row 3, column 2", cause["title"]]
    )
    with page.expect_navigation():
        result.get_by_role("link").first.press("Enter")
    expect(reader.settled().locator("td:target")).to_be_in_viewport()
    assert page.url.endswith(CELL)


def test_every_printed_and_every_corrected_value_finds_its_cell(reader, results):
    page = search(reader, "33.46")
    queries = [(cell["printed"], cell["url"]) for cell in results["cells"]]
    for cell in results["cells"]:
        decimals = len(cell["printed"].partition(".")[2])
        queries.append((f"{cell['recomputed']:.{decimals}f}", cell["url"]))
        queries.append((f"{cell['recomputed']:#.4g}", cell["url"]))
    queries += [
        (query, CELL)
        for query in ("33,46", "33.460", "30.45", "MTSF = 33.46.", "el said tab. 2 row 3 (33.46)")
    ]
    found = page.evaluate(FOUND, [query for query, _ in queries])
    assert [each for each, urls in zip(queries, found, strict=True) if each[1] not in urls] == []


def test_a_paper_and_a_table_narrow_the_search(reader):
    page = search(reader, "33.46")
    (urls,) = page.evaluate(FOUND, ["Abo-Youssef table 2 1"])
    assert urls
    assert all("abo-youssef-assed.html#table-2-" in url for url in urls)
    search(reader, "Gayathri 33.46")
    expect(page.locator(".book-numbers")).to_contain_text("not where you say")
    expect(page.locator(NUMBERS).first).to_have_attribute("href", CELL)
    search(reader, "Gayathri eq. 3.12")
    expect(page.locator(NUMBERS).first).to_have_text("Equation 3.12 of Gayathri, recomputed")


def test_a_number_outside_the_tables_is_found_from_the_disk_too(reader, site):
    page = search(reader, "Abo-Youssef 0.97", root=f"{site.as_uri()}/")
    assert page.locator(f"{NUMBERS}[href$='#abo-youssef-assed-growing-availability']").count() == 1


def test_a_number_that_is_nowhere_is_said_to_be(reader):
    page = search(reader, "98765.4321")
    expect(page.locator(".search-summary")).to_contain_text("No table or finding holds this")
    expect(page.locator("#search-results li")).to_have_count(0)


@pytest.mark.parametrize(
    ("query", "marks"),
    [
        ("standby", {"standby", "standbys"}),
        ("El-Said", {"el-said"}),
        ("policy", {"policy", "policies"}),
    ],
)
def test_each_page_has_an_excerpt_in_which_whole_words_are_marked(reader, query, marks):
    page = search(reader, query)
    pages = page.locator("ul.search > li:has(> a:not([href*='#']))")
    expect(pages.locator(".context")).to_have_count(pages.count(), timeout=60_000)
    assert pages.count() > 1
    assert all(len(text) > len(query) for text in pages.locator(".context").all_inner_texts())
    assert pages.locator(".context:has(.highlighted)").count() > pages.count() / 2

    def marked():
        return {text.lower() for text in page.locator(".highlighted").all_text_contents()}

    assert set() < marked() <= marks
    reader.follow(pages.filter(has=page.locator(".context .highlighted")).locator("a").first)
    assert set() < marked() <= marks
