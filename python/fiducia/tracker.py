"""Measures and corrects an electromagnetic tracker's distortion.

Each keyword is the flag of that name, which `fiducia tracker JOB --help` explains. None takes its default.
"""
from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from . import _job
from ._result import Result
from ._types import Columns, Document, Numbers, PathName, Progress, Table


def assess(
        pairs: Table, *, measured: str | None = None, columns: Columns | None = None, select: str | None = None,
        relative_to: str | None = None, dof: int | None = None, reference: Table | None = None,
        reference_columns: Columns | None = None, reference_select: str | None = None, reference_relative_to: str | None = None,
        reference_dof: int | None = None, grid: str | None = None, spacing: Numbers | None = None, register: bool = False,
        lag: float | None = None, compare: Table | Sequence[Table] | None = None, rigid_pair: str | Sequence[str] | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Reports a tracker's errors against a reference."""
    return _job.run("tracker assess", locals(), "pairs")


def fit(
        pairs: Table, *, measured: str | None = None, columns: Columns | None = None, select: str | None = None,
        relative_to: str | None = None, dof: int | None = None, reference: Table | None = None,
        reference_columns: Columns | None = None, reference_select: str | None = None, reference_relative_to: str | None = None,
        reference_dof: int | None = None, grid: str | None = None, spacing: Numbers | None = None, register: bool = False,
        lag: float | None = None, kind: Literal["smooth", "blended"] | None = None, order: int | None = None,
        directions: int | None = None, regularisation: float | None = None, ignore_direction: bool = False,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Fits a model of a tracker's distortion."""
    return _job.run("tracker fit", locals(), "pairs")


def correct(
        poses: Table, *, model: Document, columns: Columns | None = None, select: str | None = None, dof: int | None = None,
        frame: Literal["reference", "tracker"] | None = None,
        export: Literal["mha", "nrrd", "fcsv", "mrk-json", "tfm"] | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Takes the distortion out of a tracker's readings."""
    return _job.run("tracker correct", locals(), "poses")


def convert(
        poses: Table, *, columns: Columns | None = None, select: str | None = None, relative_to: str | None = None,
        dof: int | None = None, export: Literal["mha", "nrrd", "fcsv", "mrk-json", "tfm"] | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Writes a pose file as a table, and for PLUS or Slicer."""
    return _job.run("tracker convert", locals(), "poses")


def simulate(
        *, seed: int | None = None, metal: float | None = None, noise: float | None = None, rows: int | None = None,
        wild: int | None = None, dof: int | None = None,
        output: PathName | None = None, progress: Progress = True) -> Result:
    """Makes recordings of a tracker near metal, with their truth."""
    return _job.run("tracker simulate", locals())
