"""The fiducia command, as pip installs it."""
import os
import signal
import subprocess
import sys

from ._command import executable
from ._errors import FiduciaError


def main() -> int:
    try:
        command = [executable(), *sys.argv[1:]]
    except FiduciaError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    if os.name == "posix":
        os.execv(command[0], command)
    # Windows sends Ctrl-C to both processes, and the command is the one to act on it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main())
