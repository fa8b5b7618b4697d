"""Find Chromium for the browser tests, or install it where that can be done."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import sync_playwright

from tests.browser.driver import NO_BROWSER, chromium_path


def found():
    with sync_playwright() as playwright:
        return chromium_path(playwright) is not None


def installers():
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        yield [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", "chromium", "fonts-liberation"]]
    yield [[sys.executable, "-m", "playwright", "install", "chromium"]]


def main():
    for commands in installers():
        if found():
            return 0
        for command in commands:
            subprocess.run(command, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"}, check=False)
    if found():
        return 0
    print(f"\n{'!' * 80}\n{NO_BROWSER}\n{'!' * 80}\n", file=sys.stderr)
    return 1 if os.environ.get("CI") else 0


if __name__ == "__main__":
    sys.exit(main())
