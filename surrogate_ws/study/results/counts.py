"""The runs in a folder, as `sample` and `import` count them."""

from dataclasses import dataclass

from surrogate_ws.support.display import Block, as_html, counted
from surrogate_ws.support.records import Record


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Accuracy(Record):
    """How adaptive sampling judged its models: an R2 over the whole space by output, None if too few runs tell."""

    target_r2: float
    estimated_r2: dict[str, float | None]
    reached: bool

    def describe(self) -> str:
        """The same in a sentence.

        Returns
        -------
        str
            The estimates, and whether the target is reached.
        """
        known = ", ".join(f"{name} {r2:.4f}" for name, r2 in self.estimated_r2.items() if r2 is not None)
        if not known:
            return f"The runs cannot tell yet whether R2 reaches {self.target_r2:g}."
        verdict = "reached" if self.reached else "not yet sure"
        return f"Estimated R2 over the whole space: {known}. The target of {self.target_r2:g} is {verdict}."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RunCounts(Record):
    """The runs in a study's folder. Each attribute can also be read as a key, as from a dict.

    Attributes
    ----------
    study, folder : str
        The study's name and its folder.
    simulator_runs, failed_runs : int
        The true runs within the study's bounds, and how many of them failed.
    new_runs : int
        The runs that this call made or imported.
    pending : int
        The designs that wait to be run or imported.
    runs_by_origin : dict
        The count for each step that asked for runs, such as "doe" or "adaptive".
    failures : dict
        The count for each of the commonest kinds of failure, under its first reason.
    seed : int
        The seed of the call.
    accuracy : Accuracy or None
        After adaptive sampling: `target_r2`, `estimated_r2` by output, and whether the target was `reached`.
    designs, scenarios : int or None
        Where every design is run in scenarios: how many designs are complete, and in how many scenarios.
    """

    study: str
    folder: str
    simulator_runs: int
    failed_runs: int
    new_runs: int
    pending: int
    runs_by_origin: dict[str, int]
    failures: dict[str, int]
    seed: int
    accuracy: Accuracy | None = None
    designs: int | None = None
    scenarios: int | None = None

    def _repr_html_(self) -> str:
        return as_html(describe_counts(self))


def describe_counts(counts: RunCounts) -> list[Block]:
    blocks: list[Block] = [
        f"{counts.study}: {counted(counts.simulator_runs, 'true run')} in {counts.folder} "
        f"({counts.new_runs:,} new, {counts.failed_runs:,} failed)."
        + (f" {counts.pending:,} pending." if counts.pending else "")
    ]
    if counts.scenarios:
        blocks.append(f"  {counts.designs:,} designs, each in {counts.scenarios:,} scenarios.")
    blocks += [f"  {count:,} failed: {reason}" for reason, count in counts.failures.items()]
    if counts.accuracy:
        blocks.append(counts.accuracy.describe())
    return blocks
