"""A catheter's tip in 3-D from biplane X-ray.

Each keyword is the flag of that name, which `fiducia xray JOB --help` explains. None takes its default.
"""
from __future__ import annotations

from . import _job
from ._result import Result
from ._types import Columns, Document, File, PathName, Progress, Table


def track(
        run: Document, *, smooth: bool = False, truth: Table | None = None, columns: Columns | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Follows a catheter's tip through X-ray planes that fire in turn."""
    return _job.run("xray track", locals(), "run")


def inspect(
        images: File, *,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Decodes one plane's images, tells their geometry and timing, and shows the first frame for picking the clicks."""
    return _job.run("xray inspect", locals(), "images")


def simulate(
        *, seed: int | None = None, rate: float | None = None, duration: float | None = None, photons: float | None = None,
        size: int | None = None, detections: bool = False, ecg: bool = False,
        output: PathName | None = None, progress: Progress = True) -> Result:
    """Renders a biplane run of an ablation catheter, with its truth."""
    return _job.run("xray simulate", locals())
