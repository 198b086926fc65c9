"""Units and heights as files spell them, and conversion between units."""

import re
import unicodedata
from functools import cache

from surrogate_ws.problem import Floats
from surrogate_ws.support.errors import InputError
from surrogate_ws.tables.units import symbol

METRES_PER_FOOT = 0.3048
_M3_PER_US_GALLON = 3.785411784e-3

# Per kind: each unit's size. An amount (kWh, m3) is per time step, and becomes a rate.
_RATES: tuple[dict[str, float], ...] = (
    {"mW": 1e-3, "w": 1.0, "kw": 1e3, "mw": 1e6, "gw": 1e9},
    {
        "m3/h": 1.0,
        "m3/s": 3600.0,
        "m3/d": 1 / 24,
        "l/s": 3.6,
        "l/min": 0.06,
        "l/h": 1e-3,
        "l/d": 1e-3 / 24,
        "gpm": 60 * _M3_PER_US_GALLON,
    },
    {
        "m/s": 1.0,
        "mps": 1.0,
        "km/h": 1 / 3.6,
        "kph": 1 / 3.6,
        "mph": 0.44704,
        "mp/h": 0.44704,
        "mi/h": 0.44704,
    }
    | {"ft/s": METRES_PER_FOOT, "cm/s": 0.01}
    | dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), 1852 / 3600),
    {"w/m2": 1.0, "kw/m2": 1e3},
)
_AMOUNTS: tuple[dict[str, float], ...] = (
    {"mWh": 1e-3, "wh": 1.0, "kwh": 1e3, "mwh": 1e6, "gwh": 1e9},
    {"m3": 1.0, "l": 1e-3},
    {},
    {
        "wh/m2": 1.0,
        "kwh/m2": 1e3,
        "j/m2": 1 / 3600,
        "kj/m2": 1 / 3.6,
        "mj/m2": 1e6 / 3600,
        "j/cm2": 1e4 / 3600,
    },
)
_TEMPERATURES = {"c": (0.0, 1.0), "f": (32.0, 5 / 9), "k": (273.15, 1.0)}
_FAMILIES = ({*_TEMPERATURES}, *({*rates, *amounts} for rates, amounts in zip(_RATES, _AMOUNTS, strict=True)))
_KNOWN = set().union(*_FAMILIES)
_MILLI = ("mW", "mWh")
_BY_SPELLING = {unit.replace("/", ""): unit for unit in _KNOWN} | {
    symbol(unit).lower(): unit for unit in _KNOWN if "/" in unit
}
"""Names spell km/h as "km_h" or "kmh" too."""
_SCALED = re.compile(r"(0[.,]0*1|tenths? of(?: an?)?) ?(.+)")
_BRACKETED = r"[(\[]([^)\]]+)[)\]]"
_HEIGHT = re.compile(
    r"(\d+(?:[.,]\d+)?)[ _-]?((?i:met(?:er|re)s?|ft|feet)|m(?![a-z/\d]| ?s-1|_s\b)|M(?![a-z/\d]|P[HS]|AX|IN|EAN))"
)
_STATISTIC = r"(?<![a-z])(avg|average|mean|wvc|wvt)(?![a-z])"
_LONGEST_UNIT_WORDS = 3


def unit_in_header(header: str, wanted: str, names: str = "") -> str | None:
    """The unit in "Wind speed (km/h)", "load_kW", "demand.kWh", "WindSpeedMPH" or "MW".

    Where nothing parts the unit from the name, as in "windspeedmph", the name must match `names`.
    """
    header = unicodedata.normalize("NFKC", header)
    bracketed = [
        part.strip() for each in re.findall(_BRACKETED, header) for part in (each, *each.split(", "))
    ]
    if known := next((each for each in bracketed if _split_scale(each)[1] in _KNOWN), None):
        return known
    # An unknown unit must be refused, not passed over.
    return _split_name(header, wanted, names)[1] or next((each for each in bracketed if "/" in each), None)


def bare_name(header: str, wanted: str, names: str) -> str:
    """In lower case, with no unit, height, spaces or marks."""
    return _split_name(header, wanted, names)[0]


