"""Try each limit from both sides, in a process capped at 4 GB and 120 s. It needs a Unix.

Large but allowed work must finish, and work past a limit must be refused at once with a message
that names the limit.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# What drives the cost; a large command that is allowed; one that is not.
CASES = [
    ("slowest speed", "loss --speed 0.001", "loss --speed 0.0009"),
    (
        "samples of a pass",
        "loss --speed 0.05 --temperature 1000 --width 0.3 --omega-fast 2",
        "loss --speed 0.001 --temperature 1000 --width 0.3",
    ),
    ("omega_fast", "loss --speed 5 --omega-fast 1000", "loss --speed 80 --omega-fast 1001"),
    ("temperature", "loss --speed 10 --temperature 1e5", "loss --speed 80 --temperature 2e5"),
    ("grid size", "loss --speed 10:130:1e6 --format csv", "loss --speed 10:130:2e6"),
    (
        "total work",
        "loss --speed 0.002:0.004:100 --temperature 100",
        "loss --speed 0.002:0.004:150 --temperature 1000",
    ),
    (
        "refined work",
        "loss --speed 45:130:20000 --model refined",
        "loss --speed 45:130:1e6 --model refined",
    ),
    ("particles", "walk --speed 60 --particles 1e7", "walk --speed 60 --particles 2e8"),
    ("passes", "walk --speed 600 --particles 100", "walk --speed 2000 --particles 1"),
    ("particles × passes", "walk --speed 300 --particles 1e5", "walk --speed 1000 --particles 1e6"),
    ("range", "range --speed 5000", "range --speed 20000"),
    ("samples", "simulate --speed 120 --samples 2e5", "simulate --speed 120 --samples 2e7"),
    (
        "ring",
        "simulate --speed 120 --samples 100 --ring 65536",
        "simulate --speed 120 --ring 70000",
    ),
    ("file size", "loss --speed-file {large} --format csv", "loss --speed-file {huge}"),
]


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30,) * 2)


def run(command):
    start = time.perf_counter()
    process = subprocess.run(
        [sys.executable, "-m", "chaindrag", *command],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        timeout=120,
        preexec_fn=cap,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # its threads reserve address space
    )
    return process.returncode, time.perf_counter() - start, process.stderr.strip()


if __name__ == "__main__":
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        files = {"large": Path(folder, "large.txt"), "huge": Path(folder, "huge.txt")}
        files["large"].write_text("123.45678\n" * 990_000)
        files["huge"].write_text("123.45678\n" * 1_010_000)
        for name, *commands in CASES:
            allowed, refused = (run([w.format(**files) for w in c.split()]) for c in commands)
            good = (allowed[0], refused[0]) == (0, 2)
            failed |= not good
            print(f"{name}: ran in {allowed[1]:.1f} s, refused in {refused[1]:.1f} s")
            print(f"    {refused[2]}" if good else f"    FAILED: {allowed} {refused}", flush=True)
    sys.exit(failed)
