"""Several runs of one design: their mean, and what their scatter says of the noise."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.evaluation.origins import RERUN
from surrogate_ws.evaluation.storage.layout import packed
from surrogate_ws.problem import Floats, Runs

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_ROUNDING = 1e-10
"""As a share of a value: scatter below it is not noise."""


@dataclass(frozen=True)
class Replicates:
    """A row for each design that has succeeded. `noise` and `errors` hold only the outputs whose replicates differ."""

    means: Runs
    counts: NDArray[np.intp]
    is_finalist: NDArray[np.bool_]
    """Whether the design was run again because it was among the best."""
    noise: dict[str, float]
    """The standard deviation of one run, pooled over the designs."""
    errors: dict[str, Floats]
    """Each mean's standard error, from the pooled noise or from the design's own scatter if that is larger."""

    @classmethod
    def of(cls, runs: Runs) -> "Replicates":
        good = runs if runs.ok.all() else runs[runs.ok]
        is_rerun = good.origins == RERUN
        if not _may_repeat(good.designs):
            return cls(good, np.ones(len(good), dtype=np.intp), is_rerun, {}, {})
        numbers: dict[bytes, int] = {}
        groups = np.array([numbers.setdefault(key, len(numbers)) for key in packed(good.designs + 0.0)], int)
        firsts = good[np.unique(groups, return_index=True)[1]]
        means, noise, errors = {}, {}, {}
        for name, values in good.outputs.items():
            known = np.isfinite(values)
            counts = np.bincount(groups, known)
            # From a value of the design's own, so that equal runs have exactly that mean.
            base = np.where(np.isfinite(firsts.outputs[name]), firsts.outputs[name], 0)
            offsets = np.where(known, values - base[groups], 0)
            shifts = np.bincount(groups, offsets) / np.where(counts > 0, counts, np.nan)
            means[name] = base + shifts
            scatter = np.where(known, offsets - shifts[groups], 0)
            if (np.abs(scatter) > _ROUNDING * np.abs(values)).any():
                squares = np.bincount(groups, scatter**2)
                freedoms = np.maximum(counts - 1, 0)
                noise[name] = float(np.sqrt(squares.sum() / freedoms.sum()))
                own = np.sqrt(squares / np.maximum(freedoms, 1))
                # The spread of Student's t: a noise that is itself estimated from few runs leaves more doubt.
                doubt = np.sqrt(1 + 2 / max(freedoms.sum() - 2, 1))
                errors[name] = (
                    doubt * np.maximum(own, noise[name]) / np.sqrt(np.where(counts > 0, counts, np.nan))
                )
        return cls(
            replace(firsts, outputs=means),
            np.bincount(groups),
            np.bincount(groups, is_rerun) > 0,
            noise,
            errors,
        )

    def with_errors(self, rows: NDArray[np.intp], names: tuple[str, ...]) -> Runs:
        """The means of some rows. If any of `names` is noisy, NAME_se follows it, and `replicates` counts the runs."""
        chosen = self.means[rows]
        noisy = [name for name in names if name in self.noise]
        if not noisy:
            return chosen
        outputs: dict[str, NDArray[np.generic]] = {}
        for name, values in chosen.outputs.items():
            outputs |= {name: values, **({f"{name}_se": self.errors[name][rows]} if name in noisy else {})}
        # An output of the simulator keeps its name.
        return replace(chosen, outputs={**outputs, "replicates": self.counts[rows], **chosen.outputs})  # type: ignore[dict-item]


def _may_repeat(designs: Floats) -> bool:
    """A quick look, by a hash of each row's bits, since a search may have made a million runs."""
    hashes = np.zeros(len(designs), dtype=np.uint64)
    for column in designs.T:
        hashes = (hashes ^ (hashes >> np.uint64(29)) ^ (column + 0.0).view(np.uint64)) * _MIXER
    hashes.sort()
    return bool((hashes[1:] == hashes[:-1]).any())