def unit_in_text(text: str, wanted: str) -> str | None:
    """The first unit that converts to `wanted` in a description such as "speed at 10 m, in knots"."""
    for phrase in re.split(r"[(\[\])\"=:;]|, |\bin\b| - ", text):
        words = phrase.strip(" .").split()
        for count in range(min(len(words), _LONGEST_UNIT_WORDS + 1), 0, -1):
            unit = " ".join(words[:count])
            if converts(unit, wanted) and (len(unit) > 1 or len(words) == 1):
                return unit
    return None


def height_in_header(name: str) -> float | None:
    """In m, from "WS50M", "speed at 55.5 m" or "wind_33ft"."""
    found = _HEIGHT.search(unicodedata.normalize("NFKC", name))
    if found is None:
        return None
    return float(found[1].replace(",", ".")) * (METRES_PER_FOOT if found[2][0] in "fF" else 1) or None


def converts(unit: str, wanted: str) -> bool:
    return any({_split_scale(unit)[1], _spelled(wanted)} <= family for family in _FAMILIES)


def is_amount(unit: str) -> bool:
    return any(_split_scale(unit)[1] in amounts for amounts in _AMOUNTS)


def convert(values: Floats, unit: str, wanted: str, step_minutes: float) -> Floats:
    (scale, given), target = _split_scale(unit), _spelled(wanted)
    values = values * scale
    if target == "c" and given in _TEMPERATURES:
        zero, degree = _TEMPERATURES[given]
        return (values - zero) * degree
    known = list(_TEMPERATURES)
    for rates, amounts in zip(_RATES, _AMOUNTS, strict=True):
        if target in rates:
            sizes = rates | {name: size * 60 / step_minutes for name, size in amounts.items()}
            if given in sizes:
                return values * (sizes[given] / rates[target])
            known = list(sizes)
    raise InputError(
        f"the unit '{unit}' cannot be converted to {wanted}. Set unit or units to one of: {', '.join(known)}."
    )


def _split_name(header: str, wanted: str, names: str) -> tuple[str, str | None]:
    text = _HEIGHT.sub(" ", re.sub(_BRACKETED, " ", unicodedata.normalize("NFKC", header)))
    # "kWh" and "kW" stay whole where "WindSpeed" is parted.
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"(?<=[a-z])(?=k[WJ])", " ", text))
    text = re.sub(r"(?i)deg(rees?)?[ _]?(?=[cfk]\W*$)", " ", text)
    words = re.findall(r"[^\W_]+", re.sub(rf"{_STATISTIC}|(?<![a-z])(in|per)(?![a-z])", " ", text.lower()))
    for count in range(min(len(words), _LONGEST_UNIT_WORDS), 0, -1):
        unit = _spelled(" ".join(words[-count:]))
        # A lone letter may name a phase or a boom.
        if unit in _KNOWN and (len(unit) > 1 or (converts(unit, wanted) and len(words) > 1)):
            return "".join(words[:-count]), _as_written(unit, header)
    letters = "".join(words)
    for cut in range(1, len(letters)):
        unit = _spelled(letters[cut:])
        if converts(unit, wanted) and re.fullmatch(names, letters[:cut]):
            return letters[:cut], _as_written(unit, header)
    return letters, None


def _as_written(unit: str, header: str) -> str:
    return next(reversed(re.findall(re.escape(unit), header, re.I)), unit)


def _split_scale(unit: str) -> tuple[float, str]:
    """Weather services count in "0.1 m/s"."""
    found = _SCALED.fullmatch(unit.strip())
    if found is None:
        return 1.0, _spelled(unit)
    return 0.1 if found[1].startswith("tenth") else float(found[1].replace(",", ".")), _spelled(found[2])


@cache
def _spelled(unit: str) -> str:
    """As a key of the tables above. Files ignore letter case, but for the difference between mW and MW."""
    written = symbol(unit)
    return _BY_SPELLING.get(written if written in _MILLI else written.lower(), written.lower())
