"""Magnetometer arrays that locate their own sensors.

Each keyword is the flag of that name, which `fiducia array JOB --help` explains. None takes its default.
"""
from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _job
from ._errors import UsageError
from ._inputs import is_path
from ._result import Result
from ._types import Columns, PathName, Progress, Recording, Table

if TYPE_CHECKING:
    import mne


def locate(
        array: Recording, *, setup: PathName | Mapping[str, Any] | None = None,
        method: Literal["joint", "pairwise"] | None = None, fit_axes: bool = False, fit_coil_strengths: bool = False,
        fit_coil_size: bool = False, coil_tolerance: float | None = None, truth: Table | None = None,
        columns: Columns | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Finds sensors, or coils on the head, from coil fields.

    The array may be an mne.io.Raw. Its info gives the sensors and the head coils, and `setup` any other key of array.json.
    """
    return _job.run("array locate", locals(), "array", _describe_raw)


def track(
        array: Recording, *, setup: PathName | Mapping[str, Any] | None = None, wander_mm: float | None = None,
        wander_deg: float | None = None, window: float | None = None, fit_axes: bool = False, fit_coil_strengths: bool = False,
        fit_coil_size: bool = False, coil_tolerance: float | None = None, columns: Columns | None = None,
        output: PathName | None = None, report: bool = True, progress: Progress = True) -> Result:
    """Follows moving sensors, and the head by its coils.

    The array may be an mne.io.Raw. Its info gives the sensors and the head coils, and `setup` any other key of array.json.
    """
    return _job.run("array track", locals(), "array", _describe_raw)


def simulate(
        *, sensors: int | None = None, axes: int | None = None,
        drive: Literal["amplitudes", "sequential", "modulated", "multiplexed"] | None = None, external: int | None = None,
        halo: bool = False, head_coils: int | None = None, fixed_sensors: bool = False, noise: float | None = None,
        flaws: bool = False, axis_error: float | None = None, coil_size_error: float | None = None, faults: bool = False,
        distances: int | None = None, no_design: bool = False, sweeps: int | None = None, motion: float | None = None,
        seed: int | None = None,
        output: PathName | None = None, progress: Progress = True) -> Result:
    """Simulates a helmet, with its truth."""
    return _job.run("array simulate", locals())


def update_info(info: mne.Info, result: Result, *, doubtful: bool = False) -> None:
    """Writes what was found into an MNE info, in place.

    That is each channel's place and direction, the head coils' places, and `dev_head_t` from the head's first pose. Only what is
    `ok` or `degraded` is written, unless `doubtful` admits that status too. Other sensors' channels are marked as bad,
    with a warning.
    """
    from . import _mne
    _mne.update_info(info, result, doubtful)


def _describe_raw(options: dict[str, Any], scratch: Path) -> None:
    array, setup = options["array"], options.pop("setup")
    if hasattr(array, "info") and hasattr(array, "n_times"):
        from . import _mne
        options["array"] = _mne.describe(array, _mne.read_setup(Path(setup)) if is_path(setup) else setup or {}, scratch)
    elif setup is not None:
        raise UsageError("setup goes with an mne.io.Raw. Otherwise, put its keys in the array itself.")
