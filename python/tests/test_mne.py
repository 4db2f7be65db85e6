"""An mne.io.Raw in, and poses back into its info."""
import json
import re

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import fiducia

mne.set_log_level("ERROR")


def raw_of(helmet, names):
    """A simulated recording, as a file that MNE has opened."""
    samples = helmet["recording"].to_numpy()
    info = mne.create_info(names, round(1 / samples[1, 0]), "mag")
    mne.io.RawArray(samples[:, 1:].T * 1e-12, info).save("run_raw.fif", overwrite=True)
    return mne.io.read_raw("run_raw.fif")


def place(raw, layout):
    for channel, row in zip(raw.info["chs"], layout.iloc[:, 1:].to_numpy()):
        channel["loc"][:3], channel["loc"][9:12] = row[:3] / 1000, row[3:]


def locations(info):
    return np.array([channel["loc"] for channel in info["chs"]])


@pytest.fixture
def opm():
    """Twelve triaxial sensors with their own coils. The info has their design, which is some mm off."""
    helmet = fiducia.array.simulate(sensors=12, drive="multiplexed", seed=4)
    array = json.loads((helmet.folder / "array.json").read_text())
    raw = raw_of(helmet, [f"{sensor['name']} [{axis}]" for sensor in array["sensors"] for axis in "XYZ"])
    place(raw, pd.DataFrame([["", *sensor["position"], *axis] for sensor in array["sensors"]
                             for axis in Rotation.from_quat(np.roll(sensor["orientation"], -1)).as_matrix().T]))
    return helmet, raw, {"coil": array["coil"], "schedule": helmet["schedule"]}


@pytest.fixture
def head():
    """Fixed sensors and four coils on a head that moves."""
    helmet = fiducia.array.simulate(sensors=24, fixed_sensors=True, head_coils=4, drive="multiplexed", sweeps=3, motion=8)
    raw = raw_of(helmet, [f"MEG {number:04}" for number in range(72)])
    place(raw, fiducia.array.locate(helmet, report=False)["positions"])
    return helmet, raw, {"sensorsFixed": True, "sources": json.loads((helmet.folder / "array.json").read_text())["sources"]}


@pytest.fixture
def artemis(reference_data):
    folder = reference_data / "array" / "artemis-hpi"
    return folder, lambda **options: mne.io.read_raw_artemis123(next(folder.glob("*.bin")), **options)


def distances(places):
    return np.linalg.norm(places[:, None] - places, axis=2)


def test_sensors_are_found_and_written_back(opm):
    helmet, raw, setup = opm
    true = distances(fiducia.positions(helmet["truth"]))
    assert np.abs(distances(1000 * locations(raw.info)[::3, :3]) - true).max() > 2

    result = fiducia.array.locate(raw, setup=setup)
    fiducia.array.update_info(raw.info, result)
    raw.save("located_raw.fif")

    found = locations(mne.io.read_info("located_raw.fif"))
    frames = found[:, 3:].reshape(-1, 3, 3)
    assert np.abs(distances(1000 * found[::3, :3]) - true).max() < 0.05
    assert found[:, 9:] == pytest.approx(result["positions"][["Ox", "Oy", "Oz"]].to_numpy(), abs=1e-5)
    assert frames @ frames.transpose(0, 2, 1) == pytest.approx(np.tile(np.eye(3), (36, 1, 1)), abs=1e-5)
    assert np.linalg.det(frames) == pytest.approx(1, abs=1e-5)


@pytest.mark.filterwarnings("ignore::fiducia.FiduciaWarning")
def test_a_channel_without_a_pose_is_marked_as_bad(opm):
    _, raw, setup = opm
    dead = raw.ch_names[4]
    raw.load_data().apply_function(lambda samples: 0 * samples, picks=[dead])
    before = locations(raw.info)
    result = fiducia.array.locate(raw, setup=setup)

    with pytest.warns(fiducia.FiduciaWarning, match=re.escape(dead)):
        fiducia.array.update_info(raw.info, result)

    assert raw.info["bads"] == [dead]
    assert np.array_equal(locations(raw.info)[4], before[4], equal_nan=True)


