"""What the jobs take. NumPy, pandas and MNE load only when a value needs them, so that the command starts at once."""
from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Union

if TYPE_CHECKING:
    import mne
    import numpy as np
    import pandas as pd

    from ._result import Result

PathName = Union[str, "os.PathLike[str]"]

# A file or folder. An earlier result stands for the file that it wrote, or for its folder.
File = Union[PathName, "Result"]

Table = Union[File, "pd.DataFrame", "pd.Series[Any]", "np.ndarray[Any, Any]", Sequence[float], Sequence[Sequence[float]]]

# A JSON file, or its content. Where that names a table's file, a DataFrame serves too.
Document = Union[File, Mapping[str, Any]]

Recording = Union[Document, "mne.io.BaseRaw"]

Numbers = Union[float, Sequence[float], "np.ndarray[Any, Any]"]

# As --columns takes it; or our names in the order of the columns; or each of our names with its foreign one.
Columns = Union[str, Sequence[str], Mapping[str, Union[str, int]]]

# Texts of the form NAME=VALUE, or those names and values.
Pairs = Union[str, Sequence[str], Mapping[Any, Any]]

# Whether to draw it, or a function that is told each stage and its share done.
Progress = Union[bool, Callable[[str, float], object]]
