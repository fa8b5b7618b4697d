import numpy as np
import pandas as pd
import pytest

from smokelens.campaign.emissions import EmissionSet, match_sets, reference_factors
from smokelens.errors import SmokeLensError
from smokelens.measurements.species import require_species


def emissions(*rows):
    return EmissionSet("set", table=pd.DataFrame(rows, columns=["species", "formula", "ef", "counted"]))


SPECIATED = emissions(
    ("carbon monoxide", "", 100, True),
    ("isoprene", "", 0.25, True),
    ("pentadiene X", "C5H8", 0.5, True),
    ("monoterpenes", "", 1.0, True),
    ("terpene X", "C10H16", 0.3, False),
)
BY_FORMULA = emissions(("CO", "", 90, True), ("C5H8", "", 0.6, True), ("C10H16", "", 2.0, True))


def test_a_table_is_completed_from_the_species_table():
    table = EmissionSet("plume", table=pd.DataFrame({"species": ["methane", "BC"], "er": [100, 5]})).table
    assert table["er"].tolist() == [100, 5] and table["ef"].isna().all()
    assert table[["species", "formula", "phase"]].to_numpy().tolist() == [
        ["CH4", "CH4", "gas"],
        ["BC", "C", "particle"],
    ]
    assert table["counted"].all()
    assert table["ef"].isna().all()


def test_a_name_that_disagrees_with_its_formula_is_not_taken_for_the_known_species():
    assert emissions(("Benzene", "C7H8", 1, True)).species[0].formula == "C7H8"


def test_two_rows_of_one_species_are_refused():
    with pytest.raises(SmokeLensError, match="'CH4' has more than one row"):
        emissions(("CH4", "", 1, True), ("methane", "", 2, True))


def test_a_formula_matches_the_sum_of_counted_isomers_from_either_side():
    matched = match_sets(BY_FORMULA, SPECIATED).set_index("formula")
    assert matched["first"].to_dict() == {"CO": 90, "C5H8": 0.6, "C10H16": 2.0}
    assert matched["second"].to_dict() == {"CO": 100, "C5H8": 0.75, "C10H16": 1.0}
    assert match_sets(SPECIATED, BY_FORMULA).set_index("formula")["first"].to_dict() == dict(matched["second"])


def test_reference_factors_never_set_one_isomer_against_a_total():
    species = [require_species(name) for name in ("CO", "isoprene", "C5H8", "benzene")]
    np.testing.assert_array_equal(reference_factors(SPECIATED, species), [100, 0.25, 0.75, np.nan])
    np.testing.assert_array_equal(reference_factors(BY_FORMULA, species), [90, np.nan, 0.6, np.nan])


def test_a_named_sum_matches_rows_that_make_it_up_exactly():
    xylenes = [require_species("xylenes")]
    ortho, meta_para = ("o-xylene", "", 1, True), ("m,p-xylene", "", 2, True)
    assert reference_factors(emissions(ortho, meta_para), xylenes) == [3]
    assert np.isnan(reference_factors(emissions(meta_para), xylenes))


def test_a_total_has_no_match_where_an_isomer_has_no_value():
    partial = emissions(("acetic acid", "", np.nan, True), ("methyl formate", "", 0.1, True))
    assert np.isnan(reference_factors(partial, [require_species("C2H4O2")]))


@pytest.mark.parametrize(
    ("names", "counted"),
    [
        (["monoterpenes", "limonene", "isoprene"], ["monoterpenes", "isoprene"]),
        (["MVK+MACR", "methacrolein", "crotonaldehyde"], ["MVK+MACR", "crotonaldehyde"]),
        (["NOx", "NO", "NO2"], ["NO", "NO2"]),
        (["NOx", "NO"], ["NO"]),  # the nitrogen budget adds the rest of a sum
        (["NOy", "NOx", "NO", "NO2", "NH3"], ["NO", "NO2", "NH3"]),
    ],
)
def test_nothing_is_counted_twice(names, counted):
    table = emissions(*((name, "", 1, True) for name in names)).table
    assert table["species"][table["counted"]].tolist() == counted
