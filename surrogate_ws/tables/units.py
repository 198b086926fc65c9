"""Units as tables state them. This is the one grammar of their spellings; it converts nothing."""

import re
import unicodedata
from collections.abc import Mapping

import pandas as pd

from surrogate_ws.support.errors import InputError, warn

UNITS = "units"
"""The key in a frame's `attrs` of the units that its names do not show, by column."""

_PREFIXED = "m|g|s|A|K|mol|Hz|N|Nm|Pa|J|W|Wh|V|VA|Ah|C|F|H|S|T|Ω|Ohm|ohm|l|L|bar|rad|eV|t|P|B"
_PLAIN = (
    "%|‰|°[CFKR]?|deg[CFKR]?|h|min|d|days?|a|yr|years?|rpm|rev|ppm|ppb|dB|dBA|dBm|atm|bar[ag]|psi[ag]?|ksi|Torr|mmHg"
    "|in|inch|ft|yd|mi|mil|lb[fms]?|kips?|oz|gal|gpm|cfm|bbl|hp|BTU|Btu|k?cal|mph|kph|kt|knots|kgf|cSt|ha|Å"
    "|[nμm]?M|cycles|wt%|vol%|mol%|at%|[$€£¥]|k?EUR|k?USD|GBP|HV|HB|HRC"
)
_FACTOR = rf"(?:[pnμumcdhkMGT]?(?:{_PREFIXED})|{_PLAIN})(?:\^?-?\d)?"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:[ */·⋅.-]+{_FACTOR}){{0,5}}")
_NO_DIMENSION = {"1", "-", "--", "\u2013", "\u2014", "dimensionless", "unitless"}
_SYNONYMS = {
    r"(?i)(?:°|deg(?:rees?)?)[ _]?(?=[CFK]\b)": "",
    r"(?i)\bdeg(?:rees?)?\b": "°",
    r"(?i)\b(?:percent|pct)\b": "%",
    r"\bu(?=[a-zA-Z]{1,3}\b)": "μ",
    r"\b([mμ]?)l\b": r"\1L",
    r"\bN/mm\^?2\b": "MPa",
}
_PREFIX_WORDS = {"micro": "μ", "milli": "m", "centi": "c", "kilo": "k", "mega": "M", "giga": "G"}
_UNIT_WORDS = {
    "meter": "m", "metre": "m", "mile": "mi", "inche": "in", "inch": "in", "gram": "g", "liter": "L", "litre": "L",
    "second": "s", "sec": "s", "minute": "min", "mins": "min", "hour": "h", "hr": "h", "day": "d",
    "newton": "N", "pascal": "Pa", "watt": "W", "volt": "V", "joule": "J", "kelvin": "K", "celsius": "C", "fahrenheit": "F",
}  # fmt: skip
_WORD = re.compile(
    rf"({'|'.join(_PREFIX_WORDS)})?({'|'.join(_UNIT_WORDS)})(?:s(?!ec))?", re.IGNORECASE | re.ASCII
)
_SPELT_OUT = re.compile(
    rf"(?:(?<![a-z])|(?<=\bk)|(?<=w)|(?<=deg)|(?<=degree)|(?<=degrees))(?:{_WORD.pattern})+(?![a-z])",
    _WORD.flags,
)
_BRACKETED_END = re.compile(r"(.*?\S)(\s*)(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")


def is_unit(cell: str) -> bool:
    """Whether a cell is a usual unit, or stands in square brackets as units do."""
    return bool(re.fullmatch(r"\[.*\]", cell.strip())) or _is_known(without_brackets(cell))


def without_brackets(cell: str) -> str:
    return re.sub(
        r"^\[(.*)\]$|^\(([^()]*)\)$", lambda found: found[1] or found[2] or "", cell.strip()
    ).strip()


