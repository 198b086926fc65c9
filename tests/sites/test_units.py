import numpy as np
import pytest

from surrogate_ws.sites.readers.units import convert, unit_in_header
from surrogate_ws.tables.units import same_unit


@pytest.mark.parametrize(
    ("header", "watts"),
    [
        ("load (mW)", 1e-3),
        ("load_mW", 1e-3),
        ("load (MW)", 1e6),
        ("load_mw", 1e6),
        ("load (milliwatts)", 1e-3),
        ("load (mWh)", 2e-3),
        ("load (kilowatt hours)", 2e3),
    ],
)
def test_a_prefix_keeps_its_letter_case_where_that_tells(header, watts):
    assert convert(np.ones(1), unit_in_header(header, "W"), "W", step_minutes=30) == pytest.approx(watts)


@pytest.mark.parametrize(
    ("wanted", "spellings"),
    [
        ("m/s", ["m s-1", "m·s⁻¹", "meters per second", "m/sec", "m s**-1"]),
        ("W/m2", ["W m-2", "W/m²", "watts per m2"]),
        ("m3/h", ["m³/hr", "m3 h-1"]),
    ],
)
def test_tables_and_sites_know_the_same_spellings(wanted, spellings):
    for each in spellings:
        assert same_unit(each, wanted) and convert(np.ones(1), each, wanted, 60) == 1
