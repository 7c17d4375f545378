import gc
import json
import os
import runpy
from pathlib import Path

import pytest
from filelock import FileLock

#: A test that uses one of these needs a build or a browser, whether or not it is marked slow.
SLOW_FIXTURES = {"site", "browser"}


def pytest_addoption(parser):
    parser.addoption("--site", type=Path, help="test this built html folder, and build nothing")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the slow tests, and put their files first, so that the workers finish together."""
    for item in items:
        if SLOW_FIXTURES.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.slow)
    slow_files = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow_files)


@pytest.fixture(scope="session", autouse=True)
def few_searches_for_garbage():
    gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def site(request, tmp_path_factory):
    """The html folder of the whole book, built once from nothing for all the workers."""
    from relkit.site.build import build

    if given := request.config.getoption("--site"):
        return given.resolve()
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    html = shared / "book" / "html"
    with FileLock(shared / "book.lock"):
        return html if html.is_dir() else build(html.parent)


@pytest.fixture(scope="session")
def results(site):
    """The content of the site's results.json."""
    return json.loads((site / "results.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def browser():
    """A headless Chromium. `make test` installs one if the machine has none."""
    from playwright.sync_api import sync_playwright

    chromium = runpy.run_path(str(Path(__file__).parent / "browser" / "chromium.py"))
    with sync_playwright() as playwright:
        path = chromium["find"](playwright) or pytest.fail(chromium["ADVICE"], pytrace=False)
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()
