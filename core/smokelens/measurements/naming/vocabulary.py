"""The words that stand beside a species in a column's name, and what each kind of word means."""

import re
from functools import lru_cache

from smokelens.measurements.naming.column_names import split_words


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile("|".join(words.split()), re.I)


# The column is about a species, but is not its concentration.
_DECOY = _any_of(
    """
    sd std stdev stddev stdv dev deviation se sem sig sigma var variance cov rms rmse err errors? unc
    uncert uncertainty prec precision accuracy noise ci lod llod ulod loq dl mdl limit resid residuals?
    min .*max minimum maximum range flags? flg qc qa qf quality status alarm valid code id index mode
    position valve zeros? blank span offset slope gain intercept drift factor coef coeff coefficient
    sensitivity sens setpoint set target ref reference tank cylinder bg bkg bkgd bgd backgrounds? baseline
    delta δ excess enh enhancement diff difference anomaly ratio frac fraction ef er emr nemr mce emissions?
    yield flux rate production prod loss cum cumulative integral integrated temp temperature tmpr press
    pres pressure humid humidity rh dew dewpoint flow volts? voltage signal counts? numb num number abs
    absorption absorbance ext scat column col vcd scd amf amass aod lifetime reactivity interference age
    time lag delay peak area fit density diameter isotope permil fragments? tracer liquid ice content
    aqi percentile perc quantile iqr log ln norm normali[sz]ed wt x10+
    """
)
# The species found is only part of a longer chemical name.
_CHEMICAL = _any_of(
    r"""
    \d*[a-z]*(yl|chloro|bromo|fluoro|nitro|hydroxy|methoxy|hydro) .*(oxides?|nitrates?|diols?) acids? esters?
    ethers? iso cyclo cis trans alpha beta gamma di tri tetra me oxo non dimer hn hp
    """
)
_ISOTOPE = _any_of(r"d?1[2-8][cno] [cno]1[2-8] d[2-9d] 6[23][678] iso")
# A share or a flux, a percentile, or a count of samples. As parts of a word these mean nothing.
_WHOLE_DECOY = re.compile(r"[fF](CO2?|CH4|N2O)|(p|q|pct)\d\d(\.\d+)?|[nN](pts|obs)?")
_PHOTOLYSIS = re.compile(r"[jJ]([A-Z0-9].*|[a-z]*\d.*)?")
_QUALIFIER = _any_of(
    r"""
    d dry wet raw avg ave average mean median conc concentration mass mixing mr vmr mmr mole molar mol volume vol
    mixingratio molefraction molefrac cal calibrated corr corrected final sync smooth smoothed running rolling
    stp stdpt amb ambient ambpt env atm gas total sum nr m z mz lt submicron of in air value measured obs
    sample duct stack exhaust exh flue inlet std hi high lo low local conditions
    \d+ hz s sec min nm um to
    """
)
_FRACTION = re.compile(
    r"mixing[ _]?ratio|(mol[ea]?r?|vol(ume)?)[ _]?frac(tion)?|(?<=\d)min|stdPT|(?:(?<=high)|(?<=low))[ _-]?range", re.I
)
_AMBIGUOUS = {
    "HAC": "acetic acid or hydroxyacetone",
    "ACN": "acetonitrile or acrylonitrile",
    "DMF": "dimethylfuran or dimethylformamide",
    "GLY": "glyoxal or glycolaldehyde",
    "MF": "methylfuran or methyl formate",
}

MODEL = _any_of(
    r"geos\w* gmi merra2? wrf\w* cmaq camx camchem cesm\d? waccm mozart raqms hrrr flexpart tm5 ifs era5 "
    "model modell?ed sim simulated forecast predicted"
)
INSTRUMENT = _any_of(
    r"""
    \w*cims \w*ptr\w* vocus \w*was toga pfp gc\w* \w*ams(sd)? acsm sp2 pils\d? palms eesi saga picarro lgr aeris
    licor qcls? tildas dacom crds ftir ndir fid lif cl aerodyne gasmet
    """
)
FRAGMENTING_INSTRUMENT = _any_of(r"(hr|c?tof|sp)?ams(sd)? acsm")
PARTICLE_SOURCE = _any_of(r"pils\d? eesi charon palms aerosol particles? particulate PM[\d.]+")


@lru_cache(maxsize=4096)
def is_decoy(word: str) -> bool:
    """Return whether a word makes its column a statistic, a diagnostic or a derived quantity."""
    word = _FRACTION.sub("", word)
    parts = (word, *split_words(word))
    return bool(_ISOTOPE.fullmatch(word) or _WHOLE_DECOY.fullmatch(word)) or any(
        _DECOY.fullmatch(part) for part in parts
    )


def readings(word: str) -> str:
    """Return what a short name may mean, if the field uses it for more than one compound."""
    return _AMBIGUOUS.get(word.upper(), "") if not word.islower() or word == "hac" else ""


def is_derived(word: str) -> bool:
    """Return whether a leading word is a photolysis rate, or an excess such as dCO."""
    return bool(_PHOTOLYSIS.fullmatch(word) or re.match(r"[dΔ][A-Z]", word))


def continues_name(word: str, is_before: bool) -> bool:
    """Return whether a word beside a species makes it another compound, a photolysis rate or an excess."""
    if is_before and (_PHOTOLYSIS.fullmatch(word) or re.fullmatch(r"x?\d{1,3}|[a-zA-LN-Z]", word)):
        return True
    return bool(_CHEMICAL.fullmatch(word))


@lru_cache(maxsize=4096)
def is_qualifier(word: str) -> bool:
    """Return whether a word describes the value (dry, Avg, 1Hz, MixingRatio) and names no instrument."""
    parts = split_words(_FRACTION.sub("", word))
    return bool(_QUALIFIER.fullmatch(word)) or all(_QUALIFIER.fullmatch(part) for part in parts)


def without_fractions(text: str) -> str:
    """Return the text without "mixing ratio" and "mole fraction", whose last words alone are decoys."""
    return _FRACTION.sub("", text)
