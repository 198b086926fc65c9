"""Designs together with their outputs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from surrogate_ws.problem.space import DesignSpace, Floats

PlanLayout = Literal["scattered", "factorial", "designed"]
"""Spread over the space; every combination of some levels; or a classical or optimal plan at a few levels."""


@dataclass(frozen=True)
class Runs:
    """Designs with their outputs, row for row. Index it with a slice, a mask or row numbers.

    Attributes
    ----------
    designs : ndarray
        A design matrix: a row per design and a column per variable.
    outputs : mapping of str to ndarray
        Values by name; NaN for a failed run.
    failures : ndarray of str
        Why each run failed; "" if it did not.
    origins : ndarray of str
        The step that asked for each run, such as "doe".
    seconds : ndarray
        The time that each run took.
    """

    designs: Floats
    outputs: Mapping[str, Floats]
    failures: NDArray[np.object_]
    origins: NDArray[np.object_]
    seconds: Floats

    @classmethod
    def of(cls, designs: Floats, outputs: Mapping[str, Floats], origin: str) -> "Runs":
        """Runs that cost no simulator time, such as predictions.

        Parameters
        ----------
        designs : ndarray
            A design matrix: a row per design and a column per variable.
        outputs : mapping of str to ndarray
            Values by name. One that is not finite marks a failure.
        origin : str
            The origin of them all.

        Returns
        -------
        Runs
            The runs.
        """
        failures = np.full(len(designs), "", dtype=object)
        for name, values in outputs.items():
            failures[~np.isfinite(values)] = f"output '{name}' is not a finite number"
        return cls(
            designs, outputs, failures, np.full(len(designs), origin, dtype=object), np.zeros(len(designs))
        )

    @classmethod
    def join(cls, parts: Sequence["Runs"]) -> "Runs":
        """Put sets of runs one after another.

        Parameters
        ----------
        parts : sequence of Runs
            One or more sets, in the same design space.

        Returns
        -------
        Runs
            All their runs. An output that a part lacks is NaN there.
        """
        names = dict.fromkeys(name for part in parts for name in part.outputs)
        return cls(
            np.concatenate([part.designs for part in parts]),
            {name: np.concatenate([part.output(name) for part in parts]) for name in names},
            np.concatenate([part.failures for part in parts]),
            np.concatenate([part.origins for part in parts]),
            np.concatenate([part.seconds for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.designs)

    def __getitem__(self, rows: slice | NDArray[Any]) -> "Runs":
        outputs = {name: values[rows] for name, values in self.outputs.items()}
        return Runs(self.designs[rows], outputs, self.failures[rows], self.origins[rows], self.seconds[rows])

    @property
    def ok(self) -> NDArray[np.bool_]:
        """Which runs succeeded."""
        return np.asarray(self.failures == "", dtype=bool)

    def output(self, name: str) -> Floats:
        """An output's values.

        Parameters
        ----------
        name : str
            The output.

        Returns
        -------
        ndarray
            A value per run; all NaN if no run has given it, as when every run so far has failed.
        """
        return self.outputs[name] if name in self.outputs else np.full(len(self), np.nan)

    def to_frame(self, space: DesignSpace) -> pd.DataFrame:
        """The runs as a table.

        Parameters
        ----------
        space : DesignSpace
            The space that the designs belong to.

        Returns
        -------
        pandas.DataFrame
            A column per variable and output.
        """
        return pd.DataFrame({**space.columns(self.designs), **self.outputs})


Evaluate = Callable[[Floats], Runs]
"""Designs in, their runs out, row for row: from the true simulator or from a surrogate."""
