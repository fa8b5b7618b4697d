"""One species from several instruments: which measurement counts, so that no carbon is counted twice.

The rules are those of Permar et al. 2021 (2.4) and Hatch et al. 2017 (2.3). Hatch keeps both a PTR total and
its GC isomers where the total is over twice their sum; here the isomers then stay as speciation only.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from smokelens.measurements.species import Species, known_species

InstrumentRule = Literal["permar", "hatch"]
Use = Literal["counted", "speciation only", "dropped"]

USERS_CHOICE = "the user's choice"

_AGREEMENT = 0.5  # the relative difference within which Permar et al. keep the PTR
_ION_METHOD = re.compile("PTR|VOCUS", re.IGNORECASE)
_CHROMATOGRAPHY = re.compile("GC|WAS|TOGA|PFP|CANISTER|CARTRIDGE|FLASK", re.IGNORECASE)
_HARD_FOR_PTR = {"CHN", "C2H6", "C2H6O", "C2H6S", "C5H8"}
_MAIN_GASES = {"CO", "CO2", "CH4"}


@dataclass(frozen=True)
class Candidate:
    species: Species
    instrument: str
    merit: tuple[Any, ...] = ()  # settles what the rules leave open
    preferred: bool = False
    calibrated: bool = False
    discrete: bool = False

    @property
    def whole(self) -> bool:
        """Whether it holds every isomer, as an ion's signal does."""
        return self.species.isomer_total or bool(_ION_METHOD.search(self.instrument))

    @property
    def contest(self) -> str:
        return contest_of(self.species)


def contest_of(species: Species) -> str:
    """Return what rivals have in common: an organic gas's formula, or else the species' name."""
    return species.formula if species.is_nmog and species.formula not in ("", "C") else species.name


@dataclass(frozen=True)
class Decision:
    use: Use = "counted"
    rule: str = ""


@dataclass(frozen=True)
class _Offer:
    """What one instrument reports of one formula."""

    members: dict[int, Candidate]
    ratio_of: Callable[[int], float]

    @property
    def lead(self) -> Candidate:
        return max(self.members.values(), key=lambda member: member.merit)

    @property
    def whole(self) -> bool:
        return self.lead.whole

    @property
    def separated(self) -> bool:
        return self.lead.discrete or bool(_CHROMATOGRAPHY.search(self.lead.instrument))

    @property
    def names(self) -> set[str]:
        return {name for member in self.members.values() for name in _holds(member.species)}

    @property
    def ratio(self) -> float:
        once = {member.species.name: index for index, member in self.members.items()}
        return sum(ratio for ratio in map(self.ratio_of, once.values()) if math.isfinite(ratio))


def select(candidates: Sequence[Candidate], rule: InstrumentRule, ratio_of: Callable[[int], float]) -> list[Decision]:
    """Decide the use of each candidate. `ratio_of` gives its mean ER, and is asked only about rivals."""
    by_formula: dict[tuple[str, str], dict[tuple[str, bool], dict[int, Candidate]]] = defaultdict(dict)
    for index, one in enumerate(candidates):
        species = one.species
        by_formula[species.phase, one.contest].setdefault((one.instrument, species.isomer_total), {})[index] = one
    decisions: dict[int, Decision] = {}
    for instruments in by_formula.values():
        offers = [_Offer(members, ratio_of) for members in instruments.values()]
        decisions |= _share_out(offers, *_winner(offers, rule))
    counted = {candidates[index].species.name for index, one in decisions.items() if one.use == "counted"}
    for index, one in enumerate(candidates):
        if decisions[index].use == "counted" and counted.intersection(one.species.parts):
            if one.species.is_nmog or counted.issuperset(one.species.parts):
                decisions[index] = Decision("dropped", "its parts are counted on their own")
            else:
                decisions[index] = Decision("speciation only", "some of its parts are counted on their own")
    return [decisions[index] for index in range(len(candidates))]


def _holds(species: Species) -> tuple[str, ...]:
    return (species.formula,) if species.isomer_total else species.parts or (species.name,)


