"""Digests that every version of Python gives. The pinned ones were the same on 3.11, 3.12 and 3.13."""

import runpy

from surrogate_ws.problem.fingerprints import both, changed_parts
from surrogate_ws.simulators.fingerprint.files import script_digest
from surrogate_ws.simulators.fingerprint.state import callable_digests

SOURCE = '''
import dataclasses, enum, functools

class Steel(enum.Enum):
    MILD = 235

@dataclasses.dataclass
class Plate:
    sides: list = dataclasses.field(default_factory=list)
    depth: float = 0.1

    @functools.cached_property
    def area(self):
        return sum(each**2 for each in self.sides)

UNITS = {"x": "m"}
half = lambda value: value / 2

def simulate(x, *others, width=3, **more):
    """A plate."""
    try:
        label = f"{x:>{width}.2f} {UNITS['x']!r} {x=}"
    except (KeyError, ValueError):
        label = None
    return {"y": Plate([half(each) for each in (x, 2)]).area * Steel.MILD.value, "label": label}
'''


def digests(tmp_path, source, name="model.py"):
    (tmp_path / name).write_text(source)
    return callable_digests(runpy.run_path(str(tmp_path / name), run_name="__main__")["simulate"])


def test_a_files_digest_is_that_of_other_versions():
    assert both(script_digest("model.py", SOURCE.encode()))[0] == "5dc4a8523ab5777d"


def test_a_functions_digests_are_those_of_other_versions(tmp_path):
    assert {name: both(each)[0] for name, each in digests(tmp_path, SOURCE).items()} == {
        "the function": "dabf546b6cc00e27",
        "the global UNITS": "a040fc1eae881bb5",
        "the global Plate": "11de99240022dfce",
        "the global Steel": "9209220250be3a8d",
        "the global half": "0193631d14278a98",
    }


def test_an_edit_is_noticed_by_the_source_alone(tmp_path):
    stored = {name: both(each)[0] for name, each in digests(tmp_path, SOURCE).items()}
    edits = {
        "A plate.": [],
        "each**2": ["the global Plate"],
        "= 0.1": ["the global Plate"],
        "/ 2": ["the global half"],
        "(x, 2": ["the function"],
    }
    for place, (text, changed) in enumerate(edits.items()):
        assert (
            changed_parts(stored, digests(tmp_path, SOURCE.replace(text, text + "5"), f"edit{place}.py"))
            == changed
        )


def test_a_source_that_was_edited_after_its_import_does_not_stand_for_the_function(tmp_path):
    (tmp_path / "model.py").write_text(SOURCE)
    loaded = runpy.run_path(str(tmp_path / "model.py"), run_name="__main__")["simulate"]
    edited = digests(tmp_path, SOURCE.replace("(x, 2)", "(x, 3)"))
    assert changed_parts(callable_digests(loaded), edited) == ["the function"]
