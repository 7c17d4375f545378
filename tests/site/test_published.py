"""A book with both addresses set, served below the root as GitHub Pages serves it."""

import json

from bs4 import BeautifulSoup
from playwright.sync_api import expect
from pybtex.database import parse_string

from relkit.site import pdfs

ADDRESS = "https://example.org/~my_book/"
REPOSITORY = "https://github.com/example/book"


def serve(context, html):
    """Answer for the site's address from its folder. Return the list of what is asked in vain."""
    missing = []

    def answer(route):
        url = route.request.url
        path = html / url.removeprefix(ADDRESS).partition("?")[0]
        if url.startswith(ADDRESS) and path.is_file():
            route.fulfill(path=path)
        else:
            missing.append(url)
            route.abort()

    context.route("**", answer)
    return missing


def test_setting_the_two_addresses_is_all_that_publishing_takes(book, browser):
    book.edit("_config.yml", 'baseurl: ""', f"baseurl: {ADDRESS.rstrip('/')}")
    book.edit("_config.yml", '{url: ""', f"{{url: {REPOSITORY}")
    assert book.build() == []
    assert json.loads(book.page("results.json"))["book"]["address"] == ADDRESS

    with browser.new_context(permissions=["clipboard-read", "clipboard-write"]) as context:
        missing = serve(context, book.html)
        page = context.new_page()
        page.goto(f"{ADDRESS}notebooks/one.html", timeout=180_000)
        page.locator("#figure-1 .rk-cite > button").press("Enter")
        copied = []
        for form in "text", "BibTeX":
            page.get_by_role("button", name=f"Copy the citation as {form}").click()
            copied.append(page.evaluate("navigator.clipboard.readText()"))
        (address,) = (word for word in copied[0].split() if word.startswith("https:"))
        page = context.new_page()
        page.goto(address, timeout=180_000)
        expect(page.locator("#figure-1:target")).to_be_in_viewport()
    assert missing == []
    (entry,) = parse_string(copied[1], "bibtex").entries.values()
    assert entry.fields["howpublished"] == (
        r"https://example.org/\textasciitilde{}my\_book/notebooks/one.html\#figure-1"
    )

    html = book.page("notebooks/one.html")
    tags = BeautifulSoup(html, "html.parser").select("meta[name^=citation_]")
    assert {tag["name"]: tag["content"] for tag in tags} == {
        "citation_title": "Chapter one",
        "citation_author": "Its writers",
        "citation_publication_date": "2026",
        "citation_inbook_title": "Scratch",
        "citation_book_title": "Scratch",
        "citation_public_url": f"{ADDRESS}notebooks/one.html",
        "citation_pdf_url": ADDRESS + pdfs.address("one"),
    }
    assert (book.html / pdfs.address("one")).is_file()
    assert "mybinder.org/v2/gh/example/book/main?urlpath=lab/tree/notebooks/one.ipynb" in html
    assert "colab.research.google.com/github/example/book/blob/main/notebooks/one.ipynb" in html
