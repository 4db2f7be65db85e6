"""Finds the fiducia command, runs it, and sorts what it prints."""
from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ._errors import FiduciaError

_PROGRESS = re.compile(r"(?P<stage>[^:]+): (?P<percent>\d+) %")


@dataclass
class Printed:
    code: int = 0
    output: str = ""
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def executable() -> str:
    """The command that came with the package, unless FIDUCIA_COMMAND names another."""
    carried = Path(__file__).parent / "bin" / ("fiducia.exe" if os.name == "nt" else "fiducia")
    chosen = os.environ.get("FIDUCIA_COMMAND") or str(carried)
    if not os.path.isfile(chosen):
        raise FiduciaError(f"There is no command at {chosen}. Install the package with pip, or set FIDUCIA_COMMAND to a build.")
    return chosen


def execute(arguments: list[str], on_progress: Callable[[str, float], object]) -> Printed:
    printed = Printed()
    # Standard output goes to a file, since a full pipe would stall the command while its progress is read.
    with tempfile.TemporaryFile() as output, subprocess.Popen(
            [executable(), *arguments], stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE,
            encoding="utf-8", errors="replace", env={**os.environ, "FIDUCIA_PROGRESS": "often"}) as process:
        try:
            _sort(process, printed, on_progress)
        except BaseException:
            # The command then removes its unfinished files.
            process.terminate()
            process.communicate()
            raise
        printed.code = process.wait()
        output.seek(0)
        printed.output = output.read().decode("utf-8", "replace")
    return printed


def _sort(process: subprocess.Popen[str], printed: Printed, on_progress: Callable[[str, float], object]) -> None:
    latest = printed.errors
    for line in (line.rstrip("\n") for line in process.stderr or ()):
        kind, _, message = line.partition(": ")
        if kind in ("warning", "error"):
            latest = printed.warnings if kind == "warning" else printed.errors
            latest.append(message)
        elif progress := _PROGRESS.fullmatch(line):
            on_progress(progress["stage"], int(progress["percent"]) / 100)
        elif kind != "See":
            latest.append(f"{latest.pop()}\n{line}" if latest else line)


class ProgressLine:
    """Redraws one line on standard error, in a terminal or a notebook."""

    WIDTH = 24

    def __init__(self) -> None:
        self._shown = ""

    def show(self, stage: str, share: float) -> None:
        self._draw(f"{stage} [{'#' * int(share * self.WIDTH):<{self.WIDTH}}] {share:.0%}")

    def clear(self) -> None:
        self._draw("")

    def _draw(self, line: str) -> None:
        if line != self._shown:
            print(f"\r{line:<{len(self._shown)}}", end="" if line else "\r", file=sys.stderr, flush=True)
            self._shown = line
