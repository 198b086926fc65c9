"""What a built-in or third-party system provides."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, TypeVar

from surrogate_ws.problem import Columns, Floats, Simulator
from surrogate_ws.problem.fingerprints import MODEL_VERSION, PARAMETER, changed_parts
from surrogate_ws.sites.series import SiteSeries, site_warnings
from surrogate_ws.support.arguments import spelt_as
from surrogate_ws.support.errors import warn
from surrogate_ws.support.settings import Settings

ParametersT = TypeVar("ParametersT", bound=Settings)
SiteT = TypeVar("SiteT", bound=Settings)


@dataclass(frozen=True)
class TraceSeries:
    """One quantity of a `Trace`.

    Parameters
    ----------
    values : numpy.ndarray
        One value per step.
    unit : str
        The values' unit, such as "kW".
    is_level : bool, default False
        True for the content of a store, False for a flow.
    """

    values: Floats
    unit: str
    is_level: bool = False


@dataclass(frozen=True)
class Trace:
    """One design's time series, from 1 January 00:00.

    Parameters
    ----------
    step_minutes : int
        The length of a step.
    series : mapping of str to TraceSeries
        The quantities by name, all of one length.

    Examples
    --------
    >>> import numpy as np
    >>> from surrogate_ws.systems.base import Trace, TraceSeries
    >>> trace = Trace(1440, {"tank": TraceSeries(np.zeros(365), "m3", is_level=True)})
    >>> trace.series["tank"].unit
    'm3'
    """

    step_minutes: int
    series: Mapping[str, TraceSeries]


class System(Simulator, Generic[ParametersT, SiteT]):
    """A simulator that brings its own parameters, site and default study (`study.toml` in its package).

    A subclass sets `outputs` and the attributes below, and defines `load_site`, `run` and `trace`.
    An entry point in the group "surrogate_ws.systems" gives it its name.

    Parameters
    ----------
    parameters : mapping, optional
        A study's `[parameters]`.
    site : mapping, optional
        A study's `[site]`.
    folder : Path, optional
        Where the site's relative paths start. Default: the working directory.

    Attributes
    ----------
    summary : str
        One line for `surrogate-ws list`.
    model_version : int
        Raised whenever the code changes results, so that stored runs are not mixed with new ones.
    parameters_type, site_type : type of Settings
        The classes that validate `parameters` and `site`.

    Examples
    --------
    >>> import surrogate_ws as sw
    >>> system = sw.load_study("wind-desal-hydro").simulator
    >>> list(system.site_series)
    ['wind', 'electric_demand', 'water_demand']
    >>> system.site_series["wind"].is_synthetic
    True
    """

    summary: ClassVar[str]
    model_version: ClassVar[int] = 1
    parameters_type: type[ParametersT]
    site_type: type[SiteT]
    workers: Literal["threads", "processes"] = "threads"

    def __init__(
        self,
        parameters: Mapping[str, Any] | None = None,
        site: Mapping[str, Any] | None = None,
        folder: Path = Path(),
    ) -> None:
        self.parameters = self.parameters_type.parse(dict(parameters or {}), "parameters")
        self.site = self.site_type.parse(dict(site or {}), "site")
        self.folder = folder

    @classmethod
    def default_study(cls) -> str:
        """Read the study that comes with the system.

        Returns
        -------
        str
            The text of `study.toml` in the system's package.
        """
        spec = find_spec(cls.__module__)
        package = (spec and spec.parent) or cls.__module__
        return resources.files(package).joinpath("study.toml").read_text(encoding="utf-8")

    @cached_property
    def site_series(self) -> dict[str, SiteSeries]:
        """The site's series by name, read on first use, when their warnings are raised."""
        with spelt_as("key"):
            series = self.load_site()
        for message in site_warnings(series):
            warn("suspect_input", message)
        return series

    @abstractmethod
    def load_site(self) -> dict[str, SiteSeries]:
        """Read or generate every series that results depend on.

        Returns
        -------
        dict of str to SiteSeries
            The series by name. `site_series` keeps them, and they enter the fingerprint.
        """

    @abstractmethod
    def trace(self, design: Columns) -> Trace:
        """Simulate one design, and keep every step.

        Parameters
        ----------
        design : mapping of str to numpy.ndarray
            A column of length one for each variable.

        Returns
        -------
        Trace
            Its flows and levels.
        """

    def initial_designs(self) -> Columns | None:
        """Suggest good designs to start a search from.

        Returns
        -------
        mapping of str to numpy.ndarray, or None
            A column for each variable; None if the system knows of no such designs.
        """
        return None

    def fingerprint(self) -> dict[str, str]:
        """Describe all that results depend on besides the design.

        Returns
        -------
        dict of str to str
            The class with its model version, each parameter, and the digest of each site series.
        """
        parameters = self.parameters.model_dump(mode="json")
        return {
            "system": f"{type(self).__name__}{MODEL_VERSION}{self.model_version}",
            **{PARAMETER + name: repr(value) for name, value in parameters.items()},
            **{f"site.{name}": series.digest() for name, series in self.site_series.items()},
        }

    def changes_since(self, stored: Mapping[str, str]) -> list[str]:
        """Name what has changed. A parameter that the system has gained since is no change at its default.

        Parameters
        ----------
        stored : mapping of str to str
            An earlier `fingerprint`.

        Returns
        -------
        list of str
            The names of the changed parts; empty if the stored runs still hold.
        """
        at_default = (
            self.parameters.model_dump().keys() - self.parameters.model_dump(exclude_defaults=True).keys()
        )
        now = self.fingerprint()
        names = now.keys() & {PARAMETER + name for name in at_default}
        return changed_parts(stored, now, {name: now[name] for name in names})
