"""What a job gives back."""
from __future__ import annotations

import atexit
import html
import json
import shutil
import weakref
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from ._types import PathName

# A job's main table is the first of these that it wrote.
_MAIN = ["electrodes", "tip", "poses", "landmarks", "head", "track", "coils", "sensors", "rate", "designs", "targets",
         "positions", "held-out", "errors", "spacing", "surface", "residuals", "frames", "summary"]


def positions(table: pd.DataFrame) -> np.ndarray[Any, Any]:
    """A table's positions in mm, as (n, 3). One that is unknown is NaN."""
    from . import _tables
    return _tables.columns_of(table, _tables.POSITION)


def covariances(table: pd.DataFrame) -> np.ndarray[Any, Any]:
    """The covariances of a table's positions in mm², as (n, 3, 3). One that is unknown is NaN."""
    from . import _tables
    return _tables.columns_of(table, _tables.COVARIANCE).reshape(-1, 3, 3)


class Report:
    """A job's page, which works offline. A notebook shows it."""

    def __init__(self, page: str) -> None:
        self.html = page

    def save(self, path: PathName) -> None:
        Path(path).write_bytes(self.html.encode("utf-8"))

    def _repr_html_(self) -> str:
        # In a frame of its own, the page can neither restyle the notebook nor reach into it.
        return (f'<iframe sandbox="allow-scripts allow-downloads" style="width: 100%; height: 900px; border: 0" '
                f'srcdoc="{html.escape(self.html)}"></iframe>')


class Tables(Mapping[str, "pd.DataFrame"]):
    """A job's tables by their files' names, without the ending. Each is read when it is first asked for."""

    def __init__(self, folder: _Folder, files: list[str]) -> None:
        self._folder = folder
        self._files = {name.split(".")[0]: name for name in files if name.endswith((".csv", ".csv.gz", ".tsv"))}
        self._read: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._files:
            raise KeyError(f"There is no table '{name}'. This result has: {', '.join(self._files) or 'none'}.")
        if name not in self._read:
            from . import _tables
            self._read[name] = _tables.read(self._folder.unchanged(self._files[name]))
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __repr__(self) -> str:
        return f"Tables({', '.join(self._files)})"


class Result:
    """A finished job.

    Attributes:
        summary: The figures of summary.json.
        tables: Each table as a DataFrame. ``result["events"]`` is short for ``result.tables["events"]``.
        warnings: What was also given as Python warnings.
    """

    def __init__(self, folder: Path, scratch: Path | None, printed: str, warnings: list[str], is_cohort: bool) -> None:
        self.summary: dict[str, Any] = {} if is_cohort else json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        files = self.summary.get("files", ["summary.csv"])
        self._folder = _Folder(folder, scratch, files if is_cohort else [*files, "report.html"])
        self._printed = printed
        self.tables = Tables(self._folder, files)
        self.warnings = warnings

    @property
    def table(self) -> pd.DataFrame:
        """The main table: the electrodes, the tip, the poses, the rate and so on."""
        return self[next((name for name in _MAIN if name in self.tables), "main")]

    @property
    def positions(self) -> np.ndarray[Any, Any]:
        """Those of the main table, or the one tip of a pivot or a prediction: (n, 3), in mm."""
        return self._of_tip("tip_mm") if "tip_covariance_mm2" in self.summary else positions(self.table)

    @property
    def covariances(self) -> np.ndarray[Any, Any]:
        """Those of the positions: (n, 3, 3), in mm²."""
        return self._of_tip("tip_covariance_mm2") if "tip_covariance_mm2" in self.summary else covariances(self.table)

    @cached_property
    def report(self) -> Report | None:
        """None if the job draws no report, or was told not to."""
        if "report.html" not in self._folder.stamps:
            return None
        return Report(self._folder.unchanged("report.html").read_bytes().decode("utf-8"))

    @property
    def folder(self) -> Path:
        """Where the files are. Once a temporary folder has been asked for, it stays until Python exits."""
        return self._folder.kept()

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __repr__(self) -> str:
        return self._printed

    def _repr_html_(self) -> str | None:
        return self.report._repr_html_() if self.report else None

    def _standing_for(self, argument: str) -> Path:
        """The file that is named like the argument, such as model.json, or else the folder."""
        name = {"distortion": "model", "record": "monitor"}.get(argument, argument)
        files = [file for file in (f"{name}.json", f"{name}.hea") if file in self._folder.stamps]
        return self._folder.unchanged(files[0]) if files else self._folder.path

    def _of_tip(self, key: str) -> np.ndarray[Any, Any]:
        import numpy
        return numpy.array([self.summary[key]], dtype=float)


class _Folder:
    """A result's files. A temporary folder goes with the last object that can read it."""

    def __init__(self, path: Path, scratch: Path | None, files: list[str]) -> None:
        self.path = path
        self.stamps = {name: stamp for name in files if (stamp := self._stamp(name))}
        self._removal = weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True) if scratch else None

    def unchanged(self, name: str) -> Path:
        """Files are read late, and must not then be those of another run."""
        if self._stamp(name) != self.stamps[name]:
            raise FileNotFoundError(f"{self.path / name} was replaced or removed after this result was made. "
                                    "Give each run an output folder of its own.")
        return self.path / name

    def kept(self) -> Path:
        if self._removal and (pending := self._removal.detach()):
            _, remove, arguments, keywords = pending
            atexit.register(remove, *arguments, **keywords)
        return self.path

    def _stamp(self, name: str) -> tuple[int, int] | None:
        file = self.path / name
        return (file.stat().st_mtime_ns, file.stat().st_size) if file.is_file() else None
