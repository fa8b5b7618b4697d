"""A report of 100 plumes, against having Matplotlib draw its figures as SVG."""

import io
import time

from smokelens.exports.contents import Contents
from smokelens.exports.matplotlib_figures import draw_plume
from smokelens.exports.plume_charts import plume_figure
from smokelens.exports.report import report_html
from smokelens.projects.batch import run_project
from smokelens.projects.files import load_project
from smokelens.projects.records import open_record
from tests.benchmarks.bench_drag import project_of
from tests.benchmarks.big_flight import big_flight


def seconds_of(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def by_matplotlib(result):
    draw_plume(plume_figure(result, "")).savefig(io.BytesIO(), format="svg")


def main():
    project = load_project(project_of(big_flight()))
    _held = open_record(project.entries[0])
    contents = Contents(project, run_project(project))
    report = seconds_of(lambda: report_html(contents))
    figures = seconds_of(lambda: list(contents.each_result(by_matplotlib)))
    print(f"the whole report {report:.1f} s; its figures alone by Matplotlib {figures:.1f} s ({figures / report:.1f}x)")
