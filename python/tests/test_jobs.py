"""Each job is a function that gives what its command gives."""
import inspect
import json
import os
import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fiducia

pytestmark = pytest.mark.filterwarnings("ignore::fiducia.FiduciaWarning")

TOOLS, TRACKER = "examples/tools/", "examples/tracker/"

# A job, its input and options, and its main table.
CASES = [
    ("catheter simulate", None, dict(preset="basic", duration=2, cell_size=12, fault=["sensor-lost:1-2:abl.s"]), None),
    ("catheter import", "examples/catheter/ensite",
     dict(catheter=["ABL=ablation:4,5", "CS=decapolar"], sensor="0=ABL:3", reference=1), None),
    ("catheter locate", "examples/catheter", dict(gzip=True), "electrodes"),
    ("catheter shell", "examples/catheter/points.csv", dict(radius=10), None),
    ("catheter calibrate", "examples/catheter/pairs.csv", dict(locate="examples/catheter/readings.csv"), "positions"),
    ("tracker assess", TRACKER + "freehand.csv", dict(compare=[TRACKER + "no-metal.csv"]), "errors"),
    ("tracker fit", TRACKER + "check.csv", dict(order=2, ignore_direction=True), "residuals"),
    ("tracker correct", TRACKER + "check.csv", dict(model=TRACKER + "model.json"), "poses"),
    ("tracker convert", TRACKER + "sweep-tracker.csv", dict(select="A", dof=3), "poses"),
    ("tracker simulate", None, dict(rows=100, seed=3), None),
    ("tool track", TOOLS + "shaver-readings.csv", dict(tool=TOOLS + "shaver.json"), "tip"),
    ("tool pivot", TOOLS + "pivot.csv", dict(method="least-squares"), "residuals"),
    ("tool chain", TOOLS + "touching.csv", dict(with_=TOOLS + "stylus.xml"), "poses"),
    ("tool landmarks", TOOLS + "touching.csv", dict(with_=[TOOLS + "stylus.xml"]), "landmarks"),
    ("tool register", TOOLS + "landmarks-touched.csv",
     dict(fixed=TOOLS + "landmarks-ct.csv", targets=TOOLS + "targets-ct.csv"), "targets"),
    ("tool predict", TOOLS + "endoscope.json", dict(reference=TOOLS + "cranial-reference.json", at="-5,80,40"), None),
    ("tool simulate", TOOLS + "shaver.json", dict(repeats=20), "designs"),
    ("tool optimize", TOOLS + "endoscope-design.json", dict(generations=2, training_poses=20, checking_poses=100), "designs"),
    ("xray track", "examples/xray/run.json", dict(smooth=True), "tip"),
    ("xray inspect", "examples/xray/short.dcm", {}, "frames"),
    ("xray simulate", None, dict(detections=True, duration=2), None),
    ("array locate", "examples/array", dict(coil_tolerance=0), "sensors"),
    ("array track", "examples/array/moving", dict(wander_mm=2), "track"),
    ("array simulate", None, dict(sensors=8), None),
    ("heart rate", "examples/heart/monitor.hea", dict(truth="monitor.atr"), "rate"),
    ("heart simulate", None, dict(duration=10, clean=True), None),
]


def command(*words):
    return subprocess.run([sys.executable, "-m", "fiducia", *words], capture_output=True, text=True, check=True,
                          env={**os.environ, "PYTHONPATH": str(Path(fiducia.__file__).parents[1])}).stdout


def function_of(job):
    subject, name = job.split()
    return getattr(getattr(fiducia, subject), "import_" if name == "import" else name)


def test_the_cases_are_all_the_jobs():
    def commands(*words):
        return re.findall(r"^  ([a-z]+) ", command(*words, "--help").split("Commands:")[1].split("Example:")[0], re.M)

    subjects = [name for name in commands() if name not in ("demo", "serve", "replay")]

    assert [f"{subject} {job}" for subject in subjects for job in commands(subject)] == [case[0] for case in CASES]


@pytest.mark.parametrize("job", [case[0] for case in CASES])
def test_a_function_has_its_commands_flags_and_choices(job):
    flags = dict(re.findall(r"^  (?:-o, )?--([\w-]+)(?: <([^>]+)>)?", command(*job.split(), "--help"), re.M))
    keywords = {name.rstrip("_").replace("_", "-"): parameter.annotation
                for name, parameter in inspect.signature(function_of(job)).parameters.items()
                if parameter.kind == parameter.KEYWORD_ONLY}

    assert set(flags) - set(keywords) <= {"no-report", "shard", "jobs", "redo", "no-table", "gather"}
    assert set(keywords) - set(flags) <= {"report", "progress", "setup"}
    assert ("report" in keywords) == ("no-report" in flags)
    for name, choices in flags.items():
        if re.fullmatch(r"[a-z-]+(\|[a-z-]+)+", choices):
            assert re.findall(r"['\"]([a-z-]+)['\"]", keywords[name]) == choices.split("|")


@pytest.mark.parametrize("job, given, options, main", CASES, ids=[case[0] for case in CASES])
def test_a_function_gives_its_commands_results(job, given, options, main):
    inputs = [given] if given else []
    flags = [f"--{name.rstrip('_').replace('_', '-')}" + ("" if one is True else f"={one}")
             for name, value in options.items() for one in (value if isinstance(value, list) else [value])]
    printed = command(*job.split(), *inputs, *flags, "-o", "typed")

    result = function_of(job)(*inputs, **options, progress=False)

    assert result.summary == json.loads(Path("typed/summary.json").read_text())
    assert result.warnings == result.summary["warnings"]
    assert printed.replace("typed", "").startswith(repr(result).replace(str(result.folder), ""))
    assert (result.report and result.report.html) == (
        Path("typed/report.html").read_bytes().decode() if Path("typed/report.html").exists() else None)
    for name, table in result.tables.items():
        [file] = [path for path in Path("typed").glob(f"{name}.*") if path.suffix in (".csv", ".tsv", ".gz")]
        numbers, written = table.select_dtypes("number"), pd.read_csv(file, sep="\t" if file.suffix == ".tsv" else ",")
        assert np.array_equal(numbers, written[numbers.columns], equal_nan=True)
    if main:
        assert result.table is result[main]


def test_the_manuals_snippets_run(repository):
    page = (repository / "docs" / "python.md").read_text(encoding="utf-8")
    readme = (repository / "README.md").read_text(encoding="utf-8")
    snippets = [code for code in re.findall(r"```python\n(.*?)```", readme + page, re.S) if "mne." not in code]
    names = {}
    assert len(snippets) >= 4

    with warnings.catch_warnings():
        warnings.simplefilter("error", fiducia.FiduciaWarning)
        for code in snippets:
            exec(code, names)

    assert names["result"].covariances.shape == (len(names["result"].table), 3, 3)
    assert names["pivot"].positions[0] == pytest.approx([12, -5, 160], abs=0.2)
    assert names["heart"].summary["mean_bpm"] == pytest.approx(75, abs=0.5)
