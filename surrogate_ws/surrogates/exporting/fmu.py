"""A surrogate as an FMI 2.0 co-simulation FMU: its description, its C source, and a binary if one can be built."""

import hashlib
import math
import re
import uuid
import zipfile
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from surrogate_ws.problem import Variable
from surrogate_ws.support import progress
from surrogate_ws.support.errors import warn
from surrogate_ws.support.files import replacing
from surrogate_ws.surrogates.exporting.c_source import c_source
from surrogate_ws.surrogates.exporting.c_text import filled, literal, number, prefix_for
from surrogate_ws.surrogates.exporting.compiler import LIBRARY_SUFFIX, PLATFORM, find_compiler, shared_library
from surrogate_ws.surrogates.exporting.description import TOOL, Contents, Port, port_names
from surrogate_ws.surrogates.model import InputEncoding

# XML has no way to hold most of these, and FMI allows no tab or line break in a name.
_NOT_TEXT = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_READABLE_FILE = 0o100644 << 16


def write_fmu(path: Path, contents: Contents, intervals: bool) -> None:
    """The intervals and the flag can always be read. With `intervals` they are outputs, which can be connected."""
    compiler, name = find_compiler(), prefix_for(path.stem)
    ports = [*contents.input_ports, *contents.output_ports, *contents.interval_ports]
    names = _variable_names(ports, contents.inputs)
    starts = [_start(entry, contents.space.variables[entry.name]) for entry in contents.inputs]
    model = c_source(contents, name)
    guid = f"{{{uuid.UUID(bytes=hashlib.sha256(model.encode()).digest()[:16])}}}"
    rules = ",\n".join(f"    {literal(_rule(*each))}" for each in zip(contents.inputs, names, strict=False))
    wrapper = filled("fmu.c.in", name, guid=guid, starts=", ".join(map(number, starts)), rules=rules)
    source = (model + wrapper).encode()
    root = _description(contents, name, guid, ports)
    _add_variables(root, contents, ports, names, starts, intervals)
    indent(root)
    members = {
        "modelDescription.xml": tostring(root, encoding="UTF-8", xml_declaration=True),
        f"sources/{name}.c": source,
    }
    if compiler:
        with progress.step("Compiling the FMU", None):
            members[f"binaries/{PLATFORM}/{name}{LIBRARY_SUFFIX}"] = shared_library(compiler, name, source)
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for member, data in members.items():
            # A bare ZipInfo has a fixed date, so equal models give equal bytes.
            entry = zipfile.ZipInfo(member)
            entry.external_attr = _READABLE_FILE
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED, compresslevel=1)
    if not compiler:
        warn(
            "environment",
            f"No C compiler (cc, gcc or clang) was found, so {path} holds its sources and no binary. Install one "
            "and export again, or have the importing tool build it, as `fmpy compile` does.",
        )


def _text(text: str) -> str:
    return _NOT_TEXT.sub(" ", text)


def _variable_names(ports: Sequence[Port], inputs: Sequence[InputEncoding]) -> list[str]:
    # Importers record their clock beside the outputs, under this name.
    spellings = (
        "time_output" if port.name == "time" and index >= len(inputs) else _text(port.name)
        for index, port in enumerate(ports)
    )
    if any(entry.name == "time" for entry in inputs):
        warn(
            "assumed",
            "The input 'time' keeps its name in the FMU. Set it as a start value: in a table of input signals, "
            "an importer takes that name for its clock.",
        )
    return port_names(ports, spellings, "the FMU")


def _start(entry: InputEncoding, variable: Variable) -> float:
    """The first label that was run, or the allowed value nearest to the middle of the training range."""
    if entry.labels or entry.low == entry.high:
        return entry.low
    middle = math.sqrt(entry.low) * math.sqrt(entry.high) if entry.log else (entry.low + entry.high) / 2
    return float(np.clip(variable.snap(np.array(middle)), entry.low, entry.high))


def _rule(entry: InputEncoding, name: str) -> str:
    """The message for a bad value. FMI's loggers read a single # as the start of a reference."""
    rule = "a finite number" + " above 0" * entry.log
    if entry.labels:
        rule = f"the index of a label: a whole number from 0 to {len(entry.labels) - 1}"
    return f"The input '{name.replace('#', '##')}' must be {rule}."


def _description(contents: Contents, name: str, guid: str, ports: Sequence[Port]) -> Element:
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=name,
        guid=guid,
        description=_text(" ".join(contents.summary)),
        generationTool=TOOL,
        variableNamingConvention="flat",
    )
    interface = SubElement(
        root,
        "CoSimulation",
        modelIdentifier=name,
        canHandleVariableCommunicationStepSize="true",
        canNotUseMemoryManagementFunctions="true",
        canGetAndSetFMUstate="true",
        canSerializeFMUstate="true",
    )
    SubElement(SubElement(interface, "SourceFiles"), "File", name=f"{name}.c")
    if units := dict.fromkeys(_text(port.unit) for port in ports if port.unit):
        SubElement(root, "UnitDefinitions").extend([Element("Unit", name=unit) for unit in units])
    SubElement(SubElement(root, "LogCategories"), "Category", name="logStatusError")
    SubElement(root, "DefaultExperiment", startTime="0", stopTime="1")
    return root


def _add_variables(
    root: Element,
    contents: Contents,
    ports: Sequence[Port],
    names: Sequence[str],
    starts: Sequence[float],
    intervals: bool,
) -> None:
    """A training range is no `min` and `max`, since importers would then refuse to extrapolate."""
    variables, structure = SubElement(root, "ModelVariables"), SubElement(root, "ModelStructure")
    unknowns = [SubElement(structure, "Outputs"), SubElement(structure, "InitialUnknowns")]
    for index, (port, name) in enumerate(zip(ports, names, strict=True)):
        variable = SubElement(
            variables, "ScalarVariable", name=name, valueReference=str(index), description=_text(port.about)
        )
        real = SubElement(variable, "Real", {"unit": _text(port.unit)} if port.unit else {})
        if index < len(starts):
            variable.set("causality", "input")
            real.set("start", number(starts[index]))
            if labels := contents.inputs[index].labels:
                # Importers hold a discrete input between its samples, where they would interpolate another.
                variable.set("variability", "discrete")
                real.attrib |= {"min": "0", "max": str(len(labels) - 1)}
        elif intervals or index < len(starts) + len(contents.models):
            variable.set("causality", "output")
            for listing in unknowns:
                # An entry without dependencies depends on every input.
                SubElement(listing, "Unknown", index=str(index + 1))
        else:
            variable.set("causality", "local")
