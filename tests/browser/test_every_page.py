"""What must hold on each page of the site, in a real browser.

Each page is opened once, for all its checks. The scan for accessibility is slow, and looks at
markup that pages of one kind share, so it runs on one page of each kind.
"""

import re
from functools import cache
from html import unescape
from urllib.parse import unquote, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import TimeoutError

from relkit.site.contents import read_book
from relkit.sources import find_sources

BOOK = read_book(find_sources())
PAGES = [*BOOK.files, *(f"errata/{key}" for key in BOOK.papers), "search"]
UNPRINTED_MATHS = "article math:not(:visible):not(.rk-x math)"  # the explorer is not printed
ONE_OF_EACH_KIND = {
    "index",
    "errata",
    "verdicts",
    "errata/abo-youssef-assed",
    "notebooks/el-said",
    "notebooks/preventive-maintenance",
    "method",
    "guide",
    "citing",
    "api",
    "architecture",
    "bibliography",
    "search",
}
DESKTOP, PHONE, A4_TEXT = 1400, 390, 688
#: In pixels, for a paper's chapter on a desktop with its folds closed.
TALLEST = 24_000

RAW_TEX = r"""() => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const tex = /\\[a-zA-Z]{2,}|\\[()[\]]|\$[^$\s][^$]*\$|\$\$|[_^]\{|\{\{ \w+ \}\}/;
  const found = [...document.querySelectorAll("merror, .rk-not-typeset")]
    .map((error) => error.textContent);
  while (walker.nextNode()) {
    const { data, parentElement } = walker.currentNode;
    if (tex.test(data) && !parentElement.closest("pre, code, script, style")) {
      found.push(data.trim().slice(0, 100));
    }
  }
  return found;
}"""
# Formulas, plots and highlighted code are most of a chapter's elements. None of that is our own
# markup, and axe takes minutes over it.
SET_ASIDE = """() => [...document.querySelectorAll("math, .rk-plot > svg, .hide pre")]
  .map((parent) => {
    const inner = [...parent.childNodes];
    parent.replaceChildren("x");
    return [parent, inner];
  })"""
CUT_OFF = """() => [...document.querySelectorAll("article :is(table, math, svg, img)")]
  .filter((element) => element.checkVisibility())
  .filter((element) => element.getBoundingClientRect().right > innerWidth + 1)
  .map((element) => `${element.tagName} in #${element.closest("[id]").id}, to `
    + `${Math.round(element.getBoundingClientRect().right)} px`)"""
UNFOLD = """(open) => document.querySelectorAll("article details:not(.hide)")
  .forEach((fold) => (fold.open = open))"""
FITS = """[document.documentElement, document.querySelector(".bd-article-container")]
  .every((frame) => frame.scrollWidth <= frame.clientWidth)"""
HEIGHT = "document.documentElement.scrollHeight"
LINKS = """[...document.querySelectorAll("a[href]")]
  .map((link) => new URL(link.getAttribute("href"), location).href)"""


def show(page, width=DESKTOP, media="screen", scheme="light"):
    page.emulate_media(media=media, color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 900})
    page.wait_for_selector(f"html[data-theme={scheme}]", state="attached")
    # A cancelled transition jumps to its end. Waiting for them all can take for ever.
    page.evaluate("document.getAnimations().forEach((each) => each.cancel())")


def serious_violations(page, **options):
    # The article is ours; the frame around it is the theme's.
    context = {"include": [["main"]], "exclude": [[".bd-header-article"]]}
    options |= {"resultTypes": ["violations"], "preload": False}
    aside = page.evaluate_handle(SET_ASIDE)
    violations = Axe().run(page, context=context, options=options).response["violations"]
    aside.evaluate("(all) => all.forEach(([parent, inner]) => parent.replaceChildren(...inner))")
    return [
        f"{violation['id']}: {node['html'][:150]} {node['failureSummary'][-200:]}"
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:3]
    ]


@cache
def anchors(path):
    return set(map(unescape, re.findall(r'\sid="([^"]*)"', path.read_text(encoding="utf-8"))))


def dead_links(reader, site):
    links = reader.page.evaluate(LINKS)
    inside = {link.removeprefix(reader.root) for link in links if link.startswith(reader.root)}
    assert inside
    return [
        url.geturl()
        for url in map(urlsplit, inside)
        if not (path := site / unquote(url.path)).is_file()
        or (url.fragment and "=" not in url.fragment and unquote(url.fragment) not in anchors(path))
    ]


def fits_a_phone(page):
    show(page, PHONE)
    try:
        page.wait_for_function(FITS, timeout=20_000)  # the explorer's plot follows a moment later
    except TimeoutError:
        return False
    return True


def test_the_kinds_are_pages_of_the_book():
    assert ONE_OF_EACH_KIND.issubset(PAGES)


@pytest.mark.parametrize("name", PAGES)
def test_page(reader, site, name):
    """The fixture adds that there is no error in the console, and no outside request."""
    reader.page.set_viewport_size({"width": DESKTOP, "height": 900})
    page = reader.open(f"{name}.html")
    if page.locator("#explorer").count():
        page.locator("#explorer").scroll_into_view_if_needed()
        page.wait_for_selector("#explorer path.rk-x-yours", state="attached")
    faults = {}
    if name.removeprefix("notebooks/") in BOOK.papers:
        page.wait_for_selector(".rk-x-ready")
        faults["pixels too tall"] = max(page.evaluate(HEIGHT) - TALLEST, 0)
    page.evaluate(UNFOLD, True)
    faults |= {"raw TeX": page.evaluate(RAW_TEX), "dead links": dead_links(reader, site)}
    search_boxes = page.locator(":is(.search-button__button, [type=search]):visible")
    faults["not one search box"] = search_boxes.count() != 1
    if name in ONE_OF_EACH_KIND:
        show(page)
        faults["inaccessible"] = serious_violations(page)
        show(page, scheme="dark")
        faults["illegible in the dark"] = serious_violations(page, runOnly=["color-contrast"])
    faults["scrolls sideways on a phone"] = not fits_a_phone(page)
    page.evaluate(UNFOLD, False)
    show(page, A4_TEXT, media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    faults["cut off in print"] = page.evaluate(CUT_OFF)
    faults["maths missing in print"] = page.locator(UNPRINTED_MATHS).count()
    faults["not one title in print"] = page.locator("h1:visible").count() != 1
    assert {check: fault for check, fault in faults.items() if fault} == {}
