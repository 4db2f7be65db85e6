"""Tables to and from the command's files."""
from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._errors import UsageError

POSITION = ["x_mm", "y_mm", "z_mm"]
COVARIANCE = ["cov_xx", "cov_xy", "cov_xz", "cov_xy", "cov_yy", "cov_yz", "cov_xz", "cov_yz", "cov_zz"]

# Users' names stay text, even when they read as numbers.
_TEXT = ["catheter", "channel", "design", "dropped", "electrode", "environment", "fixed_label", "folder", "in_frame", "input",
         "kind", "label", "message", "name", "sensor", "source", "status", "subject", "tool"]


def read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, sep="\t" if path.suffix == ".tsv" else ",", dtype=dict.fromkeys(_TEXT, str),
                        keep_default_na=False, na_values=[""], skip_blank_lines=False)
    for name in table.columns.intersection(_TEXT):
        # The apostrophe is the command's guard against formulas in spreadsheets.
        guarded = {text: text[1:] for text in table[name].dropna().unique() if text[:2] in ("'=", "'+", "'-", "'@")}
        table[name] = table[name].replace(guarded) if guarded else table[name]
    return table


def write(value: Any, path: Path, names: Sequence[str] | None) -> None:
    """A DataFrame or an array. Without names, three columns are positions, and a stack of 4 × 4 matrices is poses."""
    if isinstance(value, (pd.DataFrame, pd.Series)) or getattr(getattr(value, "dtype", None), "names", None):
        table = _with_index(pd.DataFrame(value))
        if list(table.columns) == list(range(table.shape[1])):
            table = _of_array(table.to_numpy(), path.stem)
    else:
        table = _of_array(value, path.stem)
    if names is not None:
        if len(names) != table.shape[1]:
            raise UsageError(f"columns has {len(names)} names, but {path.stem} has {table.shape[1]} columns.")
        table = table.set_axis(list(names), axis="columns")
    # A row of empty cells would be skipped, and text that starts with # be taken for a note.
    table.to_csv(path, index=False, header=not isinstance(table.columns, pd.RangeIndex), na_rep="NaN",
                 quoting=csv.QUOTE_NONNUMERIC, encoding="utf-8")


def columns_of(table: pd.DataFrame, names: list[str]) -> np.ndarray[Any, Any]:
    if absent := [name for name in names if name not in table]:
        raise KeyError(f"The table has no column {absent[0]}. It has {', '.join(map(str, table.columns))}.")
    return np.asarray(table[names], dtype=float)


def _with_index(table: pd.DataFrame) -> pd.DataFrame:
    """An index that has a name or holds times is data."""
    index = table.index
    if isinstance(index, pd.TimedeltaIndex):
        table = table.set_axis(pd.Index(index.total_seconds(), name="time_s"), axis="index")
    elif isinstance(index, pd.DatetimeIndex):
        table = table.rename_axis("time")
    named = [name for name in table.index.names if name is not None and name not in table.columns]
    return table.reset_index(named) if named else table


def _of_array(value: Any, what: str) -> pd.DataFrame:
    try:
        numbers = np.asarray(value.astype(float).filled(np.nan) if hasattr(value, "filled") else value, dtype=float)
    except (TypeError, ValueError) as error:
        raise UsageError(f"{what} must be a path, a DataFrame or an array of numbers: {error}") from None
    if numbers.ndim == 3 and numbers.shape[1:] == (4, 4):
        numbers = numbers.reshape(-1, 16)
    if numbers.ndim not in (1, 2):
        raise UsageError(f"{what} has the shape {numbers.shape}. Give a row for each sample, or (n, 4, 4) for poses.")
    return pd.DataFrame(numbers, columns=POSITION if numbers.shape[1:] == (3,) else None)
