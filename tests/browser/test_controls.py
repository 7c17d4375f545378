"""The Cite box, the filters and the way back: by mouse, by keyboard and by finger."""

import pytest
from playwright.sync_api import expect

CHAPTER = "notebooks/el-said.html"
PHONE = {"width": 390, "height": 800}
TOP = "(element) => Math.round(element.getBoundingClientRect().top)"
BUTTONS_IN_VIEW = """[...document.querySelectorAll(".rk-cite > button")]
  .filter((button) => button.checkVisibility({ opacityProperty: true }))
  .map((button) => button.parentElement.parentElement.className)"""
CUT_CHOICES = """[...document.querySelectorAll(".book-filters select")].filter((select) => {
  const { width } = select.getBoundingClientRect();
  Object.assign(select.style, { width: "max-content", position: "absolute" });
  const needed = select.getBoundingClientRect().width;
  select.removeAttribute("style");
  return needed > width + 1;
}).map((select) => select.name)"""
UNHINTED = """[...document.querySelectorAll("article :has(> math, > svg, > table)")]
  .filter((frame) => frame.checkVisibility() && getComputedStyle(frame).overflowX === "auto")
  .filter((frame) => frame.scrollWidth > frame.clientWidth + 2)
  .filter((frame) => !getComputedStyle(frame, "::before").content.includes("Scroll"))
  .map((frame) => frame.className)"""
SMALLEST_LABEL = """Math.min(...[...document.querySelectorAll(".rk-diagram text")]
  .filter((text) => text.checkVisibility())
  .map((text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a))"""


def test_the_cite_box_by_keyboard(reader):
    page = reader.open(CHAPTER)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    button = page.locator("#table-2 > .rk-cite > button")
    box = page.locator("#cite-table-2")
    button.press("Enter")
    copy = box.get_by_role("button", name="Copy the citation as text")
    copy.press("Enter")
    expect(page.locator(".book-copied")).to_have_text("Copied!")
    expect(copy).to_be_focused()
    assert "Table 2 of El-Said, recomputed" in page.evaluate("navigator.clipboard.readText()")
    box.get_by_role("link", name="Permanent link").press("Escape")
    expect(box).to_be_hidden()
    expect(button).to_be_focused()
    expect(button).to_have_css("opacity", "1")

    button.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(box).to_be_hidden()
    expect(page.locator("#table-2:target")).to_be_in_viewport()


def test_the_cite_box_by_mouse(reader):
    page = reader.open(CHAPTER)
    assert all("rk-finding" in item for item in page.evaluate(BUTTONS_IN_VIEW))
    page.locator("#table-2 table").hover()
    button = page.locator("#table-2 > .rk-cite > button")
    expect(button).to_have_css("opacity", "1")
    button.click()
    page.locator("#cite-table-2 pre").first.click()
    page.keyboard.press("Escape")
    expect(page.locator("#cite-table-2")).to_be_hidden()
    button.click()
    page.get_by_role("link", name="Permanent link").click()
    expect(page.locator("#cite-table-2")).to_be_hidden()


def test_a_chapter_on_a_phone(browser, served):
    with browser.new_context(viewport=PHONE, has_touch=True, is_mobile=True) as phone:
        page = phone.new_page()
        page.goto(f"{served}notebooks/dabas-rathee-sheoran.html", timeout=180_000)
        page.wait_for_selector("html[data-ready]", state="attached")
        assert page.evaluate(SMALLEST_LABEL) >= 10
        cite = page.locator("[id^=claim-] > .rk-cite:visible").first
        expect(cite.locator("> button")).to_have_css("opacity", "0")
        cite.locator("+ *").tap(position={"x": 4, "y": 8})
        expect(cite.locator("> button")).to_have_css("opacity", "1")
        cite.locator("> button").tap()
        expect(cite.get_by_role("button", name="Close")).to_be_in_viewport()
        cite.get_by_role("link", name="Permanent link").tap()
        expect(cite.get_by_role("dialog")).to_be_hidden()

        page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
        page.wait_for_function(f"{UNHINTED}.length === 0")
        assert page.locator(":is(.book-equation, .rk-equation).book-wide").count() > 0


def test_how_a_verdict_has_changed_is_in_its_cite_box(reader, results):
    item = next(each for each in results["findings"] if each.get("revised"))
    page = reader.open(item["url"])
    line = page.locator(":target > .rk-cite .book-revised")
    expect(line).to_be_hidden()
    page.locator(":target > .rk-cite > button").click()
    expect(line).to_be_visible()
    expect(line).to_contain_text(item["revised"][:12])
    assert "revised" not in reader.open("index.html").locator("article").inner_text().lower()


@pytest.mark.parametrize("width", [1440, 390])
def test_the_headers_buttons_show_the_focus(reader, width):
    reader.page.set_viewport_size({"width": width, "height": 800})
    page = reader.open("citing.html")
    page.keyboard.press("Tab")
    buttons = page.locator(".bd-header-article .btn:visible").all()
    assert len(buttons) > 2
    for button in buttons:
        button.focus()
        expect(button).to_have_css("outline-style", "solid")


def test_a_filtered_page_prints_as_filtered(reader, results):
    withdrawn = [each for each in results["findings"] if each.get("withdrawn")]
    paper = withdrawn[0]["paper"]
    page = reader.open(f"errata.html?paper={paper}")
    listed = page.locator(".book-withdrawn li:visible")
    expect(listed).to_have_count(sum(each["paper"] == paper for each in withdrawn))
    page.locator("select[name=paper]").select_option("el-said")
    expect(listed).to_have_count(sum(each["paper"] == "el-said" for each in withdrawn))
    page.emulate_media(media="print")
    printed = page.locator("article").inner_text()
    assert f"{page.locator('.book-errata > li:visible').count()} of " in printed
    assert "Paper: El-Said." in printed
    assert "These are all" not in printed


@pytest.mark.parametrize("name", ["errata", "verdicts"])
def test_no_choice_is_cut_off(reader, name):
    page = reader.open(f"{name}.html")
    for width in 1440, 800, 390:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(CUT_CHOICES) == [], width


@pytest.mark.parametrize(
    ("address", "links"),
    [
        ("errata.html", ".book-details a[href^=notebooks]"),
        (f"{CHAPTER}#table-2", "details .rk-row[id] > p a[href^='#']"),
    ],
)
def test_back_from_a_link_in_a_fold_returns_to_the_place(reader, address, links):
    page = reader.open(address)
    link = page.locator(links).last
    for summary in link.locator("xpath=ancestor::details/summary").all():
        summary.click()
    link.scroll_into_view_if_needed()
    top = link.evaluate(TOP)
    link.click()
    page.wait_for_url(lambda url: not url.endswith(address))
    reader.settled().go_back()
    for again in reader.settled, page.reload:
        again()
        reader.settled()
        expect(link).to_be_in_viewport()
        page.wait_for_function(
            f"([link, top]) => Math.abs(({TOP})(link) - top) < 3",
            arg=[link.element_handle(), top],
            timeout=20_000,
        )
