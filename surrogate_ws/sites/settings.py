"""What the `[site]` section of every built-in system has."""

import re
from abc import abstractmethod
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from surrogate_ws.sites.files import Place, SiteFiles
from surrogate_ws.sites.readers.clocks import EASTMOST_ZONE_H, WESTMOST_ZONE_H, Zone, zone_in, zone_names
from surrogate_ws.sites.readers.headers import ELEVATION_LIMITS_M
from surrogate_ws.sites.series import MeasuredSeries, SiteSeries, over_years_of, year_count
from surrogate_ws.sites.sources import SeriesSource, Year
from surrogate_ws.support.errors import InputError, unknown_name, warn
from surrogate_ws.support.settings import Settings


class SiteSettings(Settings):
    """A system adds a key for each series, and synthesises from `seed` those that have no file."""

    seed: int = Field(0, ge=0)
    year: Year | None = None
    time_zone: Zone | None = None
    latitude_deg: float | None = Field(None, ge=-90, le=90)
    longitude_deg: float | None = Field(None, ge=-180, le=180)
    elevation_m: float | None = Field(None, ge=ELEVATION_LIMITS_M[0], le=ELEVATION_LIMITS_M[1])

    @field_validator("time_zone", mode="before")
    @classmethod
    def _known_zone(cls, given: Any) -> Zone | None:
        if given is None:
            return None
        text = str(given).strip()
        is_offset = re.fullmatch(r"[-+]?\d[\d.:]*", text)
        zone = zone_in(f"UTC{'' if text[0] in '+-' else '+'}{text}" if is_offset else text)
        zone = zone_names().get(text.casefold()) if zone is None else zone
        if zone is None and is_offset:
            raise ValueError(f"Give hours east of UTC, from {WESTMOST_ZONE_H} to {EASTMOST_ZONE_H}")
        if zone is None:
            nearest = str(unknown_name("time zone", text, zone_names().values())).partition(" Known:")[0]
            raise ValueError(f'{nearest} Give a name such as "Atlantic/Cape_Verde", or hours east of UTC')
        return zone

    @abstractmethod
    def load(self, p: Any, files: SiteFiles) -> dict[str, SiteSeries]:
        """The series by name, for the system's parameters `p`."""

    def read_files(self, folder: Path) -> SiteFiles:
        """Relative paths start from `folder`."""
        sources = {f"site.{name}": value for name, value in self if isinstance(value, SeriesSource)}
        place = Place(self.latitude_deg, self.longitude_deg, self.elevation_m, self.time_zone)
        return SiteFiles.read(sources, folder, place, self.year)

    def series(self, p: Any, folder: Path) -> dict[str, SiteSeries]:
        """What `load` gives, all over the same years."""
        files = self.read_files(folder)
        unused = sorted(self.model_fields_set & {"latitude_deg", "longitude_deg", "time_zone"})
        if unused and not files.by_key:
            warn(
                "ignored",
                f"site.{unused[0]} is ignored: it serves to read files, and does not move a synthetic site.",
            )
        series = self.load(p, files)
        held = {year for each in series.values() if isinstance(each, MeasuredSeries) for year in each.record}
        if isinstance(self.year, int) and self.year not in held:
            raise InputError(
                f"site.year = {self.year}: none of the site's files holds that whole year. "
                f"They hold: {', '.join(map(str, sorted(held))) or 'none'}."
            )
        longest = max(series.values(), key=year_count)
        return {name: over_years_of(longest, each) for name, each in series.items()}