def _winner(offers: list[_Offer], rule: InstrumentRule) -> tuple[_Offer, str]:
    def by_merit(offer: _Offer) -> tuple[Any, ...]:
        return offer.lead.merit

    if len(offers) == 1:
        return offers[0], "the better column of the same instrument"
    if chosen := [offer for offer in offers if any(member.preferred for member in offer.members.values())]:
        return max(chosen, key=by_merit), USERS_CHOICE
    species = offers[0].lead.species
    if species.name not in _MAIN_GASES:
        # An instrument that was off must not win by its kind.
        offers = [offer for offer in offers if offer.ratio] or offers
        if len(offers) == 1:
            return offers[0], "the only one with a ratio in smoke"
    if rule == "hatch" and species.name not in _MAIN_GASES:
        for offer in offers:
            if "FTIR" in offer.lead.instrument.upper():
                return offer, "Hatch 2.3: the FTIR comes first"
    if species.phase != "gas" or species.name in _MAIN_GASES:
        return max(offers, key=by_merit), "continuous, dry and the most data"
    whole = max((offer for offer in offers if offer.whole), key=by_merit, default=None)
    others = [offer for offer in offers if not offer.whole]
    if whole and not others:
        return whole, "continuous and the most data"
    if all(offer.separated for offer in others):
        most = max(len(offer.names) for offer in others)
        rivals = [offer for offer in others if len(offer.names) == most]
        named = rivals[0] if len(rivals) == 1 else max(rivals, key=lambda offer: offer.ratio)
        why = f"{'Permar 2.4 (2)' if rule == 'permar' else 'Hatch 2.3'}: the most isomers, then the higher ratio"
    else:
        named, why = max(others, key=by_merit), "continuous and the most data"
    if whole is None:
        return named, why
    if not _ION_METHOD.search(whole.lead.instrument):
        return whole, "a total holds its isomers"
    return _permar(whole, named) if rule == "permar" else _hatch(whole, named)


def _permar(ion: _Offer, named: _Offer) -> tuple[_Offer, str]:
    formula = ion.lead.species.formula
    if formula in _HARD_FOR_PTR:
        return named, "Permar 2.4 (1): the PTR measures this poorly"
    if ion.lead.calibrated:
        return ion, "Permar 2.4 (3): the PTR is directly calibrated"
    if not (ion.ratio > 0 and named.ratio > 0):
        return (named if named.ratio > 0 else ion), "the other did not see it in smoke"
    if abs(ion.ratio / named.ratio - 1) <= _AGREEMENT:
        return ion, "Permar 2.4 (4): the PTR agrees within 50 %"
    isomers = {one.name for one in known_species() if one.formula == formula and not (one.isomer_total or one.parts)}
    if ion.ratio > named.ratio and isomers - named.names:
        return ion, "Permar 2.4 (4): the PTR holds isomers that the other lacks"
    return named, "Permar 2.4 (4): the PTR differs by over 50 %"


def _hatch(ion: _Offer, named: _Offer) -> tuple[_Offer, str]:
    if ion.ratio > 2 * named.ratio:
        return ion, "Hatch 2.3: the PTR is over twice the isomers' sum"
    if len(named.names) == 1:
        return max(named, ion, key=lambda offer: offer.ratio), "Hatch 2.3: one isomer, so the higher ratio"
    return named, "Hatch 2.3: the isomers explain the PTR's signal"


def _share_out(offers: list[_Offer], winner: _Offer, why: str) -> dict[int, Decision]:
    """Count the winner, and whatever isomers of the others it does not hold."""
    decisions = {}
    held: set[str] = set()
    listed: set[str] = set()
    losers = sorted((offer for offer in offers if offer is not winner), key=lambda offer: -len(offer.names))
    alone = not losers and len({member.species.name for member in winner.members.values()}) == len(winner.members)
    for offer in (winner, *losers):
        ranked = sorted(
            offer.members.items(), key=lambda item: (len(item[1].species.parts), item[1].merit), reverse=True
        )
        for index, member in ranked:
            names = _holds(member.species)
            if not held.intersection(names) and (offer is winner or not (winner.whole or offer.whole)):
                decisions[index] = Decision("counted", why if offer is winner and not alone else "")
                held.update(names)
            elif member.species.name not in listed and (offer is winner or not offer.whole):
                decisions[index] = Decision("speciation only", why)
            else:
                decisions[index] = Decision("dropped", why)
            listed.add(member.species.name)
    return decisions
