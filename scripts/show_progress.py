"""Run a slow, talkative command such as pip on one line of the terminal. All its output is shown if it fails.

python scripts/show_progress.py LABEL COMMAND...

It runs before anything is installed, so it uses only the standard library.
"""

import shutil
import subprocess
import sys
import threading
import time


def run(label: str, command: list[str]) -> int:
    drawn, began, said = sys.stderr.isatty(), time.monotonic(), [""]
    if not drawn:
        print(f"{label}...", file=sys.stderr)
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    ) as process:
        reader = threading.Thread(target=lambda: [said.append(line) for line in process.stdout])
        reader.start()
        while reader.is_alive():
            if drawn:
                line = f"{label}... {time.monotonic() - began:.0f} s  {said[-1].strip()}"
                sys.stderr.write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")
            reader.join(0.2)
    if drawn:
        print(f"\r{label}... {time.monotonic() - began:.0f} s\x1b[K", file=sys.stderr)
    if process.returncode:
        sys.stderr.writelines(said)
    return process.returncode


if __name__ == "__main__":
    try:
        sys.exit(run(sys.argv[1], sys.argv[2:]))
    except KeyboardInterrupt:
        sys.exit(130)
