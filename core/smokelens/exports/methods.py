"""A methods paragraph, written from the settings that gave the results."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from smokelens.campaign.summary import Summary
from smokelens.plumes.backgrounds.span_means import NEIGHBORHOOD
from smokelens.plumes.method import Method
from smokelens.version import __version__
from smokelens.words import counted

_PAPERS = {
    "Afroz et al. 2026": "Characterization of trace gas emissions from controlled laboratory burning of Canadian "
    "boreal forest fuels. Preprint, doi:10.5194/egusphere-2026-2661",
    "Gilman et al. 2015": "Biomass burning emissions and potential air quality impacts of volatile organic compounds "
    "and other trace gases from fuels common in the US. Atmos. Chem. Phys. 15, 13915–13938, "
    "doi:10.5194/acp-15-13915-2015",
    "Hatch et al. 2017": "Multi-instrument comparison and compilation of non-methane organic gas emissions from "
    "biomass burning and implications for smoke-derived secondary organic aerosol precursors. Atmos. Chem. Phys. 17, "
    "1471–1489, doi:10.5194/acp-17-1471-2017",
    "Hayden et al. 2022": "Reconciling the total carbon budget for boreal forest wildfire emissions using airborne "
    "observations. Atmos. Chem. Phys. 22, 12493–12523, doi:10.5194/acp-22-12493-2022",
    "Permar et al. 2021": "Emissions of trace organic gases from western U.S. wildfires based on WE-CAN aircraft "
    "measurements. J. Geophys. Res. Atmos. 126, e2020JD033838, doi:10.1029/2020JD033838",
}
_BELOW_DETECTION = {"zero": "zero", "half": "half the limit where one was stated", "missing": "missing"}


def methods_paragraph(summaries: Sequence[Summary]) -> str:
    """Return the paragraph for the plumes of one project. Records with a method of their own are told of apart."""
    by_method: dict[Method, list[Summary]] = defaultdict(list)
    for one in summaries:
        by_method[replace(one.method, fuel_carbon=Method.fuel_carbon, moisture=Method.moisture)].append(one)
    sentences = list(_opening(summaries))
    for alike in by_method.values():
        if len(by_method) > 1:
            sentences.append(f"What follows holds for {', '.join(dict.fromkeys(one.record for one in alike))}.")
        sentences += [text for part in (_backgrounds, _ratios, _factors, _phases, _treatment) for text in part(alike)]
    return " ".join(sentences)


def references(text: str) -> list[str]:
    """Return the papers that a text cites."""
    return [f"{citation}. {paper}" for citation, paper in _PAPERS.items() if citation in text]


def _each(phrases: Iterable[str]) -> str:
    """Return the phrase that all plumes share, or each with its count."""
    counts = Counter(phrases)
    if len(counts) == 1:
        return next(iter(counts))
    return "; or ".join(f"{phrase}, for {counted(count, 'plume')}" for phrase, count in counts.most_common())


def _values(numbers: Iterable[float]) -> str:
    low, *others = sorted(set(numbers))
    return f"{low:g} to {others[-1]:g}, by fuel" if others else f"{low:g}"


def _opening(summaries: Sequence[Summary]) -> Iterator[str]:
    count = len(summaries)
    yield f"{counted(count, 'plume')} {'was' if count == 1 else 'were'} analysed with SmokeLens {__version__}."
    if synthetic := sum(one.synthetic for one in summaries):
        yield (
            "The data are synthetic."
            if synthetic == count
            else f"The data of {counted(synthetic, 'plume')} are synthetic."
        )
    if rejected := sum(not one.plume.accepted for one in summaries):
        yield f"The analyst rejected {counted(rejected, 'plume')}, which no mean includes."


def _backgrounds(summaries: Sequence[Summary]) -> Iterator[str]:
    yield f"The excess (Δ) of each species was taken over {_each(map(_background, summaries))}."


def _background(summary: Summary) -> str:
    method, placed = summary.method, bool(summary.plume.backgrounds)
    chosen = "intervals chosen by the analyst"
    sides = chosen if placed else f"the {method.background_seconds:g} s on each side of the window"
    before = chosen if placed else f"the {method.before_seconds:g} s before the window"
    automatic = (
        f"a line through its means in the nearest {method.background_seconds:g} s of air on each side in which the "
        "plume had ended, within the same air mass, which is level where only one side had such air"
    )
    if summary.kind == "burn":
        automatic = f"its mean in the {method.before_seconds:g} s before ignition"
    return {
        "auto": automatic,
        "linear": f"a line through its means in {sides} (after Permar et al. 2021), which is level where only one "
        "side had data",
        "mean": f"its mean in {sides} (after Hayden et al. 2022)",
        "before": f"its mean in {before} (after Gilman et al. 2015)",
        "cleanest": "its mean in the samples with the lowest 10 % of CO within "
        f"{NEIGHBORHOOD / 60:g} min of the window",
        "fixed": "a fixed background typed by the analyst",
    }[method.background_for(summary.plume, summary.kind)]


def _ratios(summaries: Sequence[Summary]) -> Iterator[str]:
    method = summaries[0].method
    reference = f"Δ{method.reference}"
    if method.ratio == "integral":
        yield (
            f"Emission ratios (ER) are ∫ΔX / ∫{reference} over the time in the window in which both species were "
            "valid (after Permar et al. 2021); no gap was filled."
        )
    else:
        yield (
            f"Emission ratios (ER) are {method.ratio} slopes of ΔX against {reference}; those of phases, and of "
            "species with under three samples, are ratios of integrals."
        )
    if method.mce_from_slope:
        yield "Modified combustion efficiency (MCE) is s / (s + 1), where s is that slope for CO2 against CO."
    else:
        yield "Modified combustion efficiency (MCE) is ∫ΔCO2 / (∫ΔCO2 + ∫ΔCO)."
    by_duct = [np.isfinite(one.whole.column("ef_duct")).any() for one in summaries]
    if all(by_duct):
        yield "The integrals were weighted by the duct flow."
    elif any(by_duct) or any(one.kind == "burn" for one in summaries):
        yield "Where a duct flow was measured, the integrals were weighted by it."


def _factors(summaries: Sequence[Summary]) -> Iterator[str]:
    method, opening = summaries[0].method, "Emission factors (EF), in g per kg of dry fuel,"
    carbon = f"a fuel carbon fraction of {_values(one.method.fuel_carbon for one in summaries)}"
    if not any(np.isfinite(one.whole.column("ef")).any() for one in summaries):
        yield "No emission factors could be calculated."
    elif method.ef_method == "co":
        yield f"{opening} are ER × (M_X / M_CO) × EF_CO, with EF_CO = {method.co_factor:g} g/kg (Hatch et al. 2017)."
    elif method.ef_method == "duct":
        moisture = _values(one.method.moisture for one in summaries)
        yield (
            f"{opening} are the mass that passed the duct over the dry fuel burned (Afroz et al. 2026), with a "
            f"ratio of water to dry mass of {moisture}."
        )
    else:
        if method.ef_method == "total-carbon":
            yield f"{opening} rest on the measured total carbon (Hayden et al. 2022), with {carbon}."
        else:
            yield f"{opening} come from the carbon mass balance (as in Hatch et al. 2017), with {carbon}."
        yield from _carbon_sum(summaries)


def _carbon_sum(summaries: Sequence[Summary]) -> Iterator[str]:
    held: Counter[str] = Counter()
    for one in summaries:
        shares = zip(one.whole.labels, np.abs(one.whole.column("carbon_share")).tolist(), strict=True)
        held.update({label: share for label, share in shares if share > 0})
    names = [name for name, _ in held.most_common()]
    others = f" and {len(names) - 4} other species, where detected" if len(names) > 5 else ""
    yield f"The carbon sum held {', '.join(names[:4] if others else names)}{others}."
    if "OA" in held:
        yield f"Organic aerosol was converted to carbon with an OA:OC ratio of {summaries[0].method.oa_to_oc:g}."


def _phases(summaries: Sequence[Summary]) -> Iterator[str]:
    if rules := [_phase_rule(one) for one in summaries if one.phase_rule]:
        yield f"Flaming and smoldering were separated {_each(rules)}."


def _phase_rule(summary: Summary) -> str:
    method = summary.method
    if summary.phase_rule == "end-members":
        return "as the shares of MCE 0.99 and 0.80 that mix to the plume's MCE (after Afroz et al. 2026)"
    if summary.phase_rule == "threshold":
        return f"sample by sample, at an MCE of {method.phase_threshold:g}"
    if summary.plume.transition is not None:
        return "at a time chosen by the analyst"
    return (
        f"at the first time, once flaming had begun, that MCE fell under {method.phase_threshold:g} and stayed "
        f"there for {method.phase_hold:g} s (after Afroz et al. 2026)"
    )


def _treatment(summaries: Sequence[Summary]) -> Iterator[str]:
    method = summaries[0].method
    if any((one.whole.column("use") != "counted").any() for one in summaries):
        paper = "Permar et al. 2021" if method.instrument_rule == "permar" else "Hatch et al. 2017"
        yield f"Of rival measurements of a species one was counted, by the analyst's choice or else after {paper}."
    yield (
        f"Samples flagged as below detection counted as {_BELOW_DETECTION[method.below_detection]}, and a trace "
        "species whose mean excess was within one standard deviation of clean air was taken as not detected "
        "(after Hayden et al. 2022)."
    )
    yield (
        "A plume's uncertainties are half the 95 % interval. They come from the false excesses found by sliding its "
        "window and background spans over smoke-free air nearby, in quadrature with any stated accuracy of the "
        "instruments."
    )
    if rough := sum(one.interval == "rough" for one in summaries):
        yield f"For {counted(rough, 'plume')} there was too little such air, and they are only rough estimates."
