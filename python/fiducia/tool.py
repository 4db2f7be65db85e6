"""Calibrate, track, register and design tracked tools.

Each keyword is the flag of that name, which `fiducia tool JOB --help` explains. None takes its default.
"""
from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

from . import _job
from ._result import Result
from ._types import Columns, Document, File, Numbers, PathName, Progress, Table


def track(
        readings: Table, *, tool: Document, reference: Document | None = None, model: Document | None = None,
        thin_plate: bool = False, keep_sensors: bool = False, window: float | None = None, columns: Columns | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Fits a tool to its sensors' readings, and gives its tip with a covariance."""
    return _job.run("tool track", locals(), "readings")


def pivot(
        poses: Table, *, method: Literal["robust", "least-squares"] | None = None, tolerance: float | None = None,
        spin: Table | None = None, name: str | None = None, columns: Columns | None = None, select: str | None = None,
        relative_to: str | None = None, dof: int | None = None, tool: Document | None = None, reference: Document | None = None,
        model: Document | None = None, thin_plate: bool = False, keep_sensors: bool = False, window: float | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Finds a tool's tip from a recording in which it swings about the tip."""
    return _job.run("tool pivot", locals(), "poses")


def chain(
        recording: Table, *, transform: str | None = None,
        with_: File | Sequence[Document] | Mapping[str, Table] | None = None, unnamed: str | None = None,
        accuracy: Numbers | None = None, columns: Columns | None = None,
        export: Literal["mha", "nrrd", "fcsv", "mrk-json", "tfm"] | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Gives a named transform with its covariance, from whatever a recording and other files connect."""
    return _job.run("tool chain", locals(), "recording")


def landmarks(
        recording: Table, *, transform: str | None = None,
        with_: File | Sequence[Document] | Mapping[str, Table] | None = None, unnamed: str | None = None,
        accuracy: Numbers | None = None, columns: Columns | None = None, pause: float | None = None,
        tolerance: float | None = None, swing: float | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Finds the places at which a stylus paused."""
    return _job.run("tool landmarks", locals(), "recording")


def register(
        points: Table, *, fixed: Table | None = None, match: bool = False, surface: File | None = None,
        landmarks: Table | None = None, start: Table | None = None, targets: Table | None = None,
        localisation_error: float | None = None, name: str | None = None, columns: Columns | None = None,
        fixed_columns: Columns | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Finds the rigid transform from points to their partners or to a surface, and its error at targets."""
    return _job.run("tool register", locals(), "points")


def predict(
        tool: Document, *, reference: Document | None = None, at: Numbers | None = None, angles: Numbers | None = None,
        limit: float | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Predicts a tool's tip error from its sensors' layout and accuracy."""
    return _job.run("tool predict", locals(), "tool")


def simulate(
        tool: Document | Sequence[Document], *, reference: Document | Sequence[Document] | None = None,
        model: Document | Sequence[Document] | None = None, undistorted: bool = False, at: Numbers | None = None,
        angles: Numbers | None = None, reference_at: Numbers | None = None, reference_angles: Numbers | None = None,
        reach: Numbers | None = None, turn: Numbers | None = None, step: float | None = None, turn_step: float | None = None,
        poses: File | None = None, repeats: int | None = None, thin_plate: bool = False, no_noise: bool = False,
        each_pose: bool = False, seed: int | None = None, threads: int | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Tracks designs that are not yet built, through noise and distortion, and compares them."""
    return _job.run("tool simulate", locals(), "tool")


def optimize(
        design: Document, *, model: Document | Sequence[Document] | None = None, undistorted: bool = False,
        generations: int | None = None, training_poses: int | None = None, checking_poses: int | None = None,
        seed: int | None = None, threads: int | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Searches sensor places and axes for the least tip error."""
    return _job.run("tool optimize", locals(), "design")
