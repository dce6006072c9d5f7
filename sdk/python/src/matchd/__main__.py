"""The `matchd` command, which hands over to the binary in this package."""

import os
import signal
import subprocess
import sys

from ._binary import binary_path


def main() -> None:
    command = [str(binary_path()), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. The binary gets Ctrl-C too, and decides when to end.
        signal.signal(signal.SIGINT, lambda _number, _frame: None)
        sys.exit(subprocess.call(command))
    else:
        # Python ignores SIGPIPE, and the binary would inherit that.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        os.execv(command[0], command)


if __name__ == "__main__":
    main()
