"""Hands an MNE recording to the array jobs, and their poses back to its info."""
from __future__ import annotations

import json
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from ._errors import FiduciaError, FiduciaWarning, UsageError
from ._inputs import anchored
from ._result import Result, positions

FIFF = mne.io.constants.FIFF

# The classes of MNE's coil_def.dat that measure the field itself, or its difference along their axis.
_MAGNETOMETER, _AXIAL_GRADIOMETER = 1, 2
_BLOCK_SAMPLES = 20_000


def describe(raw: mne.io.BaseRaw, setup: Mapping[str, Any], scratch: Path) -> dict[str, Any]:
    """An array.json for the recording. The setup's keys overrule what the info says."""
    info, baselines = raw.info, _baselines_mm()
    if raw.compensation_grade or any(projector["active"] for projector in info["projs"]) or any(
            step.get("max_info", {}).get("sss_info") for step in info["proc_history"]):
        raise FiduciaError("Projectors, Maxwell filtering or gradient compensation have changed the fields in this recording. "
                           "Give it as it was recorded; for CTF, call raw.apply_gradient_compensation(0).")
    channels = [channel for channel in info["chs"] if channel["kind"] == FIFF.FIFFV_MEG_CH
                and channel["coil_type"] in baselines and channel["ch_name"] not in info["bads"]]
    if not channels:
        raise FiduciaError("The recording has no magnetometer or axial gradiometer that is not marked as bad.")

    array = {"version": 1, **_sensors(channels, baselines, setup)}
    if info["line_freq"]:
        array["mains_hz"] = info["line_freq"]
    if "coil" not in setup and "sources" not in setup:
        array.update(_head_coils(info, raw.n_times / info["sfreq"]))
    return {**array, **setup, "recording": _write_recording(raw, [channel["ch_name"] for channel in channels], scratch)}


def read_setup(path: Path) -> Any:
    try:
        return anchored(json.loads(path.read_bytes()), path.parent)
    except ValueError as error:
        raise FiduciaError(f"{path} is not plain JSON, as a setup must be: {error}.") from None


def update_info(info: mne.Info, result: Result, doubtful: bool) -> None:
    accepted = ["ok", "degraded", *(["doubtful"] if doubtful else [])]
    has_sensors = "positions" in result.tables and result.summary.get("uncertainty_mm") is not None
    has_coils = "coils" in result.tables and bool(info["hpi_results"])
    # Without digitised coils, the head's poses are movements from the first, and say nothing of where the head is.
    has_head = bool(result.summary.get("head_digitised"))
    if not (has_sensors or has_coils or has_head):
        raise UsageError("This result has nothing that the info holds. That is sensors from array.locate, the coils of its "
                         'hpi_results, or the head\'s pose, which needs each coil\'s "headPosition".')
    # Whatever can fail comes before the first change.
    device_to_head = _device_to_head(result["head"], accepted) if has_head else None
    if has_sensors:
        _place_channels(info, result["positions"], result["sensors"], accepted)
    if has_coils:
        _place_coils(info["hpi_results"][0], result["coils"], accepted)
    if device_to_head is not None:
        info["dev_head_t"] = device_to_head
        for fit in info["hpi_results"][:1]:
            fit["coord_trans"] = device_to_head.copy()


def _baselines_mm() -> dict[int, float]:
    """By coil type. A heading in MNE's list has the class, the type, the accuracy, the points, the size and the baseline."""
    text = (Path(mne.__file__).parent / "data" / "coil_def.dat").read_text(encoding="utf-8")
    headings = [line.split() for line in text.splitlines() if '"' in line and not line.startswith("#")]
    return {int(words[1]): 1000 * float(words[5]) for words in headings if int(words[0]) in (_MAGNETOMETER, _AXIAL_GRADIOMETER)}


def _sensors(channels: list[Any], baselines: dict[int, float], setup: Mapping[str, Any]) -> dict[str, Any]:
    if "positions" in setup or "axes" in setup or any("position" in sensor for sensor in setup.get("sensors", [])):
        layout = {}
    else:
        rows = [[channel["ch_name"], *1000 * channel["loc"][:3], *channel["loc"][9:12]] for channel in channels]
        table = pd.DataFrame(rows, columns=["name", "Px", "Py", "Pz", "Ox", "Oy", "Oz"])
        # MNE marks a channel without a place by NaN, or by zeros.
        table.loc[~(table[["Px", "Py", "Pz"]].abs().sum(axis=1) > 0), table.columns[1:]] = np.nan
        layout = {"positions": table}
    of_channel = {channel["ch_name"]: baselines[channel["coil_type"]] for channel in channels}
    usual = pd.Series(of_channel).mode()[0]
    others = [{"name": name, "gradiometerBaseline_mm": own} for name, own in of_channel.items() if own != usual]
    if others and "sensors" in setup:
        raise UsageError('The recording has sensors of several baselines, so the setup cannot list "sensors". Pick one kind.')
    return {**layout, "gradiometerBaseline_mm": usual, **({"sensors": others} if others else {})}


