"""What a column's name and unit say about time."""

import re
from functools import lru_cache

_TIME_WORDS = {
    *("time", "times", "timestamp", "datetime", "date", "stamp", "utc", "uts", "gmt", "epoch", "unix"),
    *("elapsed", "seconds", "secs", "sod", "ssm", "starttime", "stoptime", "endtime", "midtime", "abstime"),
    *("reltime", "timewave", "tseries", "zeit", "uhrzeit", "datum", "temps", "heure", "tiempo", "hora", "fecha"),
}
_WHOLE_NAMES = {"t", "ts", "sec", "second", "s", "min", "minutes", "hours", "start", "stop", "end", "begin"}
_QUALIFIERS = {"series", "start", "stop", "end", "mid", "wave", "s", "sec", "min", "h", "ms"}
_NOT_THE_CLOCK = {"ring", "residence", "retention", "dwell", "lag", "delay", "response", "sun", "solar", "age"}
_UNIT_WORDS = {
    0.001: {"ms", "msec", "millis", "milliseconds"},
    1.0: {"s", "sec", "secs", "second", "seconds"},
    60.0: {"min", "mins", "minute", "minutes"},
    3600.0: {"h", "hr", "hrs", "hour", "hours"},
    86_400.0: {"d", "day", "days", "doy", "jday"},
}


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def is_time_name(name: str) -> bool:
    words = words_of(name)
    if not words or _NOT_THE_CLOCK.intersection(words):
        return False
    if _TIME_WORDS.intersection(words):
        return True
    return words[0] in _WHOLE_NAMES and _QUALIFIERS.issuperset(words[1:]) and not re.search(r"\d", name)


def is_plain_time_name(name: str) -> bool:
    return "".join(words_of(re.sub(r"[(\[].*", "", name))) in ("time", "datetime", "timestamp")


def is_start(name: str) -> bool:
    return any(word.startswith(("start", "begin")) or word == "open" for word in words_of(name))


def is_stop(name: str) -> bool:
    return any(word.startswith("stop") or word in ("end", "endtime", "close") for word in words_of(name))


def without_edge(name: str) -> str:
    """Return a name less its start or stop, so that the two of a pair compare equal."""
    return re.sub("start|begin|open|stop|end|close", "", "".join(words_of(name)))


def unit_seconds(*texts: str) -> float | None:
    """Return the seconds in the first unit of time that the texts mention."""
    words = (word for text in texts for word in words_of(text))
    return next((size for word in words for size, names in _UNIT_WORDS.items() if word in names), None)
