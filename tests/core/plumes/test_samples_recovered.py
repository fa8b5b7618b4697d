"""The analysis finds the answers that the simulator put into the samples."""

import numpy as np
import pytest

import smokelens
from smokelens.projects.samples import samples


def analyzed(name, **method):
    sample = samples()[name]
    record = smokelens.read(*sample.paths)
    truths = sample.truth["plumes"]
    plumes = [smokelens.define_plume(record, one["start"], one["end"]) for one in truths]
    return record, zip(smokelens.analyze_all(record, plumes, smokelens.Method(**method)), truths, strict=True)


def test_flight_by_total_carbon():
    record, pairs = analyzed("wildfire_flight", ef_method="total-carbon")
    assert record.synthetic
    errors = {}
    for result, truth in pairs:
        assert result.mce == pytest.approx(truth["mce"], abs=0.002)
        assert result.ef("CO") == pytest.approx(truth["ef"]["CO"], rel=0.03)
        for species, factor in truth["ef"].items():
            errors.setdefault(species, []).append(result.ef(species) / factor - 1)
    assert len(errors) >= 30
    assert {species for species, error in errors.items() if not abs(np.nanmedian(error)) < 0.03} == set()


def test_flight_by_carbon_balance_lacks_only_the_unidentified_carbon():
    for result, truth in analyzed("wildfire_flight")[1]:
        assert result.ef("CO2") == pytest.approx(truth["ef"]["CO2"] / truth["speciated_carbon_share"], rel=0.01)


@pytest.mark.parametrize("name", ["pine_burn", "peat_burn"])
@pytest.mark.parametrize("ef_method", ["duct", "carbon-balance"])
def test_burns(name, ef_method):
    fuel = samples()[name].truth["fuel"]
    record, pairs = analyzed(name, ef_method=ef_method, fuel_carbon=fuel["carbon_fraction"], moisture=fuel["moisture"])
    ((result, truth),) = pairs
    assert record.kind == "burn"
    assert result.mce == pytest.approx(truth["mce"], abs=0.001)
    assert result.transition == pytest.approx(truth["transition"], abs=3)
    assert result.carbon_recovered == pytest.approx(1, abs=0.01)
    assert {species: result.ef(species) for species in truth["ef"]} == pytest.approx(truth["ef"], rel=0.02)
