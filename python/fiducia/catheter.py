"""Locates catheters from impedance and magnetic measurements.

Each keyword is the flag of that name, which `fiducia catheter JOB --help` explains. None takes its default.
"""
from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from . import _job
from ._result import Result
from ._types import Columns, Document, File, Pairs, PathName, Progress, Table


def simulate(
        *, preset: Literal["basic", "mapping", "basket", "dense", "faults", "procedure"] | None = None,
        setup: Document | None = None, fault: str | Sequence[str] | None = None, seed: int | None = None,
        body_seed: int | None = None, duration: float | None = None, impedance_rate: float | None = None,
        magnetic_rate: float | None = None, latency: float | None = None, jitter: float | None = None,
        drop: float | None = None, noise: float | None = None, gain: float | None = None, cell_size: float | None = None,
        ecg: bool = False,
        output: PathName | None = None, progress: Progress = True) -> Result:
    """Writes a study of a simulated patient, with its truth."""
    return _job.run("catheter simulate", locals())


def import_(
        export: File, *, catheter: Pairs | None = None, sensor: Pairs | None = None, reference: int | str | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Turns an export of EnSite Precision or X into a study."""
    return _job.run("catheter import", locals(), "export")


def locate(
        study: Document, *, method: Literal["fusion", "affine"] | None = None, field: Document | None = None,
        smooth: bool = False, order: int | None = None, truth: Table | None = None, shell: bool = False,
        compensated: bool = False,
        output_rate: float | None = None, gzip: bool = False, columns: Columns | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Locates every electrode of a study, with its uncertainty."""
    return _job.run("catheter locate", locals(), "study")


def shell(
        points: Table, *, radius: float | None = None, columns: Columns | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Makes the closed surface of a chamber from points in it or on its wall."""
    return _job.run("catheter shell", locals(), "points")


def calibrate(
        pairs: Table, *, locate: Table | None = None, channels: str | Sequence[str] | None = None,
        columns: Columns | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Fits the field to still readings at known places, as a bench with a robot gives."""
    return _job.run("catheter calibrate", locals(), "pairs")
