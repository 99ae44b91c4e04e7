"""What a whole Python process costs, with its workers. The benchmarks share it."""

import os
import subprocess
import sys
import time
from typing import NamedTuple


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    """The peak of the largest process."""

    def __str__(self) -> str:
        return f"{self.wall:.1f} | {self.cpu:.1f} | {self.megabytes:.0f}"


HEADINGS = "Wall (s) | CPU (s) | Memory (MB)"


def measure(*arguments: object) -> Cost:
    """Through this small program, since a process's peak memory starts at its parent's."""
    done = subprocess.run([sys.executable, __file__, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{arguments} failed:\n{done.stderr}")
    return Cost(*map(float, done.stdout.split()))


if __name__ == "__main__":
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, megabytes)
    sys.exit(os.waitstatus_to_exitcode(status) not in (0, 3))  # 3: done, with some input set aside
