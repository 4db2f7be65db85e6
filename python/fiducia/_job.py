"""Runs one job of the command for a Python caller."""
from __future__ import annotations

import os
import shutil
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ._command import Printed, ProgressLine, execute
from ._errors import FiduciaError, FiduciaWarning, UsageError
from ._inputs import Inputs
from ._result import Result

_WRONG_USAGE = 2


def run(job: str, arguments: Mapping[str, Any], main: str | None = None,
        prepare: Callable[[dict[str, Any], Path], None] | None = None) -> Result:
    """Runs a job, such as "tool pivot", with a function's arguments.

    Args:
        main: The argument that is the command's input.
        prepare: May change the arguments, and write files for them into a scratch folder.
    """
    options = dict(arguments)
    output, progress = options.pop("output"), options.pop("progress")
    options["no_report"] = not options.pop("report", True)
    scratch = Path(tempfile.mkdtemp(prefix="fiducia-"))
    inputs, folder = scratch / "in", scratch / "out" if output is None else Path(output).absolute()
    line, result = ProgressLine(), None
    try:
        inputs.mkdir()
        if prepare:
            prepare(options, inputs)
        words = [*job.split(), *Inputs(inputs).words(options, main), f"--output={folder}"]
        printed = execute(words, progress if callable(progress) else line.show if progress else lambda *_: None)
        line.clear()
        _tell(printed, inputs)
        # Only a single run ends on this line. A cohort ends on its table.
        *lines, last = printed.output.splitlines()
        is_cohort = not last.startswith("Results are in ")
        text = "\n".join([*lines, last] if is_cohort else lines).replace(f"{inputs}{os.sep}", "")
        result = Result(folder, scratch if output is None else None, text, printed.warnings, is_cohort)
        return result
    finally:
        line.clear()
        shutil.rmtree(inputs if result is not None and output is None else scratch, ignore_errors=True)


def _tell(printed: Printed, inputs: Path) -> None:
    """Gives the warnings and the error. Data from memory is named as its argument is."""
    for messages in (printed.warnings, printed.errors):
        messages[:] = [message.replace(f"{inputs}{os.sep}", "") for message in messages]
    for message in printed.warnings:
        warnings.warn(message, FiduciaWarning, stacklevel=4)
    if printed.code != 0:
        kind = UsageError if printed.code == _WRONG_USAGE else FiduciaError
        raise kind("\n".join(printed.errors) or f"The command ended with the code {printed.code}, and gave no reason.")
