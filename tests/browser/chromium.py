"""Find a Chromium for the browser tests. Run as a script, install one if there is none."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import sync_playwright

NAMES = "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"
ADVICE = "No Chromium was found. Install one, or set CHROMIUM to its path."


def find(playwright):
    """Return the first Chromium that starts: the chosen one, the system's, or Playwright's."""
    names = os.environ.get("CHROMIUM"), *NAMES, playwright.chromium.executable_path
    paths = filter(None, map(shutil.which, filter(None, names)))
    return next((path for path in paths if _succeeds(path, "--version", quiet=True)), None)


def install(playwright):
    """Try Playwright's download, then Debian's package, and return what they leave."""
    print("Installing Chromium for the browser tests, from Playwright's download.", flush=True)
    _succeeds(sys.executable, "-m", "playwright", "install", "--no-shell", "chromium", limit=300)
    if (path := find(playwright)) or not shutil.which("apt-get"):
        return path
    print("That is out of reach. Installing Debian's chromium package instead.", flush=True)
    as_root = [] if os.geteuid() == 0 else ["sudo"]
    apt = *as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"
    _succeeds(*apt, "update")
    _succeeds(*apt, "install", "--yes", "chromium")
    return find(playwright)


def _succeeds(*command, quiet=False, limit=None):
    try:
        return subprocess.run(command, capture_output=quiet, timeout=limit).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


if __name__ == "__main__":
    with sync_playwright() as playwright:
        chromium = find(playwright) or install(playwright)
    print(f"The browser tests use {chromium or sys.exit(ADVICE)}")