def split_unit(name: str) -> tuple[str, str]:
    """("w", "mm") from "w (mm)" or "w [mm]". In "stress (max)" and "x[1]" the brackets are part of the name."""
    found = _BRACKETED_END.fullmatch(name.strip())
    if found is None:
        return name, ""
    bare, space, square, round_ = found.groups()
    unit = (square or round_ or "").strip()
    is_index = unit.isdigit() and not (space and unit == "1")
    is_stated = unit and not is_index and (_is_known(unit) or (square and space))
    return (bare, unit) if is_stated else (name, "")


def with_unit(name: str, unit: str) -> str:
    """A label that shows the unit once."""
    return name if unit in ("", "-", "1", split_unit(name)[1]) else f"{name} ({unit})"


def column_units(frame: pd.DataFrame) -> dict[str, str]:
    """The unit of each column that states one: in a row of units, in its cells or in its name."""
    stated = frame.attrs.get(UNITS)
    stated = stated if isinstance(stated, Mapping) else {}
    units = {str(name): stated.get(name) or split_unit(str(name))[1] for name in frame.columns}
    return {name: str(unit) for name, unit in units.items() if unit}


def same_unit(one: str, other: str) -> bool:
    """Spelling aside. Letter case counts only where both are units as written, as mW and MW are."""
    plain = symbol(one), symbol(other)
    if plain[0] == plain[1]:
        return True
    return plain[0].casefold() == plain[1].casefold() and not (_is_known(one) and _is_known(other))


def symbol(unit: str) -> str:
    """One spelling for each unit, without spaces and dots: "kWh" for "kilowatt hours", and "Wm-2" for "W/m²"."""
    plain = re.sub(r"[\s*·⋅.^()]|-(?!\d)", "", _spelling(unit))
    return re.sub(
        r"^([^/]+)/([A-Za-zμ]+)(\d?)$", lambda parts: f"{parts[1]}{parts[2]}-{parts[3] or 1}", plain
    )


def check_units(
    frame: pd.DataFrame, expected: Mapping[str, str], owner: str, *, refuse_unknown: bool
) -> None:
    """Refuse a column whose unit is not the one that `owner` expects, and warn of one that cannot be compared.

    `frame` comes from `match_quantities`. Unless `refuse_unknown`, an unusual unit may be a spelling of the other.
    """
    # In the very name that is expected, as in "force (A)", the brackets may hold something else than the unit.
    other = {
        name: unit
        for name, unit in frame.attrs[UNITS].items()
        if name in expected and unit != split_unit(name)[1] and not same_unit(unit, expected[name] or "1")
    }
    if wrong := [
        f"'{split_unit(name)[0]}' is in {unit}, but the {owner} has {expected[name]}"
        for name, unit in other.items()
        if expected[name] and (refuse_unknown or (is_unit(unit) and is_unit(expected[name])))
    ]:
        raise InputError(
            f"The table's units are not the {owner}'s: {'; '.join(wrong)}. Convert the values and their unit."
        )
    if other:
        listed = ", ".join(f"{name} in {unit}" for name, unit in other.items())
        warn(
            "assumed",
            f"The table gives {listed}. The numbers are used as they stand, so they must be in the {owner}'s units.",
        )


def _is_known(unit: str) -> bool:
    spelling = _spelling(unit)
    return spelling == "1" or _UNIT.fullmatch(re.sub(r"[()]", "", spelling)) is not None


def _spelling(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.strip().replace("º", "°")).replace("\u2212", "-")
    if text.casefold() in _NO_DIMENSION:
        return "1"
    text = re.sub(r"(?i)\s+per\s+|_per_", "/", text)
    text = _SPELT_OUT.sub(lambda words: _WORD.sub(_abbreviated, words[0]), text)
    for pattern, plain in _SYNONYMS.items():
        text = re.sub(pattern, plain, text)
    return text


def _abbreviated(word: re.Match[str]) -> str:
    return _PREFIX_WORDS.get((word[1] or "").lower(), "") + _UNIT_WORDS[word[2].lower()]
