"""Results, warnings, errors and progress."""
import gc
import html
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fiducia

PIVOT = "examples/tools/pivot.csv"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    return tmp_path / "scratch"


def test_covariances_hold_the_simulated_errors(study):
    result = fiducia.catheter.locate(study, report=False)
    known = result.table["status"].isin(["ok", "approximate"]).to_numpy()
    truth = result.table[["time_s", "electrode"]].merge(study["truth"], how="left")
    errors = (result.positions - fiducia.positions(truth))[known & truth["x_mm"].notna()]
    covariances = result.covariances[known & truth["x_mm"].notna()]

    assert np.isnan(result.covariances[result.table["status"] == "learning"]).all()
    assert len(errors) > 500
    assert np.array_equal(covariances, covariances.transpose(0, 2, 1))
    assert np.mean(np.einsum("ni,nij,nj->n", errors, np.linalg.inv(covariances), errors) < 7.815) > 0.9


def test_each_column_has_its_place_in_the_matrix():
    table = pd.DataFrame([dict(cov_zz=6, cov_yz=5, cov_yy=4, cov_xz=3, cov_xy=2, cov_xx=1)])

    assert fiducia.covariances(table).tolist() == [[[1, 2, 3], [2, 4, 5], [3, 5, 6]]]
    with pytest.raises(KeyError, match="no column x_mm"):
        fiducia.positions(table)


def test_a_notebook_gets_the_report_in_a_frame():
    from IPython.core.formatters import DisplayFormatter
    result = fiducia.tool.pivot(PIVOT)

    for shown in (result, result.report):
        frame = DisplayFormatter().format(shown)[0]["text/html"]
        assert html.unescape(re.fullmatch(r'<iframe sandbox="[^"]*" [^<>]* srcdoc="([^"<]*)"></iframe>', frame)[1]) == (
            result.report.html)
    assert "Pivot calibration" in result.report.html
    assert DisplayFormatter().format(fiducia.tool.pivot(PIVOT, report=False))[0] == {"text/plain": repr(result)}


def test_a_warning_points_at_the_caller():
    with pytest.warns(fiducia.FiduciaWarning, match="^--tolerance is not used") as caught:
        result = fiducia.tool.pivot(PIVOT, method="least-squares", tolerance=2)

    assert {warning.filename for warning in caught} == {__file__}
    assert result.warnings == [str(warning.message) for warning in caught]


def test_an_error_has_the_commands_message_and_leaves_nothing(scratch):
    table = pd.read_csv(PIVOT, comment="#").astype({"x_mm": object})
    table.loc[3, "x_mm"] = "oops"

    with pytest.raises(fiducia.FiduciaError, match=r"^poses\.csv, line 5.*'oops'") as caught:
        fiducia.tool.pivot(table, output="kept")

    assert not isinstance(caught.value, fiducia.UsageError)
    assert not list(scratch.iterdir()) and not Path("kept").exists()


def test_a_wrong_option_is_a_value_error():
    with pytest.raises(ValueError, match=r"^--tolerance: -1 must be from 0.001 to 1000\.$"):
        fiducia.tool.pivot(PIVOT, tolerance=-1)


def test_a_missing_command_is_named(monkeypatch):
    monkeypatch.setenv("FIDUCIA_COMMAND", "nowhere")

    with pytest.raises(fiducia.FiduciaError, match="no command at nowhere"):
        fiducia.demo()


def test_progress_is_drawn_told_or_hidden(capsys):
    told = []

    fiducia.catheter.locate("examples/catheter", progress=lambda stage, share: told.append((stage, share)), report=False)
    assert capsys.readouterr().err == ""
    fiducia.catheter.locate("examples/catheter", report=False)

    shares = [share for stage, share in told if stage == "Locating"]
    assert shares and shares == sorted(shares) and 0 <= shares[0] <= shares[-1] <= 1
    assert re.search(r"\rLocating \[[# ]+\] \d+%.*\r +\r$", capsys.readouterr().err, re.S)


def test_an_interruption_stops_the_command_and_leaves_nothing(scratch):
    def interrupt(stage, share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fiducia.demo(output="stopped", progress=interrupt)

    assert not list(scratch.iterdir()) and not Path("stopped").exists()


def test_temporary_files_last_as_long_as_they_can_be_asked_for(scratch):
    tables = fiducia.tool.pivot(PIVOT).tables
    gc.collect()
    assert len(tables["residuals"]) == 150
    del tables
    assert not list(scratch.iterdir())

    folder = fiducia.tool.pivot(PIVOT).folder
    gc.collect()
    assert (folder / "StylusTipToStylus.tfm").exists()


def test_a_result_never_reads_a_later_runs_files():
    swing = pd.read_csv(PIVOT, comment="#")
    first = fiducia.tool.pivot(swing, output="same")
    fiducia.tool.pivot(swing[:100], output="same")

    with pytest.raises(FileNotFoundError, match="was replaced"):
        first.table