def test_bad_channels_and_spans_are_not_used(head):
    helmet, raw, setup = head
    setup = {**setup, "schedule": helmet["schedule"]}
    clean = fiducia.array.track(raw, setup=setup, window=1)
    noise = np.random.default_rng(1).normal(0, 1e-9, (72, raw.n_times))
    spoilt = raw.get_data() + noise * ((np.arange(72)[:, None] == 5) | (np.abs(raw.times - 0.5) < 0.04))
    raw = mne.io.RawArray(spoilt, raw.info).set_annotations(mne.Annotations(0.45, 0.1, "BAD_jump"))
    raw.info["bads"] = [raw.ch_names[5]]

    result = fiducia.array.track(raw, setup=setup, window=1)

    assert result["coils"][["x_mm", "y_mm", "z_mm"]].to_numpy() == pytest.approx(fiducia.positions(clean["coils"]), abs=0.5)


def test_the_heads_pose_is_written_back_and_mne_reads_its_movement(head):
    helmet, raw, setup = head
    true = fiducia.positions(helmet["truth-coils"]).reshape(3, 4, 3)
    on_head = Rotation.from_rotvec([0.1, -0.2, 0.3]).apply(true[0]) + [3, -4, 20]
    for source, digitised in zip(setup["sources"], on_head):
        source["headPosition"] = digitised
    assert np.abs(true[2] - true[0]).max() > 4

    result = fiducia.array.track(raw, setup=setup, window=1)
    fiducia.array.update_info(raw.info, result)

    shifts, turns, _ = mne.chpi.head_pos_to_trans_rot_t(mne.chpi.read_head_pos(result.folder / "head.pos"))
    assert 1000 * mne.transforms.apply_trans(raw.info["dev_head_t"], true[0] / 1000) == pytest.approx(on_head, abs=0.7)
    assert true[2] @ turns[2].T + 1000 * shifts[2] == pytest.approx(on_head, abs=0.7)


def test_movement_alone_never_replaces_the_heads_pose(head):
    _, raw, setup = head
    for source in setup["sources"]:
        source.pop("headPosition", None)

    with pytest.raises(fiducia.UsageError, match="headPosition"):
        fiducia.array.update_info(raw.info, fiducia.array.track(raw, setup=setup, window=1))


def test_a_setup_may_be_a_file(opm):
    helmet, raw, _ = opm

    result = fiducia.array.locate(raw, setup=helmet.folder / "array.json")

    assert result.positions == pytest.approx(fiducia.array.locate(helmet).positions, abs=0.002)


def test_what_cannot_be_used_is_refused(head):
    _, raw, setup = head
    with pytest.raises(fiducia.UsageError, match="names no head coils"):
        fiducia.array.locate(raw)
    with pytest.raises(fiducia.UsageError, match="setup goes with"):
        fiducia.array.locate("examples/array", setup=setup)
    raw.load_data().add_proj(mne.compute_proj_raw(raw, n_mag=1, n_grad=0, n_eeg=0, duration=None)).apply_proj()
    with pytest.raises(fiducia.FiduciaError, match="Projectors"):
        fiducia.array.locate(raw, setup=setup)


def test_real_head_coils_agree_with_mne_by_the_manuals_snippet(artemis, repository):
    folder, read = artemis
    theirs = read().info
    read().save("run_raw.fif")
    page = (repository / "docs" / "python.md").read_text(encoding="utf-8")
    names = {"fiducia": fiducia}

    exec(next(code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "mne." in code), names)

    ours, coils = names["raw"].info, fiducia.positions(pd.read_csv(folder / "truth-mne.csv"))
    found = fiducia.positions(names["found"]["coils"])
    moved = [1000 * mne.transforms.apply_trans(info["dev_head_t"], coils / 1000) for info in (ours, theirs)]
    assert np.linalg.norm(found - coils, axis=1).max() < 2
    assert np.array([point["r"] for point in ours["hpi_results"][0]["dig_points"]]) == pytest.approx(found / 1000)
    assert 0.01 < np.linalg.norm(moved[0] - moved[1], axis=1).max() < 2
    assert np.array_equal(locations(ours), locations(mne.io.read_info("run_raw.fif")), equal_nan=True)


def test_real_coils_that_do_not_fit_their_digitised_places_change_nothing_unless_asked(artemis):
    folder, read = artemis
    raw = read(pos_fname=next(folder.glob("*.pos")))
    before = raw.info["dev_head_t"]["trans"].copy()
    with pytest.warns(fiducia.FiduciaWarning, match="digitised distances"):
        result = fiducia.array.locate(raw)

    with pytest.raises(fiducia.FiduciaError, match="doubtful=True"):
        fiducia.array.update_info(raw.info, result)
    assert np.array_equal(raw.info["dev_head_t"]["trans"], before)
    fiducia.array.update_info(raw.info, result, doubtful=True)
    assert 0 < np.linalg.norm(raw.info["dev_head_t"]["trans"][:3, 3] - before[:3, 3]) < 0.002
