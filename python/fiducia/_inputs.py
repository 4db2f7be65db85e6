"""Turns a job's Python arguments into the command's words, and into files where they hold data."""
from __future__ import annotations

import itertools
import json
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._errors import UsageError
from ._result import Result

# Options whose several values make one word, with commas between.
_JOINED = {"accuracy", "angles", "at", "bpm_range", "channels", "columns", "fixed_columns", "reach", "reference_angles",
           "reference_at", "reference_columns", "rigid_pair", "spacing", "turn"}

# Options that are given once for each NAME=VALUE.
_NAMED = {"catheter", "sensor", "with_"}

# The keys of our JSON files that name other files: tables, and then the rest.
_TABLE_KEYS = {"amplitudes", "detections", "impedance", "magnetic", "positions", "record", "recording", "schedule", "table"}
_FILE_KEYS = _TABLE_KEYS | {"distortion", "images", "reference", "rivals", "tool"}


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def anchored(content: Any, folder: Path, key: str = "") -> Any:
    """A JSON file's content with its paths made absolute, so that it can be written elsewhere."""
    if isinstance(content, Mapping):
        return {name: anchored(value, folder, name) for name, value in content.items()}
    if isinstance(content, (list, tuple)):
        return [anchored(value, folder, key) for value in content]
    return folder.absolute() / content if key in _FILE_KEYS and is_path(content) else content


class Inputs:
    """One run's words. Data is written into a scratch folder, under the name of its argument."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch

    def words(self, arguments: Mapping[str, Any], main: str | None) -> list[str]:
        options, inputs = dict(arguments), []
        if main is not None:
            value, columns = options.pop(main), options.get("columns")
            # A list of names heads the columns of data in memory. For a file, it is the command's own option.
            in_memory = not is_path(value) and not isinstance(value, (Mapping, Result)) and not _is_several(value)
            names = options.pop("columns") if in_memory and not isinstance(columns, (str, Mapping, type(None))) else None
            inputs = [self._word(main, one, names) for one in (value if _is_several(value) else [value])]
        # The parser would take these for an option or a list of files.
        inputs = [os.path.join(".", word) if word[:1] in ("-", "@") else word for word in inputs]
        return inputs + [word for name, value in options.items() for word in self._option(name, value)]

    def _option(self, name: str, value: Any) -> Iterator[str]:
        flag = "--" + name.rstrip("_").replace("_", "-")
        if value is None or _is_switch(value):
            yield from [flag] if value else []
        elif name in _JOINED and not isinstance(value, (str, numbers.Number)):
            yield f"{flag}={','.join(self._pairs(name, value) if isinstance(value, Mapping) else map(str, value))}"
        elif name in _NAMED and isinstance(value, Mapping):
            yield from (f"{flag}={pair}" for pair in self._pairs(name, value))
        else:
            yield from (f"{flag}={self._word(name, one)}" for one in (value if _is_several(value) else [value]))

    def _pairs(self, name: str, pairs: Mapping[Any, Any]) -> list[str]:
        return [f"{key}={self._word(name, value)}" for key, value in pairs.items()]

    def _word(self, name: str, value: Any, names: Sequence[str] | None = None) -> str:
        if is_path(value) or isinstance(value, numbers.Number):
            return str(os.fspath(value) if isinstance(value, os.PathLike) else value)
        if isinstance(value, Result):
            return str(value._standing_for(name))
        if isinstance(value, Mapping):
            path = self._free(name, ".json")
            path.write_text(json.dumps(self._plain(anchored(value, Path()), name), indent=1), encoding="utf-8")
            return str(path)
        from . import _tables
        path = self._free(name, ".csv")
        _tables.write(value, path, names)
        return str(path)

    def _plain(self, content: Any, key: str) -> Any:
        if isinstance(content, Mapping):
            return {name: self._plain(value, name) for name, value in content.items()}
        if isinstance(content, list):
            return [self._plain(value, key) for value in content]
        if isinstance(content, (os.PathLike, Result)) or hasattr(content, "columns"):
            return os.path.abspath(self._word(key, content))
        if hasattr(content, "tolist"):
            if key in _TABLE_KEYS:
                raise UsageError(f'"{key}" needs named columns. Give it as a DataFrame, or as the path of a table.')
            return content.tolist()
        return content

    def _free(self, name: str, suffix: str) -> Path:
        stems = (name.rstrip("_") + (f"-{number}" if number > 1 else "") for number in itertools.count(1))
        return next(path for stem in stems if not (path := self._scratch / (stem + suffix)).exists())


def _is_switch(value: object) -> bool:
    return isinstance(value, bool) or type(value).__name__ in ("bool", "bool_")


def _is_several(value: object) -> bool:
    """A list of files or documents, and not the rows of an array."""
    return isinstance(value, (list, tuple)) and all(
        is_path(one) or isinstance(one, (Mapping, Result)) or hasattr(one, "columns") for one in value)
