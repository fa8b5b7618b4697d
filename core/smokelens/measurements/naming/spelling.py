"""One key for the many ways in which a compound's name is written."""

import re
import unicodedata

_PLAIN = str.maketrans({"−": "-", "–": "-", "∆": "Δ"})
# Names are contracted, not expanded: "Me" cannot be told from "me" inside a word, but "methyl" can.
_CONTRACTIONS = {
    "methyl": "me",
    "ethyl": "et",
    "eth": "et",
    "propyl": "pr",
    "prop": "pr",
    "butyl": "bu",
    "but": "bu",
    "pentyl": "pent",
    "cyclo": "cyc",
    "chloro": "cl",
    "benzo": "benz",
    "nitrate": "ono2",
    "sulph": "sulf",
    "iso": "i",
    "cis": "c",
    "trans": "t",
    "alpha": "a",
    "α": "a",
    "beta": "b",
    "β": "b",
    "gamma": "g",
    "γ": "g",
    "δ": "delta",
}
_CONTRACTED = re.compile("|".join(_CONTRACTIONS))
# An x stands before a leading digit where a program allows no name to start with one.
_IGNORED = re.compile(r"[\W_]+|x(?=\d)")
_PARTICLE_SIZE = re.compile(r"(?<![a-z])pm[ _.]?0?(2[._,p]?5|10|1|4)(?:[._,p]0)?(?!\d|\.\d)", re.I)


def plain_text(text: str) -> str:
    """Return the text with subscripts and superscripts as plain characters, and PM1.0 or pm2_5 regular."""
    text = re.sub(r"</?su[bp]>", "", text) if "<" in text else text
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN)
    return _PARTICLE_SIZE.sub(lambda size: "PM2.5" if size[1][0] == "2" else f"PM{size[1]}", text).strip()


def name_key(name: str) -> str:
    """Return the key that 2-methylfuran, "2 methyl furan" and x2MeFuran share."""
    return _CONTRACTED.sub(lambda part: _CONTRACTIONS[part[0]], _IGNORED.sub("", name.lower()))


def uninverted(name: str) -> tuple[str, ...]:
    """Return the readings of an index name that puts the parent first: Butene_1_2methyl; Furan, 2-methyl-."""
    parent, *rest = re.split(r"_|, ", name)
    if not rest:
        return ()
    return "".join([*reversed(rest), parent]), "".join([*rest, parent])
