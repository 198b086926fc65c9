"""The worker process's side: load the simulator once, then run the designs that arrive."""

import os
import pickle
import sys
from contextlib import suppress
from dataclasses import replace
from multiprocessing.reduction import ForkingPickler
from types import FunctionType
from typing import IO, Any

import cloudpickle

from surrogate_ws.evaluation.workers.attempts import describe, varied
from surrogate_ws.evaluation.workers.watchdog import end_tree
from surrogate_ws.simulators.fingerprint.opened_files import OpenedFiles
from surrogate_ws.simulators.values import Answer


def serve() -> None:
    """Ends, with its children, when the command has no more to say."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a simulator reads or prints must not touch the protocol.
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    if hasattr(os, "register_at_fork"):
        # A forked pool would hold the pipe open, and so hide this process's death.
        os.register_at_fork(after_in_child=lambda: os.dup2(nothing, replies.fileno(), inheritable=False))
    ForkingPickler.reducer_override = _reduce_by_value  # type: ignore[assignment]
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        _answer(requests, replies)
    end_tree(os.getpid())


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _answer(requests: IO[bytes], replies: IO[bytes]) -> None:
    sys.path[:], payload, follows_files = pickle.load(requests)
    opened = OpenedFiles() if follows_files else None
    try:
        simulator, variations = pickle.loads(payload)
    except Exception as error:
        send(replies, f"the simulator did not load in its worker: {describe(error)}")
        return
    send(replies, "")
    while True:
        designs, variation = pickle.load(requests)
        try:
            reply: object = varied(simulator, variations, variation).run(designs)
            if opened and isinstance(reply, Answer):
                reply = replace(reply, files_read=opened.news(simulator.folder))
        except BaseException as error:
            reply = describe(error)
        sys.stdout.flush()
        send(replies, reply)


def _reduce_by_value(pickler: ForkingPickler, value: Any) -> Any:
    """A model's own pool cannot import what the user's script or notebook defined, so that travels whole."""
    if isinstance(value, FunctionType | type) and value.__module__ == "__main__":
        return pickle.loads, (cloudpickle.dumps(value),)
    return NotImplemented
