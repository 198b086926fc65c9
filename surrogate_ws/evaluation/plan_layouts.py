"""What kinds of plan a folder's runs came from, so that a fit need not guess that from the designs."""

from surrogate_ws.evaluation.origins import CONTROL, IMPORTED, RECHECKED, REFINED, RERUN, SAMPLED, SUGGESTED
from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.problem.runs import PlanLayout, Runs


def note_plan(contents: Contents, layout: PlanLayout | None) -> None:
    """Call it when designs are added from a plan. None is a layout that is not known, as of a user's table."""
    layouts = contents.meta.setdefault("layouts", [])
    if layout not in layouts:
        layouts.append(layout)


def known_layout(contents: Contents, runs: Runs) -> PlanLayout | None:
    """That of the runs, if the study planned them all and in one way."""
    layouts = set(contents.meta.get("layouts", ()))
    for origin in set(runs.origins) - {SAMPLED, SUGGESTED, IMPORTED, RERUN, CONTROL}:
        layouts.add("scattered" if origin in (REFINED, RECHECKED) else None)
    return layouts.pop() if len(layouts) == 1 else None
