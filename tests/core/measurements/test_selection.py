import math
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smokelens.measurements.selection import Candidate, select
from smokelens.measurements.species import require_species

COUNTED, DETAIL, DROPPED = "counted", "speciation only", "dropped"


def decide(rule, *offers):
    """Each offer is a species, an instrument, a ratio, and any of "preferred" and "calibrated"."""
    candidates = [Candidate(require_species(name), by, **dict.fromkeys(marks, True)) for name, by, _, *marks in offers]
    return select(candidates, rule, lambda index: offers[index][2])


@pytest.mark.parametrize(
    ("offers", "uses", "why"),
    [
        ([("HCN", "PTR", 4, "calibrated"), ("HCN", "TOGA", 4)], [DROPPED, COUNTED], "(1)"),
        ([("isoprene", "PTR", 1), ("isoprene", "TOGA", 0.3)], [DROPPED, COUNTED], "(1)"),
        (
            [("n-butane", "AWAS", 9), ("n-butane", "TOGA", 1), ("isobutane", "TOGA", 1)],
            [DROPPED, COUNTED, COUNTED],
            "(2)",
        ),
        ([("propane", "TOGA", 2), ("propane", "AWAS", 3)], [DROPPED, COUNTED], "(2)"),
        ([("benzene", "PTR", 9, "calibrated"), ("benzene", "TOGA", 2)], [COUNTED, DROPPED], "(3)"),
        (
            [("C4H6O", "PTR", 1.4), ("MVK", "TOGA", 0.6), ("methacrolein", "TOGA", 0.4)],
            [COUNTED, DETAIL, DETAIL],
            "within",
        ),
        ([("C4H6O", "PTR", 3), ("MVK", "TOGA", 1)], [COUNTED, DETAIL], "isomers that the other lacks"),
        ([("methanol", "PTR", 4), ("methanol", "TOGA", 10)], [DROPPED, COUNTED], "differs"),
    ],
)
def test_the_rules_of_permar_2021(offers, uses, why):
    decisions = decide("permar", *offers)
    assert [one.use for one in decisions] == uses
    assert why in decisions[0].rule


@pytest.mark.parametrize(
    ("offers", "uses"),
    [
        ([("methanol", "PTR", 12), ("methanol", "FTIR", 10)], [DROPPED, COUNTED]),
        ([("C4H6O", "PTR", 1.9), ("MVK", "GC", 0.6), ("methacrolein", "GC", 0.4)], [DROPPED, COUNTED, COUNTED]),
        ([("C4H6O", "PTR", 2.1), ("MVK", "GC", 0.6), ("methacrolein", "GC", 0.4)], [COUNTED, DETAIL, DETAIL]),
        ([("benzene", "PTR", 1.5), ("benzene", "GC", 1)], [COUNTED, DROPPED]),
        ([("benzene", "PTR", 1), ("benzene", "GC", 1.5)], [DROPPED, COUNTED]),
    ],
)
def test_the_rules_of_hatch_2017(offers, uses):
    assert [one.use for one in decide("hatch", *offers)] == uses


@pytest.mark.parametrize("rule", ["permar", "hatch"])
def test_the_users_choice_wins(rule):
    decisions = decide(rule, ("HCN", "FTIR", 4), ("HCN", "TOGA", 4), ("HCN", "PTR", 4, "preferred"))
    assert [one.use for one in decisions] == [DROPPED, DROPPED, COUNTED]


@pytest.mark.parametrize(("rule", "off"), [("permar", "TOGA"), ("hatch", "FTIR")])
def test_an_instrument_that_was_off_does_not_win(rule, off):
    assert [one.use for one in decide(rule, ("HCN", off, math.nan), ("HCN", "PTR", 4))] == [DROPPED, COUNTED]


def test_isomers_that_the_winner_lacks_still_count():
    offers = [("o-xylene", "TOGA", 1), ("m,p-xylene", "TOGA", 2), ("o-xylene", "WAS", 1), ("ethylbenzene", "WAS", 1)]
    assert [one.use for one in decide("permar", *offers)] == [COUNTED, COUNTED, DROPPED, COUNTED]


ISOMERS = {
    "ethylbenzene": "e",
    "o-xylene": "o",
    "m-xylene": "m",
    "m,p-xylene": "mp",
    "xylenes": "omp",
    "C8H10": "eomp",
}
OFFER = st.tuples(
    st.sampled_from(list(ISOMERS)),
    st.sampled_from(["PTR", "TOGA", "WAS", "FTIR"]),
    st.sampled_from([math.nan, -1, 0.5, 1, 5]),
)


@settings(max_examples=400)
@given(st.sampled_from(["permar", "hatch"]), st.lists(OFFER, min_size=1, max_size=6), st.booleans())
def test_no_isomer_is_ever_counted_twice(rule, offers, prefer_first):
    offers[0] += ("preferred",) * prefer_first
    counted = [offer for offer, one in zip(offers, decide(rule, *offers), strict=True) if one.use == COUNTED]
    assert max(Counter("".join(ISOMERS[name] for name, *_ in counted)).values()) == 1
    instruments = {instrument for _, instrument, *_ in counted}
    assert "PTR" not in instruments or len(instruments) == 1
