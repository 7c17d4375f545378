import threading
from dataclasses import dataclass, field
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import Page

PATIENCE = 180_000  # milliseconds; nothing here is a test of speed


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture(scope="session")
def served(site):
    """The site's address on this machine. It is below the root, as it is on GitHub Pages."""
    handler = partial(QuietHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.shutdown()


@dataclass
class Reader:
    """A browser tab that notes every error, and stops any request that would leave the site."""

    page: Page
    root: str
    errors: list = field(default_factory=list)
    outside: list = field(default_factory=list)

    def __post_init__(self):
        self.page.set_default_timeout(PATIENCE)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._note)
        self.page.route(lambda url: not url.startswith((self.root, "file:")), self._stop)

    def open(self, address):
        self.page.goto(address if "://" in address else self.root + address)
        return self.settled()

    def follow(self, link):
        with self.page.expect_navigation():
            link.click()
        return self.settled()

    def settled(self):
        self.page.wait_for_selector("html[data-ready]", state="attached")
        return self.page

    def _note(self, message):
        if message.type == "error":
            self.errors.append(f"{message.text} ({message.location['url']})")

    def _stop(self, route):
        self.outside.append(route.request.url)
        route.abort()


@pytest.fixture(scope="session")
def new_reader(browser, served):
    """Opens a tab of its own, which the caller closes."""
    return lambda: Reader(browser.new_page(viewport={"width": 1440, "height": 900}), served)


@pytest.fixture
def reader(new_reader):
    """A tab that must end its test without an error or an outside request."""
    reader = new_reader()
    yield reader
    reader.page.close()
    assert reader.errors + reader.outside == []
