"""The command that tries one design."""

import math
import shlex
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from surrogate_ws.cli import options as flags
from surrogate_ws.cli.terminal import say, say_json
from surrogate_ws.support.errors import InputError, RunError

if TYPE_CHECKING:
    from surrogate_ws.study.results.trial import Trial

_COPIES_LISTED = 10
_LONGEST_LINE = 200


def try_design(
    study: flags.StudyName,
    values: Annotated[
        list[str] | None,
        Argument(metavar="NAME=VALUE", help="A variable's value. Default: the middle of its range."),
    ] = None,
    out: flags.Out = None,
    scenario: Annotated[int | None, Option(min=1, metavar="N", help="Run it in this scenario.")] = None,
    overrides: flags.Overrides = None,
    as_json: flags.AsJson = False,
) -> None:
    """Run one design, and show what went in and what came out."""
    design = {}
    for each in values or ():
        name, equals, value = each.partition("=")
        if not equals:
            raise InputError(f"'{each}': give a variable's value as NAME=VALUE, such as width=0.5.")
        design[name.strip()] = value
    trial = flags.open_study(study, overrides).try_design(design, out=out, scenario=scenario)
    (say_json if as_json else _say_trial)(trial)
    if trial.error:
        raise RunError(f"The run failed: {trial.error}")


def _say_trial(trial: "Trial") -> None:
    say("Design: " + ", ".join(f"{name} = {value}" for name, value in trial.design.items()))
    if trial.scenario:
        say(f"Scenario {trial.scenario}")
    for place, lines in (trial.filled or {}).items():
        say(f"\nFilled {place}:")
        for each in lines:
            say(f"  {'>' if each['is_filled'] else ' '}{each['line']:>4}  {_shown(each['text'])}".rstrip())
    if trial.copied:
        more = len(trial.copied) - _COPIES_LISTED
        say(
            f"\nCopied: {', '.join(trial.copied[:_COPIES_LISTED])}"
            + (f" and {more:,} more" if more > 0 else "")
        )
    if trial.commands:
        say("\nCommand:" if len(trial.commands) == 1 else "\nCommands:")
        settings = [f"{name}={shlex.quote(value)}" for name, value in (trial.environment or {}).items()]
        for step in trial.commands:
            streams = [
                f"{sign} {shlex.quote(step[key])}"
                for key, sign in (("stdin", "<"), ("stdout", ">"))
                if key in step
            ]
            say("  " + " ".join([*settings, shlex.join(step["run"]), *streams]))
    if trial.outputs:
        say("\nOutputs:")
    for name, value in trial.outputs.items():
        say(f"  {name} has no value" if math.isnan(value) else f"  {name} = {value:.10g}")
        if reading := (trial.readings or {}).get(name):
            _say_reading(reading)
    say()
    if not trial.error:
        broken = f" It breaks {'; '.join(trial.broken_constraints)}." if trial.broken_constraints else ""
        say(f"The run is good, and took {trial.seconds:.2g} s.{broken}")
    if trial.folder:
        say(f"Its files are kept in {trial.folder}")


def _say_reading(reading: dict[str, Any]) -> None:
    place = f"{reading['file']}, line {reading['line']}" if reading["line"] else reading["file"]
    say(f"      {place}: {_shown(reading['text'].strip()) or reading['note']}")
    if reading["text"].strip() and reading["note"]:
        say(f"      {reading['note']}")


def _shown(line: str) -> str:
    line = "".join(each for each in line.expandtabs() if each.isprintable())
    return line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}..."
