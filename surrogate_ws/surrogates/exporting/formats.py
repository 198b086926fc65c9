"""The formats that a surrogate exports to, by the file's suffix."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from surrogate_ws.support.errors import InputError, warn
from surrogate_ws.support.files import replacing, write_text
from surrogate_ws.surrogates.exporting.c_source import c_source
from surrogate_ws.surrogates.exporting.c_text import prefix_for
from surrogate_ws.surrogates.exporting.description import Contents
from surrogate_ws.surrogates.exporting.fmu import write_fmu
from surrogate_ws.surrogates.exporting.python_module import standalone_source
from surrogate_ws.surrogates.prediction.exact import exact_outputs

FORMATS = {
    ".py": "It needs only NumPy.",
    ".c": "It is C99 and needs only the standard library. Its first lines say how to call it.",
    ".onnx": "Each input and output is a named vector of float64.",
    ".fmu": "It is an FMI 2.0 co-simulation with its sources.",
}
"""With what a user of each should know first."""


def export(path: Path, contents: Contents, suffix: str, intervals: bool = False) -> None:
    if suffix == ".py":
        write_text(path, standalone_source(contents.inputs, contents.models))
    elif suffix == ".c":
        write_text(path, c_source(contents, prefix_for(path.stem)))
    elif suffix == ".onnx":
        _write_onnx(path, contents, intervals)
    elif suffix == ".fmu":
        write_fmu(path, contents, intervals)
    elif suffix == ".html":
        raise InputError(
            f"The explorer is a page of the report. Write it with surrogate_ws.export(model, '{path}')."
        )
    else:
        raise InputError(f"A surrogate exports to {', '.join(FORMATS)}, not to {path}.")
    if suffix != ".py":
        _warn_of_numbered_labels(path, contents)
    corner = np.array([[entry.low for entry in contents.inputs]])
    if exact := exact_outputs(contents.provenance, contents.space, corner):
        warn(
            "left_out",
            f"Left out of {path}: {', '.join(exact)}. The system '{contents.provenance['system']}' computes "
            "such outputs exactly with its own code, so there is no model of them to export.",
        )


def _warn_of_numbered_labels(path: Path, contents: Contents) -> None:
    """No runtime can tell the label 1, given by mistake, from the index 1."""
    for entry in contents.inputs:
        indices = [str(index) for index in range(len(entry.labels))]
        labels = [str(label).removesuffix(".0") for label in entry.labels]
        if any(label in indices and label != index for label, index in zip(labels, indices, strict=True)):
            warn(
                "assumed",
                f"In {path}, give the category '{entry.name}' as the index of its label, not as the label: "
                f"{', '.join(f'{index} for {label}' for index, label in enumerate(labels))}.",
            )


def _write_onnx(path: Path, contents: Contents, intervals: bool) -> None:
    if find_spec("onnx") is None:
        raise InputError('Export to ONNX needs the package onnx. Install the extra: pip install ".[onnx]".')
    from surrogate_ws.surrogates.exporting.onnx_model import onnx_bytes

    data = onnx_bytes(contents, intervals)
    with replacing(path) as scratch:
        scratch.write_bytes(data)
