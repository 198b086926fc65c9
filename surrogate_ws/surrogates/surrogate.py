"""A fitted surrogate: predictions with intervals, its own validation figures, and storage."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from surrogate_ws.problem import DesignSpace, Floats, Output
from surrogate_ws.problem.display import describe_space
from surrogate_ws.support.display import as_html
from surrogate_ws.support.errors import InputError, unknown_name, warn
from surrogate_ws.surrogates.explaining.accounts import describe_scores
from surrogate_ws.surrogates.explaining.explainable import Explainable
from surrogate_ws.surrogates.exporting.description import Contents
from surrogate_ws.surrogates.exporting.formats import export
from surrogate_ws.surrogates.model import InputEncoding, LeaderboardEntry, OutputModel
from surrogate_ws.surrogates.prediction.exact import exact_outputs
from surrogate_ws.surrogates.prediction.portable import encode, predict_columns, predict_mean
from surrogate_ws.surrogates.prediction.threads import for_table, in_threads
from surrogate_ws.surrogates.storage.artifact import read_artifact, write_artifact
from surrogate_ws.surrogates.training.table_input import matched_table, numbers
from surrogate_ws.surrogates.training.validation import measure
from surrogate_ws.tables import TableSource

_ENDINGS = ("", "_lower", "_upper")


@dataclass(frozen=True, eq=False, repr=False)
class Surrogate(Explainable):
    """A fitted and validated model of each output. Made by `fit` or `load_surrogate`.

    Attributes
    ----------
    space : DesignSpace
        The inputs.
    provenance : dict
        The version, seed and settings of the fit.

    Examples
    --------
    >>> import numpy as np, pandas as pd, surrogate_ws as sw
    >>> runs = pd.DataFrame({"x": np.linspace(0, 1, 20)}).eval("y = 1 + 2 * x")
    >>> model = sw.fit(runs, outputs=["y"], model="polynomial", jobs=1)
    >>> model
    Surrogate(x -> y)
    >>> model.predict({"x": [0.5, 2.0]})[["y", "extrapolated"]].round(2)
         y  extrapolated
    0  2.0         False
    1  5.0          True
    """

    space: DesignSpace
    _inputs: list[InputEncoding]
    _models: dict[str, OutputModel]
    provenance: dict[str, Any]

    def __repr__(self) -> str:
        return f"Surrogate({', '.join(self.space.names)} -> {', '.join(self._models)})"

    def _repr_html_(self) -> str:
        return as_html(
            [
                "A surrogate. What it gives are predictions, from these inputs:",
                describe_space(self.space, "input"),
                "Its errors on held-out rows:",
                *describe_scores(self.scores().to_dict("records"), brief=True),
            ]
        )

    @property
    def outputs(self) -> tuple[Output, ...]:
        """The fitted outputs, with their units and limits."""

        def limit(end: float) -> float | None:
            return end if np.isfinite(end) else None

        return tuple(
            Output(name, model.unit, limit(model.low), limit(model.high))
            for name, model in self._models.items()
        )

    def predict_designs(self, designs: Floats, *, jobs: int | None = None) -> dict[str, Floats]:
        """Predict the fitted outputs for a design matrix, without intervals.

        Parameters
        ----------
        designs : ndarray of shape (rows, variables)
            Columns in the order of `space.names`; a category as the position of its label.
        jobs : int, optional
            The most threads. By default, one per core. The results do not depend on it.

        Returns
        -------
        dict of str to ndarray
            A value per row for each output.
        """
        points = encode(self._inputs, designs)
        return {name: predict_mean(model, points, in_threads(jobs)) for name, model in self._models.items()}

    def predict(self, frame: TableSource) -> pd.DataFrame:
        """Predict each output with its 90 % interval.

        Parameters
        ----------
        frame : pandas.DataFrame, dict of columns, array, or path
            A column per input, in the units of the fit. Other columns are ignored. An array's columns are in
            the order of `space.names`.

        Returns
        -------
        pandas.DataFrame
            With the table's index: NAME, NAME_lower and NAME_upper for each fitted output, then
            `extrapolated`, then a system's exact outputs, whose intervals have no width.
        """
        table = matched_table(frame, self.space)
        designs = self.space.from_frame(table)
        exact = exact_outputs(self.provenance, self.space, designs)
        columns = {name + end: values for name, values in exact.items() for end in _ENDINGS}
        return pd.DataFrame(self._fitted_columns(designs) | columns, index=table.index)

    def validate(self, frame: TableSource) -> pd.DataFrame:
        """Measure the errors on rows with known outputs.

        Parameters
        ----------
        frame : pandas.DataFrame, dict of columns, array, or path
            Inputs and true outputs, in the units of the fit; in an array, in that order. Rows with gaps are
            left out and counted.

        Returns
        -------
        pandas.DataFrame
            A row per fitted output that the table holds: `r2`, `rmse`, `mae`, `max_error`, the `coverage`
            of the intervals, and the counts of `rows` and of `extrapolated` ones.
        """
        frame = matched_table(frame, self.space, self.outputs)
        names = [name for name in self._models if name in frame]
        if not names:
            missing = unknown_name("column", next(iter(self._models)), frame.columns)
            raise InputError(f"The table has no true values of {', '.join(self._models)}. {missing}")
        complete = frame.dropna(subset=[name for name in self.space.names if name in frame])
        predicted, rows = self._fitted_columns(self.space.from_frame(complete)), []
        for name in names:
            true = numbers(complete[name])
            known = ~np.isnan(true)
            if not known.any():
                raise InputError(f"No row of the table has both '{name}' and every input.")
            if known.sum() < len(frame):
                warn(
                    "left_out",
                    f"{len(frame) - known.sum():,} of {len(frame):,} rows lack '{name}' or an input "
                    "and are left out.",
                )
            mean, lower, upper = (predicted[name + end][known] for end in _ENDINGS)
            scores = measure(true[known], mean, (lower <= true[known]) & (true[known] <= upper))
            rows.append(
                {
                    "output": name,
                    **asdict(scores),
                    "extrapolated": int(predicted["extrapolated"][known].sum()),
                }
            )
        return pd.DataFrame(rows)

    def scores(self) -> pd.DataFrame:
        """The errors of the stored model on held-out rows, when it is fitted without them.

        Returns
        -------
        pandas.DataFrame
            A row per output: the chosen `model` and `transform`, `r2`, `rmse`, `mae`, `max_error`,
            `coverage`, and the counts of held-out `rows`, `training_rows` and `dropped_rows`. `pure_error` is
            the standard deviation among replicates, NaN if there are none. `validation` says in a sentence
            what was held out, and so what the scores mean.
        """
        return pd.DataFrame(
            {
                "output": name,
                "model": "+".join(member.family for member in model.members) or "constant",
                "transform": model.members[0].transform if model.members else "none",
                **asdict(model.scores),
                "pure_error": np.nan if model.pure_error is None else model.pure_error,
                "validation": model.validation,
            }
            for name, model in self._models.items()
        )

    def leaderboard(self) -> pd.DataFrame:
        """Every candidate's cross-validated error. These chose the model, so they are optimistic.

        Returns
        -------
        pandas.DataFrame
            `output`, `model`, `transform`, `cv_rmse`, `cv_r2` and the final `weight`; best first for each
            output.
        """
        rows = [
            {"output": name, **asdict(entry)}
            for name, model in self._models.items()
            for entry in model.leaderboard
        ]
        return pd.DataFrame(rows, columns=["output", *(field.name for field in fields(LeaderboardEntry))])

    def held_out(self, output: str) -> tuple[Floats, Floats]:
        """The values of up to 2,000 of the rows behind `scores`.

        Parameters
        ----------
        output : str
            A fitted output's name.

        Returns
        -------
        true, predicted : ndarray
            Row for row.
        """
        if output not in self._models:
            raise unknown_name("output", output, self._models)
        pairs = self._models[output].held_out
        return pairs.true, pairs.predicted

    def save(self, path: str | Path) -> None:
        """Write a `.sws` file, which `load_surrogate` reads.

        Parameters
        ----------
        path : str or Path
            An existing file is replaced.
        """
        write_artifact(Path(path), self.space, self._inputs, self._models, self.provenance)

    def export(self, path: str | Path, *, intervals: bool = False) -> None:
        """Write the fitted outputs as a file that runs without the workbench.

        A system's exact outputs have no model to export, and a warning names them. `surrogate_ws.export` also
        writes the what-if explorer.

        Parameters
        ----------
        path : str or Path
            The suffix chooses the format: `.py` needs only NumPy, `.c` is C99, `.onnx` needs the extra `onnx`
            to be written, and `.fmu` is an FMI 2.0 co-simulation, compiled if a C compiler is found. An
            existing file is replaced.
        intervals : bool, default False
            Make NAME_lower, NAME_upper and `extrapolated` outputs of an ONNX model or an FMU. Python and C
            always offer them.

        Examples
        --------
        >>> import numpy as np, pandas as pd, surrogate_ws as sw
        >>> runs = pd.DataFrame({"x": np.linspace(0, 1, 20)}).eval("y = 1 + 2 * x")
        >>> sw.fit(runs, outputs=["y"], model="polynomial", jobs=1).export("line.c")
        >>> "int line_predict(" in open("line.c").read()
        True
        """
        export(Path(path), self._contents, Path(path).suffix.lower(), intervals)

    def export_python(self, path: str | Path) -> None:
        """Write a module whose `predict` needs only NumPy, as `export` does for a `.py` file.

        Parameters
        ----------
        path : str or Path
            The `.py` file. An existing one is replaced.
        """
        export(Path(path), self._contents, ".py")

    @property
    def _contents(self) -> Contents:
        return Contents(self.space, self._inputs, self._models, self.provenance)

    def _fitted_columns(self, designs: Floats) -> dict[str, Any]:
        return predict_columns(self._inputs, self._models, designs, for_table(len(designs)))


def load_surrogate(path: str | Path) -> Surrogate:
    """Read a `.sws` file. No code in it is ever run.

    Parameters
    ----------
    path : str or Path
        A file written by `Surrogate.save` or by a study.

    Returns
    -------
    Surrogate
        It predicts as it did when it was saved.

    Examples
    --------
    >>> import numpy as np, pandas as pd, surrogate_ws as sw
    >>> runs = pd.DataFrame({"x": np.linspace(0, 1, 20)}).eval("y = 1 + 2 * x")
    >>> model = sw.fit(runs, outputs=["y"], model="polynomial", jobs=1)
    >>> model.save("model.sws")
    >>> sw.load_surrogate("model.sws")
    Surrogate(x -> y)
    """
    return Surrogate(*read_artifact(Path(path)))
