"""Using a stored surrogate on a table."""

from pathlib import Path

import pandas as pd

from surrogate_ws.surrogates import Surrogate, load_surrogate
from surrogate_ws.surrogates.training.table_input import matched_table
from surrogate_ws.tables.inputs import TableSource, filled_frame
from surrogate_ws.tables.units import UNITS

ModelSource = Surrogate | str | Path


def predict(model: ModelSource, points: TableSource, *, gradients: bool = False) -> pd.DataFrame:
    """The inputs beside the results of `Surrogate.predict`, as the `predict` command writes them.

    Parameters
    ----------
    model : Surrogate, str or Path
        A surrogate, or its `.sws` file.
    points : pandas.DataFrame, dict of columns, array, or path
        A column per input, in the units of the fit. Other columns are ignored. An array's columns are in the
        order of the surrogate's inputs.
    gradients : bool, default False
        Add the columns of `Surrogate.gradients` at the end.

    Returns
    -------
    pandas.DataFrame
        Row for row, numbered from 0: the inputs; NAME, NAME_lower and NAME_upper (a 90 % interval) for each
        output, a system's exact ones first; and `extrapolated`.

    Examples
    --------
    >>> import numpy as np, pandas as pd, surrogate_ws as sw
    >>> runs = pd.DataFrame({"x": np.linspace(0, 1, 20)}).eval("y = 1 + 2 * x")
    >>> model = sw.fit(runs, outputs=["y"], model="polynomial", jobs=1)
    >>> sw.predict(model, {"x": 0.25}).round(2)
          x    y  y_lower  y_upper  extrapolated
    0  0.25  1.5      1.5      1.5         False
    """
    surrogate = _as_surrogate(model)
    frame = matched_table(filled_frame(points, surrogate.space.names), surrogate.space)
    # Its units are checked by now.
    frame.attrs = {UNITS: {name: variable.unit for name, variable in surrogate.space.variables.items()}}
    predicted = surrogate.predict(frame).reset_index(drop=True)
    inputs = frame[[name for name in surrogate.space.names if name in frame and name not in predicted]]
    fitted = predicted.loc[:, :"extrapolated"]
    exact = predicted.drop(columns=fitted.columns)
    slopes = [surrogate.gradients(frame)] if gradients else []
    return pd.concat([each.reset_index(drop=True) for each in (inputs, exact, fitted, *slopes)], axis=1)


def validate(model: ModelSource, table: TableSource) -> pd.DataFrame:
    """Measure a surrogate's errors on rows with known outputs.

    Parameters
    ----------
    model : Surrogate, str or Path
        A surrogate, or its `.sws` file.
    table : pandas.DataFrame, dict of columns, array, or path
        Inputs and true outputs that the surrogate has not seen, in the units of the fit.

    Returns
    -------
    pandas.DataFrame
        A row per fitted output that the table holds: `r2`, `rmse`, `mae`, `max_error`, the `coverage` of
        the intervals, and the counts of `rows` and of `extrapolated` ones.

    Examples
    --------
    >>> import numpy as np, pandas as pd, surrogate_ws as sw
    >>> runs = pd.DataFrame({"x": np.linspace(0, 1, 20)}).eval("y = 1 + 2 * x")
    >>> model = sw.fit(runs, outputs=["y"], model="polynomial", jobs=1)
    >>> sw.validate(model, {"x": [0.1, 0.6], "y": [1.2, 2.3]})["max_error"].round(2).tolist()
    [0.1]
    """
    surrogate = _as_surrogate(model)
    names = [*surrogate.space.names, *(output.name for output in surrogate.outputs)]
    return surrogate.validate(filled_frame(table, names))


def _as_surrogate(model: ModelSource) -> Surrogate:
    return model if isinstance(model, Surrogate) else load_surrogate(Path(model))
