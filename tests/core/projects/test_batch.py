import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace

import pytest

from smokelens import Plume
from smokelens.projects.batch import run_project
from smokelens.projects.project import Fuel, Project
from smokelens.projects.records import new_entry
from smokelens.projects.workers import WorkerProcesses
from tests.core.campaign.made_up import plume_frame
from tests.core.projects.failing import open_or_fail


@pytest.fixture
def entry(tmp_path):
    def make(name, mce=0.9):
        path = tmp_path / f"{name}.csv"
        path.write_text("" if name == "empty" else plume_frame([mce], {}).to_csv(index=False), encoding="utf-8")
        return replace(new_entry([path]), name=name, plumes=(Plume(90, 210),))

    return make


def mces(outcomes):
    return [None if one.error else round(one.summaries[0].whole.mce, 6) for one in outcomes]


@pytest.mark.parametrize("executor", [nullcontext, ThreadPoolExecutor])
def test_bad_files_are_reported_and_the_rest_keep_their_order(entry, executor):
    project, steps = Project((entry("a", 0.8), entry("empty"), entry("fault"), entry("b", 0.95))), []
    with executor() as running:
        outcomes = run_project(project, running, lambda *step: steps.append(step), open_or_fail)
    assert mces(outcomes) == [0.8, None, None, 0.95]
    assert "empty" in str(outcomes[1].error)
    assert str(outcomes[2].error).startswith("fault: Its analysis failed unexpectedly (KeyError")
    assert [step[:2] for step in steps] == [(1, 4), (2, 4), (3, 4), (4, 4)]


@pytest.mark.parametrize(
    "executor", [lambda: WorkerProcesses(2), lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))]
)
def test_a_file_that_crashes_its_worker_costs_only_itself(entry, executor):
    project = Project((entry("a", 0.8), entry("crash"), entry("b", 0.95)))
    with executor() as running:
        outcomes = run_project(project, running, opener=open_or_fail)
    assert mces(outcomes) == [0.8, None, 0.95]
    assert str(outcomes[1].error).startswith("crash: Its analysis crashed")


def test_each_burn_has_its_own_fuel(entry):
    burn = entry("burn")
    usual, own = run_project(Project((burn, replace(burn, fuel=Fuel("peat", carbon=0.4)))))
    factors = [one.summaries[0].emission_set().value("CO") for one in (usual, own)]
    assert factors == pytest.approx([1000 * share * 28.01 / 12.011 * 0.1 for share in (0.5, 0.4)], rel=1e-4)
    assert own.summaries[0].fuel == "peat"
