"""The equation of a polynomial or spline model, and a polynomial's coefficients with their standard errors."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtr

from surrogate_ws.problem import Floats
from surrogate_ws.support.errors import warn
from surrogate_ws.surrogates.estimators.basis import whitener
from surrogate_ws.surrogates.explaining.expansion import Expansion, Symbols, expand, product_text
from surrogate_ws.surrogates.model import Arrays, InputEncoding, Member, OutputModel
from surrogate_ws.tables.units import with_unit

_UNTRANSFORMED = {"none": "({})", "log": "exp({})", "sqrt": "max({}, 0)**2"}
_ROUNDING_SHARE = 1e-7  # Of the model's variation: the most that printing the coefficients may change it.
_NOISE_SHARE = 1e-11  # Of the same: what is smaller comes from floating-point arithmetic.
_DIGITS = (6, 17)
_ALIASED_SHARE = 1e-6


def has_equation(model: OutputModel) -> bool:
    return all(member.form == "terms" for member in model.members)


def is_polynomial(model: OutputModel) -> bool:
    return [member.family for member in model.members] == ["polynomial"]


def equation(name: str, model: OutputModel, inputs: Sequence[InputEncoding], units: Mapping[str, str]) -> str:
    """Python statements that need `exp` and `log` from `math`, under comments that explain the symbols."""
    symbols = Symbols([*(entry.name for entry in inputs), name])
    named = [*(entry.name for entry in inputs if entry.low < entry.high), name]
    labels = {symbols.of(each): with_unit(each, units[each]) for each in named}
    lines = [f"# {symbol} stands for {label!r}" for symbol, label in labels.items() if label != symbol]
    parts = [repr(model.constant)] if model.constant or not model.members else []
    for member in model.members:
        expansion = expand(member.arrays, inputs, symbols)
        lines += [line for line in expansion.definitions if line not in lines]
        weight = "" if member.weight == 1 else f"{member.weight:.12g} * "
        parts.append(weight + _UNTRANSFORMED[member.transform].format(_sum_text(expansion, member.arrays)))
    output = symbols.of(name)
    lines.append(f"{output} = {' + '.join(parts)}")
    limits = (("max", model.low), ("min", model.high))
    lines += [f"{output} = {keep}({output}, {limit!r})" for keep, limit in limits if np.isfinite(limit)]
    return "\n".join(lines)


def coefficients(name: str, member: Member, inputs: Sequence[InputEncoding]) -> pd.DataFrame:
    """The usual table of ordinary least squares, with two-sided t tests."""
    symbols = Symbols([*(entry.name for entry in inputs), name])
    expansion = expand(member.arrays, inputs, symbols)
    values, errors = _denoised(expansion, member.arrays), _standard_errors(name, expansion, member.arrays)
    ratios = values / np.where(errors > 0, errors, np.nan)
    return pd.DataFrame(
        {
            "output": name,
            "transform": member.transform,
            "term": list(map(product_text, expansion.products)),
            "coefficient": values,
            "std_error": errors,
            "t": ratios,
            "p_value": 2 * stdtr(float(member.arrays.get("residual_freedom", np.nan)), -np.abs(ratios)),
        }
    )


def _standard_errors(name: str, expansion: Expansion, arrays: Arrays) -> Floats:
    unknown = np.full(len(expansion.products), np.nan)
    if "gram" not in arrays:
        warn(
            "unreliable",
            f"The coefficients of '{name}' have no standard errors: those are stored from format version 2 on, "
            "for up to 500 terms. Fit the model again.",
        )
        return unknown
    if arrays["residual_freedom"] < 1:
        warn(
            "unreliable",
            f"The coefficients of '{name}' have no standard errors: it has as many terms as runs. Add runs.",
        )
        return unknown
    deviation = np.sqrt(arrays["residual_squares"] / arrays["residual_freedom"])
    whitening = whitener(arrays["gram"])
    whitened = expansion.matrix @ whitening
    # A coefficient is estimable if it lies in the row space of the design (Searle 1971, section 5.4).
    directions = whitening / np.linalg.norm(whitening, axis=0)
    remainder = expansion.matrix - expansion.matrix @ directions @ directions.T
    aliased = np.linalg.norm(remainder, axis=1) > _ALIASED_SHARE * np.linalg.norm(expansion.matrix, axis=1)
    if aliased.any():
        terms = [product_text(each) for each, flag in zip(expansion.products, aliased, strict=True) if flag]
        warn(
            "unreliable",
            f"The runs cannot tell {len(terms)} terms of '{name}' apart, such as {', '.join(terms[-3:])}. Their "
            "coefficients are one choice among many, and have no standard errors. Add runs, or lower surrogate.degree.",
        )
    is_exact = deviation < _NOISE_SHARE * _variation(arrays)
    return np.where(aliased, np.nan, 0.0 if is_exact else deviation * np.linalg.norm(whitened, axis=1))


def _variation(arrays: Arrays) -> float:
    """About how much the model varies, since no basis function exceeds 1 in the training range."""
    return float(np.abs(arrays["weights"]).max(initial=0.0)) or 1.0


def _denoised(expansion: Expansion, arrays: Arrays) -> Floats:
    values = expansion.coefficients(arrays)
    return np.where(np.abs(values) * expansion.sizes > _NOISE_SHARE * _variation(arrays), values, 0.0)


def _sum_text(expansion: Expansion, arrays: Arrays) -> str:
    """A term per line, with the digits that it takes to give the model's values."""
    values = _denoised(expansion, arrays)
    magnitude = max(float(np.abs(values) @ expansion.sizes) / _variation(arrays), 1.0)
    digits = int(np.clip(np.ceil(np.log10(magnitude / _ROUNDING_SHARE)), *_DIGITS))
    lines = [f"{values[0]:.{digits}g}"] + [
        f"{'-' if value < 0 else '+'} {abs(value):.{digits}g} * {product_text(product)}"
        for value, product in zip(values[1:], expansion.products[1:], strict=True)
        if value
    ]
    return "".join(f"\n    {line}" for line in lines) + "\n"
