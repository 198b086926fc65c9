"""A workbench for design of experiments, surrogate models and optimization.

The names in `__all__` are the public API. They load on first use, so that the command starts quickly.
"""

from typing import TYPE_CHECKING

from surrogate_ws.support.errors import Cancelled, InputError, RunError, WorkbenchError, WorkbenchWarning
from surrogate_ws.support.lazy import deferred_names
from surrogate_ws.support.progress import Progress
from surrogate_ws.support.version import VERSION as __version__

if TYPE_CHECKING:
    from surrogate_ws.sites.wind.long_term import long_term_wind
    from surrogate_ws.study.commands.conclusion import Result
    from surrogate_ws.study.config.starter import init_study
    from surrogate_ws.study.models.fitting import fit
    from surrogate_ws.study.models.predicting import predict, validate
    from surrogate_ws.study.reporting.exporting import export
    from surrogate_ws.study.results.frames import read_runs
    from surrogate_ws.study.study import Study, load_study
    from surrogate_ws.surrogates import Surrogate, load_surrogate
    from surrogate_ws.systems.registry import system_names
    from surrogate_ws.tables import read_table, write_table

_HOMES = {
    "sites.wind.long_term": ("long_term_wind",),
    "study.config.starter": ("init_study",),
    "study.reporting.exporting": ("export",),
    "study.results.frames": ("read_runs",),
    "study.models.fitting": ("fit",),
    "study.models.predicting": ("predict", "validate"),
    "study.commands.conclusion": ("Result",),
    "study.study": ("Study", "load_study"),
    "surrogates": ("Surrogate", "load_surrogate"),
    "systems.registry": ("system_names",),
    "tables": ("read_table", "write_table"),
}

__all__ = [
    "Cancelled",
    "InputError",
    "Progress",
    "Result",
    "RunError",
    "Study",
    "Surrogate",
    "WorkbenchError",
    "WorkbenchWarning",
    "__version__",
    "export",
    "fit",
    "init_study",
    "load_study",
    "load_surrogate",
    "long_term_wind",
    "predict",
    "read_runs",
    "read_table",
    "system_names",
    "validate",
    "write_table",
]


def __dir__() -> list[str]:
    return list(__all__)


__getattr__ = deferred_names(__name__, _HOMES)
