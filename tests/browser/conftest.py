import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import NO_BROWSER, Server, Tab, chromium_path, launch

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        if chromium_path(playwright) is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
        yield launch(playwright)


@pytest.fixture
def serve():
    """Start `smokelens` with some arguments. The test fails if the server prints a traceback."""
    with ExitStack() as stack:
        servers = []

        def start(*arguments, **options):
            servers.append(stack.enter_context(Server(*arguments, **options)))
            return servers[-1]

        yield start
        for server in servers:
            assert "Traceback" not in server.output(), server.output()


@pytest.fixture
def new_tab(browser):
    """Open a tab. The test fails if it has a script error or asks another host for anything."""
    tabs = []

    def start(**options):
        tabs.append(Tab(browser, **options))
        return tabs[-1]

    yield start
    problems = [(tab.errors, tab.outside) for tab in tabs]
    for tab in tabs:
        tab.context.close()
    assert problems == [([], [])] * len(tabs)


@pytest.fixture
def app(serve, new_tab):
    """Start `smokelens` with some arguments, and return a tab that shows it."""
    return lambda *arguments: new_tab().open(serve(*arguments).url)