def _head_coils(info: mne.Info, seconds: float) -> dict[str, Any]:
    """The coils that the scanner drove throughout, each with its digitised place if the scanner has paired them."""
    coils = info["hpi_meas"][0]["hpi_coils"] if info["hpi_meas"] else []
    fit = info["hpi_results"][0] if info["hpi_results"] else {}
    coils = [coil for coil in coils if coil["number"] in fit.get("used", [coil["number"]])]
    if not coils or any(coil.get("coil_freq") is None for coil in coils):
        raise UsageError('The info names no head coils. Describe the coils in setup: as "sources", or as the sensors\' "coil".')
    digitised = sorted((point for point in info["dig"] or [] if point["kind"] == FIFF.FIFFV_POINT_HPI
                        and point["coord_frame"] == FIFF.FIFFV_COORD_HEAD), key=lambda point: int(point["ident"]))
    places = {number: {"headPosition": 1000.0 * digitised[order - 1]["r"]}
              for number, order in enumerate(fit.get("order", []), 1) if 0 < order <= len(digitised)}
    return {
        "sensorsFixed": True,
        "sources": [{"name": f"hpi{coil['number']}", "coil": {"shape": "dipole"}, **places.get(coil["number"], {})}
                    for coil in coils],
        "schedule": pd.DataFrame([[f"hpi{coil['number']}", "z", 0, seconds, float(coil["coil_freq"])] for coil in coils],
                                 columns=["source", "coil", "start_s", "end_s", "frequency_hz"]),
    }


def _write_recording(raw: mne.io.BaseRaw, names: list[str], folder: Path) -> Path:
    """In the FIL form, a block at a time. Spans that are annotated as bad are not measured."""
    pd.DataFrame({"name": names, "units": "fT"}).to_csv(folder / "raw_channels.tsv", sep="\t", index=False)
    (folder / "raw_meg.json").write_text(json.dumps({"SamplingFrequency": float(raw.info["sfreq"])}))
    with open(folder / "raw_meg.bin", "wb") as file:
        for start in range(0, raw.n_times, _BLOCK_SAMPLES):
            tesla = raw.get_data(names, start, start + _BLOCK_SAMPLES, reject_by_annotation="NaN", verbose="error")
            file.write((1e15 * tesla.T).astype(">f4").tobytes())
    return folder / "raw_meg.bin"


def _device_to_head(head: pd.DataFrame, accepted: list[str]) -> mne.Transform:
    trusted = head[head["status"].isin(accepted)]
    if trusted.empty:
        raise FiduciaError("No pose of the head is to be trusted, so the info stays as it was. See the table 'head', "
                           "and give doubtful=True to take a doubtful one.")
    quaternion, matrix = trusted[["qw", "qx", "qy", "qz"]].to_numpy()[0], np.eye(4)
    # MNE keeps the vector part of the quaternion whose scalar is positive.
    matrix[:3, :3] = mne.transforms.quat_to_rot(np.copysign(1, quaternion[0]) * quaternion[1:])
    matrix[:3, 3] = positions(trusted)[0] / 1000
    return mne.transforms.invert_transform(mne.Transform("head", "meg", matrix))


def _place_coils(fit: dict[str, Any], coils: pd.DataFrame, accepted: list[str]) -> None:
    first = coils[coils["status"].isin(accepted)].drop_duplicates("source")
    places = dict(zip(first["source"], positions(first) / 1000))
    for point in fit["dig_points"]:
        point["r"] = places.get(f"hpi{point['ident']}", point["r"])


def _place_channels(info: mne.Info, layout: pd.DataFrame, sensors: pd.DataFrame, accepted: list[str]) -> None:
    trusted = dict(zip(sensors["sensor"].map(_key), sensors["status"].isin(accepted)))
    # A very small array is written in metres.
    in_metres = layout[["Px", "Py", "Pz"]].abs().max().max() < np.nanmax(np.abs(positions(sensors))) / 100
    poses = {_key(row.name): (np.array(row[1:4]) / (1 if in_metres else 1000), np.array(row[4:7]))
             for row in layout.itertuples(index=False)
             if trusted[max((name for name in trusted if _key(row.name).startswith(name)), key=len)]}
    channels = [channel for channel in info["chs"] if channel["kind"] == FIFF.FIFFV_MEG_CH]
    if not any(_key(channel["ch_name"]) in poses for channel in channels):
        raise FiduciaError("No channel of the info has a pose that is to be trusted, so it stays as it was.")
    unplaced = []
    for channel in channels:
        if pose := poses.get(_key(channel["ch_name"])):
            channel["loc"][:] = [*pose[0], *_axes_about(pose[1], channel["loc"][3:6]).ravel()]
        elif channel["ch_name"] not in info["bads"]:
            unplaced.append(channel["ch_name"])
    if unplaced:
        info["bads"] = [*info["bads"], *unplaced]
        warnings.warn(f"These channels have no pose that is to be trusted, and are marked as bad: {', '.join(unplaced)}.",
                      FiduciaWarning, stacklevel=4)


def _axes_about(normal: np.ndarray[Any, Any], old_x: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
    """MNE wants a whole frame for each channel. Its x stays near the old one, if there was one."""
    z = normal / np.linalg.norm(normal)
    y = np.cross(z, old_x)
    y = y if np.linalg.norm(y) > 0.1 else np.cross(z, np.eye(3)[np.argmin(np.abs(z))])
    y /= np.linalg.norm(y)
    return np.array([np.cross(y, z), y, z])


def _key(name: str) -> str:
    """Names match without regard to case, spaces and brackets, as they do in the command."""
    return re.sub(r"[\W_]", "", name).lower()
