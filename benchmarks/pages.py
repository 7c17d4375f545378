"""Measure what it costs a browser to open each paper's chapter, and to answer a slider.

The site is served from this machine, and each page is opened in a fresh Chromium tab of 1,400 by
900 pixels. *Work* is the processor time of the page's main thread, from the request until the page
says that it is ready and has then been left alone for a second. The baseline is a page of plain
prose in the same theme. The output is a Markdown table.
"""

import argparse
import runpy
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from playwright.sync_api import Browser, sync_playwright

from relkit.audit.paper import load_paper, paper_keys
from relkit.site.build import build

OPENINGS = 5
BASELINE = "architecture.html"
FIND_CHROMIUM = Path(__file__).resolve().parents[1] / "tests" / "browser" / "chromium.py"
# Moves each slider to and fro, and times each move until the frame that shows it has been drawn.
MOVES = """async () => {
  const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const times = [];
  for (const slider of document.querySelectorAll(".rk-x-ready input[type=range]")) {
    for (const steps of [5, -5]) {
      await drawn();
      const start = performance.now();
      slider.stepUp(steps);
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      await drawn();
      times.push(performance.now() - start);
    }
  }
  return times;
}"""
SETTLING_MILLISECONDS = 1000
PATIENCE_MILLISECONDS = 300_000


class Opening(NamedTuple):
    """Seconds of the main thread's work, and the height of the page when it is ready."""

    work: float
    height: float


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *args: Any) -> None:
        pass


@contextmanager
def served(site: Path) -> Iterator[str]:
    """Serve a folder on this machine, and give its address."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def open_once(browser: Browser, address: str) -> Opening:
    """Open a page with nothing cached."""
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        page = context.new_page()
        tools = context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        page.goto(address)
        page.wait_for_function("'ready' in document.documentElement.dataset", polling=250)
        page.wait_for_timeout(SETTLING_MILLISECONDS)
        metrics = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
        return Opening(
            work=metrics["TaskDuration"],
            height=page.evaluate("document.documentElement.scrollHeight"),
        )


def compare(browser: Browser, addresses: list[str], openings: int) -> list[Opening]:
    """Open some pages in turn, so that a busy spell hits them alike, and return their medians."""
    rounds = [[open_once(browser, address) for address in addresses] for _ in range(openings)]
    return [Opening(*map(median, zip(*page, strict=True))) for page in zip(*rounds, strict=True)]


def slider_milliseconds(browser: Browser, address: str) -> list[float]:
    """Return the time that a chapter's explorer takes to answer each of some moves."""
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        page = context.new_page()
        page.goto(f"{address}#explorer")
        page.wait_for_selector(".rk-x-ready")
        page.wait_for_timeout(SETTLING_MILLISECONDS)
        return page.evaluate(MOVES)


def report(site: Path, openings: int) -> None:
    """Print the table for a site."""
    find_chromium = runpy.run_path(str(FIND_CHROMIUM))["find"]
    print("| Chapter | Work | Times a plain page | Height in pixels | Slider, median | Slowest |")
    print("|---|--:|--:|--:|--:|--:|")
    with sync_playwright() as playwright, served(site) as root:
        program = find_chromium(playwright)
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        for key in paper_keys():
            address = f"{root}notebooks/{key}.html"
            plain, chapter = compare(browser, [root + BASELINE, address], openings)
            moves = slider_milliseconds(browser, address)
            print(
                f"| {load_paper(key).short} | {chapter.work:.2f} s "
                f"| {chapter.work / plain.work:.1f} | {chapter.height:,.0f} "
                f"| {median(moves):.0f} ms | {max(moves):.0f} ms |",
                flush=True,
            )
        print(f"\nMedians of {openings} openings in Chromium {browser.version}.")


def main() -> None:
    """Build what is not given, and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--site", type=Path, help="today's html folder; by default, it is built")
    parser.add_argument("--openings", type=int, default=OPENINGS)
    options = parser.parse_args()
    if options.site and not (options.site / "index.html").is_file():
        parser.error(f"{options.site} holds no built site")
    with tempfile.TemporaryDirectory() as scratch:
        report(options.site or build(Path(scratch)), options.openings)


if __name__ == "__main__":
    main()
