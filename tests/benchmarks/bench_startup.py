"""From the command to the first plot that can be dragged, against an empty Panel page with one plot."""

import compileall
import time

import numpy as np
from playwright.sync_api import sync_playwright

import smokelens
import smokelens_dashboard
from tests.benchmarks.big_flight import big_flight
from tests.browser.driver import Server, Tab, launch

ROUNDS = 7


def seconds_to_plot(browser, *arguments, **options):
    tab = Tab(browser, block_others=False)
    began = time.perf_counter()
    with Server(*arguments, **options) as server:
        tab.open(server.url)
        seconds = time.perf_counter() - began
    tab.context.close()
    return seconds


def main():
    path = big_flight()
    for package in (smokelens, smokelens_dashboard):  # as an install does, and as the libraries are
        compileall.compile_dir(package.__path__[0], quiet=1)
    with sync_playwright() as playwright:
        browser = launch(playwright)
        rounds = [
            [
                seconds_to_plot(browser, "empty", module="tests.benchmarks.baselines"),
                seconds_to_plot(browser),
                seconds_to_plot(browser, path),
            ]
            for _ in range(ROUNDS)
        ]
    empty, sample, big = np.median(rounds, axis=0)
    print(
        f"empty page {empty:.2f} s; the sample {sample:.2f} s ({sample / empty:.2f}x); "
        f"the big flight {big:.2f} s ({big / empty:.2f}x; target 1.5x)"
    )
