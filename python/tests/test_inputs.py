"""Data in memory gives what the same data gives from a file."""
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import fiducia

PIVOT = "examples/tools/pivot.csv"
POSE = ["x_mm", "y_mm", "z_mm", "qw", "qx", "qy", "qz"]


@pytest.fixture
def swing():
    return pd.read_csv(PIVOT, comment="#")


def matrices(table):
    poses = np.tile(np.eye(4), (len(table), 1, 1))
    poses[:, :3, :3] = Rotation.from_quat(table[["qx", "qy", "qz", "qw"]]).as_matrix()
    poses[:, :3, 3] = table[["x_mm", "y_mm", "z_mm"]]
    return poses


FORMS = {
    "path": lambda table: (Path(PIVOT), {}),
    "frame": lambda table: (table, {}),
    "foreign names": lambda table: (table.rename(columns={"x_mm": "Tx"}), dict(columns={"x_mm": "Tx"})),
    "array with names": lambda table: (table[POSE].to_numpy(), dict(columns=POSE)),
    "array with a map": lambda table: (table[POSE].to_numpy(), dict(columns=",".join(POSE))),
    "frame without names": lambda table: (pd.DataFrame(table[POSE].to_numpy()), dict(columns=POSE)),
    "records": lambda table: (table[POSE].to_records(index=False), {}),
    "lists": lambda table: (table[POSE].to_numpy().tolist(), dict(columns=POSE)),
    "matrices": lambda table: (matrices(table), {}),
    "list of matrices": lambda table: (list(matrices(table)), {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_poses_in_any_form_give_the_same_tip(swing, form):
    poses, options = FORMS[form](swing)

    result, expected = fiducia.tool.pivot(poses, **options), fiducia.tool.pivot(PIVOT)

    assert result.positions == pytest.approx(expected.positions, abs=1e-6)
    assert result.covariances == pytest.approx(expected.covariances, abs=1e-8)


@pytest.mark.parametrize("hide", [lambda points, lost: np.where(lost, np.nan, points), np.ma.masked_array])
def test_a_lost_row_keeps_its_place(hide):
    points, lost = np.arange(12.0).reshape(4, 3) * 10, np.zeros((4, 3), bool)
    lost[1] = True

    result = fiducia.tracker.convert(hide(points, lost))

    assert np.array_equal(result.positions, np.where(lost, np.nan, points), equal_nan=True)


def test_names_stay_text():
    labels = ["007", "=1+1", "#3", "é, \"a\"", "-x", "1e3"]
    points = pd.DataFrame(10.0 + np.arange(18).reshape(6, 3) ** 2, columns=POSE[:3], index=pd.Index(labels, name="label"))

    assert list(fiducia.tracker.convert(points).table["label"]) == labels


@pytest.mark.parametrize("index, start", [
    (pd.Index([0, 0.5, 1], name="time_s"), 0),
    (pd.to_timedelta([0, 500, 1000], "ms"), 0),
    (pd.date_range("2026-01-01 01:00+01:00", periods=3, freq="500ms"), 1767225600),
])
def test_an_index_of_times_is_the_time(index, start):
    points = pd.DataFrame(np.full((3, 3), 50.0), columns=POSE[:3], index=index)

    assert list(fiducia.tracker.convert(points).table["time_s"] - start) == [0, 0.5, 1]


def test_a_study_may_be_a_dictionary_with_frames_and_paths(study):
    shutil.copy(study.folder / "magnetic.csv.gz", "here.csv.gz")
    content = json.loads((study.folder / "study.json").read_text())
    content.update(impedance=study["impedance"], magnetic="here.csv.gz")
    content["reference"]["originOffset"] = np.array(content["reference"]["originOffset"])

    result = fiducia.catheter.locate(content, truth=study["truth"], report=False)

    expected = fiducia.catheter.locate(study, truth="truth.csv.gz", report=False)
    assert result.table.equals(expected.table)
    assert result.summary["rms_mm"] == expected.summary["rms_mm"]


@pytest.mark.filterwarnings("ignore:.*outside-region")
def test_a_result_stands_for_the_file_that_it_wrote():
    phantom = fiducia.tracker.simulate(rows=600)
    check = phantom["check"]

    corrected = fiducia.tracker.correct(check, model=fiducia.tracker.fit(phantom["freehand"], kind="smooth", order=3))

    def rms(places):
        return np.sqrt(np.mean(np.sum((places - check[["ref_x_mm", "ref_y_mm", "ref_z_mm"]].to_numpy()) ** 2, axis=1)))
    assert rms(corrected.positions) < rms(fiducia.positions(check)) / 2


@pytest.mark.filterwarnings("ignore:No error is stated")
def test_vectors_pairs_and_lists_become_flags():
    tool, reference = "examples/tools/endoscope.json", json.loads(Path("examples/tools/cranial-reference.json").read_text())
    shift = np.eye(4)
    shift[:3, 3] = [-1, 2, 100]
    poses = np.tile(np.eye(4), (2, 1, 1))
    poses[:, 0, 3] = [10, 20]

    assert fiducia.tool.predict(tool, reference=reference, at=np.array([-5, 80, 40])).summary["tip_mm"] == [-5, 80, 40]
    assert len(fiducia.tool.simulate([tool, "examples/tools/shaver.json"], repeats=np.int64(5)).table) == 2
    chained = fiducia.tool.chain(poses, with_={"StylusTipToStylus": shift}, transform="StylusTipToTracker", accuracy=(0.5, 0.2))
    assert chained.positions.tolist() == [[9, 2, 100], [19, 2, 100]]


@pytest.mark.parametrize("name", ["-swing.csv", "@swing.csv", "a swing, é.csv"])
def test_a_file_may_have_any_name(name):
    shutil.copy(PIVOT, name)

    assert fiducia.tool.pivot(name).summary["poses"] == 150


def test_several_inputs_make_a_cohort(swing):
    result = fiducia.tool.pivot([swing, swing[:100]])

    assert list(result.table["poses"]) == [150, 100]
    assert result.report is None


@pytest.mark.parametrize("poses, options, message", [
    (np.zeros((5, 2, 2)), {}, r"shape \(5, 2, 2\)"),
    ([[1, "a"]], {}, "array of numbers"),
    (np.zeros((5, 7)), dict(columns=POSE[:3]), "3 names, but poses has 7 columns"),
])
def test_a_wrong_array_is_named(poses, options, message):
    with pytest.raises(fiducia.UsageError, match=message):
        fiducia.tool.pivot(poses, **options)
