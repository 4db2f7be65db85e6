import os
from pathlib import Path

import pytest

import fiducia

REPOSITORY = Path(__file__).resolve().parents[2]

# In a checkout, the package has no command of its own, and takes that of `dotnet build`.
if not (Path(fiducia.__file__).parent / "bin").exists():
    built = REPOSITORY / "src/Fiducia.Cli/bin/Debug/net10.0" / ("Fiducia.Cli.exe" if os.name == "nt" else "Fiducia.Cli")
    os.environ.setdefault("FIDUCIA_COMMAND", str(built))


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::fiducia.FiduciaWarning")


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    """Each test runs in an empty folder, beside the examples."""
    (tmp_path / "examples").symlink_to(REPOSITORY / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def repository():
    return REPOSITORY


@pytest.fixture
def reference_data():
    folder = Path(os.environ.get("FIDUCIA_DATA", REPOSITORY.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("The reference data is not here.")
    return folder


@pytest.fixture(scope="session")
def study():
    return fiducia.catheter.simulate(preset="basic", duration=25, impedance_rate=25, cell_size=12, progress=False)
