"""The methods of `Surrogate` that explain its models."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from surrogate_ws.problem import DesignSpace, Floats
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, unknown_name, warn
from surrogate_ws.support.lazy import DeferredModule
from surrogate_ws.surrogates.explaining.gradients import gradients
from surrogate_ws.surrogates.explaining.importance import importance
from surrogate_ws.surrogates.explaining.row_labels import unpacked
from surrogate_ws.surrogates.model import InputEncoding, OutputModel, Residuals
from surrogate_ws.surrogates.prediction.compiled import PREDICTORS
from surrogate_ws.surrogates.prediction.portable import encode, predict_mean
from surrogate_ws.surrogates.training.table_input import matched_table
from surrogate_ws.tables import TableSource

if TYPE_CHECKING:
    from surrogate_ws.surrogates.explaining import equations, outliers
else:
    equations = DeferredModule("surrogate_ws.surrogates.explaining.equations")
    outliers = DeferredModule("surrogate_ws.surrogates.explaining.outliers")

_LEAST_R2 = 0.8
_MOST_CORRELATION = 0.9


class Explainable:
    """The part of `Surrogate` that reads its models, and changes nothing."""

    space: DesignSpace
    _inputs: list[InputEncoding]
    _models: dict[str, OutputModel]
    provenance: dict[str, Any]

    def equation(self, output: str | None = None) -> str:
        """The formula of a polynomial or spline model, in the inputs' own units.

        Parameters
        ----------
        output : str, optional
            A fitted output's name. By default, every output that has a formula.

        Returns
        -------
        str
            Python statements, which need only `exp` and `log` from `math`. They give the model's predictions.

        Examples
        --------
        >>> import surrogate_ws as sw
        >>> runs = {"x": range(2, 22, 2), "y": [x * x - 3 * x - 5 for x in range(2, 22, 2)]}
        >>> print(sw.fit(runs, outputs="y", model="polynomial", jobs=1).equation())
        y = (
            -5
            - 3 * x
            + 1 * x**2
        )
        """
        models = self._select(output, equations.has_equation, "An equation needs a polynomial or a spline")
        units = {name: variable.unit for name, variable in self.space.variables.items()}
        return "\n\n".join(
            equations.equation(name, model, self._inputs, units | {name: model.unit})
            for name, model in models.items()
        )

    def coefficients(self, output: str | None = None) -> pd.DataFrame:
        """A polynomial's coefficients in the inputs' own units, with their standard errors.

        Parameters
        ----------
        output : str, optional
            A fitted output's name. By default, every output whose model is a polynomial.

        Returns
        -------
        pandas.DataFrame
            A row per `output` and `term`: the `coefficient`, its `std_error`, `t` and the two-sided `p_value`.
            The terms add up to the output after its `transform`. A category's first label is the reference.
        """
        models = self._select(output, equations.is_polynomial, "Coefficients need a polynomial")
        tables = [
            equations.coefficients(name, model.members[0], self._inputs) for name, model in models.items()
        ]
        return pd.concat(tables, ignore_index=True)

    def importance(self) -> pd.DataFrame:
        """The inputs that matter, over the training runs.

        Returns
        -------
        pandas.DataFrame
            A row per `output` and varying `input`, the weightiest first. `importance` is the share of the
            prediction's variance in which the input has a part, so interactions make the sum exceed 1.
            `direction` tells whether the output "rises" with a numeric input, "falls", or does "both".
        """
        tables = []
        for name, model in self._models.items():
            designs = outliers.typical_designs(model, self._residuals(model))
            if model.scores.r2 < _LEAST_R2:
                warn(
                    "unreliable",
                    f"The importances for '{name}' describe a poor model: its R2 is {model.scores.r2:.2f}.",
                )
            table = importance(partial(self._mean, model), self.space, designs)
            if unknown := list(table["input"][table["importance"].isna()]):
                warn(
                    "unreliable",
                    f"The importance of {', '.join(unknown)} for '{name}' is unknown: the runs never vary "
                    "them alone, and the model is far off where they do.",
                )
            tables.append(table.assign(output=name)[["output", *table]])
        self._warn_if_correlated(designs)
        return pd.concat(tables, ignore_index=True)

    def outliers(self) -> pd.DataFrame:
        """The training runs that the other runs contradict. They stay in the fit.

        Returns
        -------
        pandas.DataFrame
            A row per `output` and suspect run, the worst first: its `row` in the file or its label in the data
            frame (None for a study's runs), its `value`, the value `expected` from the other runs, the `score`
            in standard deviations of the errors, and its `inputs` as a dict.
        """
        rows = []
        for name, model in self._models.items():
            known = self._residuals(model)
            found = outliers.outliers(model, known, encode(self._inputs, known.designs))
            places = [each.place for each in found]
            labels = unpacked(self.provenance, known.rows[places])
            inputs = self.space.to_frame(known.designs[places]).to_dict("records")
            rows += [
                (name, label, known.true[each.place], each.expected, each.score, design)
                for each, label, design in zip(found, labels, inputs, strict=True)
            ]
        return pd.DataFrame(rows, columns=["output", "row", "value", "expected", "score", "inputs"])

    def gradients(self, frame: TableSource) -> pd.DataFrame:
        """The slopes of the predictions, in units of the output per unit of the input.

        Parameters
        ----------
        frame : pandas.DataFrame, dict of columns, array, or path
            The points, as for `predict`.

        Returns
        -------
        pandas.DataFrame
            With the table's index: `d(OUTPUT)/d(INPUT)` for each fitted output and each numeric input that
            varied in training.

        Examples
        --------
        >>> import surrogate_ws as sw
        >>> runs = {"x": range(2, 22, 2), "y": [x * x - 3 * x - 5 for x in range(2, 22, 2)]}
        >>> sw.fit(runs, outputs="y", model="polynomial", jobs=1).gradients({"x": [2, 10]}).round(6)
           d(y)/d(x)
        0        1.0
        1       17.0
        """
        table = matched_table(frame, self.space)
        designs, columns = self.space.from_frame(table), dict[str, Floats]()
        for name, model in self._models.items():
            columns |= gradients(name, model, self._inputs, designs)
        if not columns:
            raise InputError("A gradient needs a numeric input that varies, and this surrogate has none.")
        return pd.DataFrame(columns, index=table.index)

    def _mean(self, model: OutputModel, designs: Floats) -> Floats:
        return predict_mean(model, encode(self._inputs, designs), PREDICTORS)

    def _select(
        self, output: str | None, suits: Callable[[OutputModel], bool], need: str
    ) -> dict[str, OutputModel]:
        if output is not None and output not in self._models:
            raise unknown_name("output", output, self._models)
        asked = {name: model for name, model in self._models.items() if output in (None, name)}
        if suited := {name: model for name, model in asked.items() if suits(model)}:
            return suited
        name, model = next(iter(asked.items()))
        family = "+".join(member.family for member in model.members) or "constant"
        raise InputError(
            f"{need}, but the model of '{name}' is {family}. Fit with {argument('model', 'polynomial')}."
        )

    def _residuals(self, model: OutputModel) -> Residuals:
        if model.residuals is None:
            raise InputError(
                "Importances and outliers need the training runs, which files of format version 1 lack. "
                "Fit the model again."
            )
        return model.residuals

    def _warn_if_correlated(self, designs: Floats) -> None:
        numeric = [entry.name for entry in self._inputs if not entry.labels]
        correlations = pd.DataFrame(designs, columns=self.space.names)[numeric].corr().abs().to_numpy()
        pairs = np.argwhere(np.triu(correlations, 1) > _MOST_CORRELATION)
        if len(pairs):
            one, other = (numeric[index] for index in pairs[0])
            warn(
                "unreliable",
                f"'{one}' and '{other}' move together in the runs, so their importances cannot be told apart.",
            )
