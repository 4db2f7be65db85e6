"""Tells where a medical instrument is, and how sure that is. Research software, not a medical device.

Each job of the fiducia command is a function, named as it is typed: `fiducia.catheter.locate(study, smooth=True)`.
The command does all the computing. Every function also takes:

    output: The folder for the files. Without it they are temporary.
    report: False skips the report.
    progress: False hides it. A function is told each stage and its share done.
"""
from __future__ import annotations

from . import _job, array, catheter, heart, tool, tracker, xray
from ._errors import FiduciaError, FiduciaWarning, UsageError
from ._result import Report, Result, covariances, positions
from ._types import PathName, Progress

__all__ = ["FiduciaError", "FiduciaWarning", "Report", "Result", "UsageError", "array", "catheter", "covariances", "demo",
           "heart", "positions", "tool", "tracker", "xray"]


def demo(*, seed: int | None = None, output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Simulates a procedure in a left atrium, and locates it."""
    return _job.run("demo", locals())
