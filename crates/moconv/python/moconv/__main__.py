"""`python -m moconv` runs the program. It works where pip's folder for programs is not on PATH."""

import os
import signal
import subprocess
import sys

from moconv import find_program


def main() -> int:
    try:
        command = [str(find_program()), *sys.argv[1:]]
    except FileNotFoundError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows cannot replace a process. moconv gets Ctrl-C too, and must have the time to roll back.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main())
