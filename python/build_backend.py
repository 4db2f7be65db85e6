"""Builds the wheel, which carries the command. It needs no other package, so pip can build it with the .NET SDK alone.

As a script, it wraps a command that is already built: build_backend.py PLATFORM COMMAND_FOLDER WHEEL_FOLDER.
"""
from __future__ import annotations

import base64
import hashlib
import io
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from platform import machine

REPOSITORY = Path(__file__).resolve().parent.parent

# .NET's name for a platform, and pip's, with the oldest system that .NET 10 supports.
TAGS = {
    "linux-x64": "manylinux_2_27_x86_64", "linux-arm64": "manylinux_2_27_aarch64",
    "osx-x64": "macosx_14_0_x86_64", "osx-arm64": "macosx_14_0_arm64",
    "win-x64": "win_amd64", "win-arm64": "win_arm64",
}

VERSION = re.findall(r"<Version>(.+)</Version>", (REPOSITORY / "src" / "Directory.Build.props").read_text(encoding="utf-8"))[0]
NAME = f"fiducia-{VERSION}"
METADATA = f"""\
Metadata-Version: 2.1
Name: fiducia
Version: {VERSION}
Summary: Tells where a medical instrument is, and how sure that is. Research software, not a medical device.
Author: Fiducia contributors
License: MIT
Classifier: Typing :: Typed
Requires-Python: >=3.9
Requires-Dist: numpy
Requires-Dist: pandas>=1.5
Provides-Extra: mne
Requires-Dist: mne>=1.3; extra == "mne"
"""


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    dotnet, platform = shutil.which("dotnet"), _this_platform()
    if dotnet is None:
        sys.exit("Building Fiducia from its source needs the .NET 10 SDK, and there is no dotnet on the PATH. "
                 "Install the SDK, or install a wheel instead.")
    with tempfile.TemporaryDirectory() as command:
        subprocess.run([dotnet, "publish", "src/Fiducia.Cli", "-r", platform, "-o", command, "-p:Standalone=true",
                        "-p:RunAnalyzers=false", "--disable-build-servers"], cwd=REPOSITORY, check=True)
        return wrap(platform, Path(command), Path(wheel_directory))


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """The last commit, whole."""
    commit = subprocess.check_output(["git", "archive", f"--prefix={NAME}/", "HEAD"], cwd=REPOSITORY)
    path = Path(sdist_directory, f"{NAME}.tar.gz")
    with tarfile.open(fileobj=io.BytesIO(commit)) as source, tarfile.open(path, "w:gz") as sdist:
        for member in source:
            sdist.addfile(member, source.extractfile(member) if member.isfile() else None)
        description = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        description.size = len(METADATA)
        sdist.addfile(description, io.BytesIO(METADATA.encode()))
    return path.name


def wrap(platform: str, command: Path, folder: Path) -> str:
    tag, package, about = f"py3-none-{TAGS[platform]}", REPOSITORY / "python" / "fiducia", f"{NAME}.dist-info"
    files = {f"fiducia/{path.name}": path.read_bytes() for path in sorted([*package.glob("*.py"), package / "py.typed"])}
    files |= {f"fiducia/bin/{path.relative_to(command).as_posix()}": path.read_bytes()
              for path in sorted(command.rglob("*")) if path.is_file()}
    files |= {
        f"{about}/LICENSE": (REPOSITORY / "LICENSE").read_bytes(),
        f"{about}/METADATA": METADATA.encode(),
        f"{about}/WHEEL": f"Wheel-Version: 1.0\nGenerator: fiducia\nRoot-Is-Purelib: false\nTag: {tag}\n".encode(),
        f"{about}/entry_points.txt": b"[console_scripts]\nfiducia = fiducia.__main__:main\n",
    }
    record = [f"{name},sha256={_checksum(content)},{len(content)}\n" for name, content in files.items()]
    files[f"{about}/RECORD"] = "".join([*record, f"{about}/RECORD,,\n"]).encode()
    with zipfile.ZipFile(folder / f"{NAME}-{tag}.whl", "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name == "fiducia/bin/fiducia" else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return f"{NAME}-{tag}.whl"


def _this_platform() -> str:
    """That of this Python, which may be emulated. A Mac's may be built for both processors."""
    name = sysconfig.get_platform()
    processor = name.split("-")[-1] if sys.platform == "win32" else machine()
    system = {"linux": "linux", "darwin": "osx", "win32": "win"}.get(sys.platform)
    found = f"{system}-{dict(x86_64='x64', amd64='x64', aarch64='arm64', arm64='arm64').get(processor)}"
    if found not in TAGS:
        sys.exit(f"Fiducia has no wheel for {name}. It has them for {', '.join(TAGS)}.")
    return found


def _checksum(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


if __name__ == "__main__":
    print(wrap(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])))
