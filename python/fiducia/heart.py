"""Heart rate from ECG, pulse oximetry and pressure.

Each keyword is the flag of that name, which `fiducia heart JOB --help` explains. None takes its default.
"""
from __future__ import annotations

from typing import Literal

from . import _job
from ._result import Result
from ._types import Columns, Numbers, Pairs, PathName, Progress, Table


def rate(
        record: Table, *, rate: float | None = None, channels: Pairs | None = None,
        method: Literal["beats", "innovation"] | None = None, adaptive_q: bool = False, longest_interval: float | None = None,
        bpm_range: Numbers | None = None, ignore_units: bool = False, view_from: float | None = None,
        truth: Table | None = None, columns: Columns | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Finds the beats and the heart rate, fusing ECG, pleth and pressure channels."""
    return _job.run("heart rate", locals(), "record")


def simulate(
        *, duration: float | None = None, bpm: float | None = None,
        rhythm: Literal["sinus", "ectopic", "bigeminy", "fibrillation", "ventricular"] | None = None, rate: float | None = None,
        clean: bool = False, seed: int | None = None,
        output: PathName | None = None, progress: Progress = True) -> Result:
    """Simulates a monitor's ECG, pressure and pleth as a WFDB record, with the true beats."""
    return _job.run("heart simulate", locals())
