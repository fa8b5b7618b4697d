"""Find Chromium and Firefox for the browser tests, or install them where that can be done."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import sync_playwright

from tests.browser.driver import NO_BROWSER, chromium_path
from tests.browser.firefox import NO_FIREFOX, firefox_path


def has_chromium():
    with sync_playwright() as playwright:
        return chromium_path(playwright) is not None


def from_debian(*packages):
    """Return the commands that install some packages, or none without apt or the right to use it."""
    if not shutil.which("apt-get"):
        return []
    if os.geteuid() == 0:
        as_root = []
    elif os.environ.get("CI") and shutil.which("sudo"):
        as_root = ["sudo", "--non-interactive"]
    else:
        return []
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-y", "-qq"]
    return [[*apt, "update"], [*apt, "install", *packages]]


def provide(found, installers, warning):
    """Try each installer's commands until the browser is found, and return whether it is."""
    for commands in installers:
        if found():
            return True
        for command in commands:
            subprocess.run(command, check=False)
    if not found():
        print(f"\n{'!' * 80}\n{warning}\n{'!' * 80}\n", file=sys.stderr)
    return bool(found())


def main():
    from_playwright = [[sys.executable, "-m", "playwright", "install", "chromium"]]
    chromium = provide(has_chromium, [from_debian("chromium", "fonts-liberation"), from_playwright], NO_BROWSER)
    firefox = provide(firefox_path, [from_debian("firefox-esr")], NO_FIREFOX)
    return 1 if os.environ.get("CI") and not (chromium and firefox) else 0


if __name__ == "__main__":
    sys.exit(main())
