"""A system's exact outputs, which the installed system computes and no model approximates."""

from collections.abc import Mapping
from importlib.metadata import entry_points
from typing import Any

from surrogate_ws.problem import DesignSpace, Floats, Simulator
from surrogate_ws.support.errors import warn

# Systems lie above surrogates in the import order, so they are reached as plug-ins.
_SYSTEMS = "surrogate_ws.systems"


def exact_system(provenance: Mapping[str, Any]) -> Simulator | None:
    """None unless the surrogate was fitted to a system that has exact outputs."""
    name = provenance.get("system")
    if name is None:
        return None
    for entry in entry_points(group=_SYSTEMS, name=str(name)):
        return entry.load()(provenance.get("parameters"))
    warn("left_out", f"The system '{name}' is not installed, so its exact outputs are left out.")
    return None


def exact_outputs(provenance: Mapping[str, Any], space: DesignSpace, designs: Floats) -> dict[str, Floats]:
    system = exact_system(provenance)
    return dict(system.exact(space.columns(designs))) if system else {}
