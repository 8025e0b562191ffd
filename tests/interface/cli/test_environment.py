"""The command among other programs: pipes in legacy encodings, signals and file systems."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "chaindrag"]
SOLID = str(Path(__file__).parents[3] / "examples" / "illustrative.toml")


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_a_legacy_code_page_gets_plain_ascii(encoding):
    def run(*words):
        environment = {**os.environ, "PYTHONIOENCODING": encoding}
        done = subprocess.run([*COMMAND, *words], capture_output=True, env=environment, check=True)
        assert b"\\" not in done.stdout + done.stderr
        return done.stdout.decode("ascii"), done.stderr.decode("ascii")

    assert "lattice spacing alpha" in run("loss", "--help")[0]
    out, err = run("loss", "--system", SOLID, "--speed", "3000")
    assert "variance [meV^2]" in out
    assert len({len(line) for line in out.splitlines()}) == 1
    assert "0.3 angstrom" in err


def workers_of(process):
    """The two worker processes, once both have started."""
    for _ in range(600):
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        found = [
            int(c) for c in children if b"spawn_main" in Path(f"/proc/{c}/cmdline").read_bytes()
        ]
        if len(found) == 2:
            return found
        time.sleep(0.1)
    pytest.fail("the workers did not start")


def running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


@pytest.mark.slow
@pytest.mark.skipif(
    not Path(f"/proc/self/task/{os.getpid()}/children").exists(), reason="needs Linux"
)
@pytest.mark.parametrize("victim", ["command", "worker"])
def test_killing_a_process_leaves_no_other_running(victim):
    words = ["simulate", "--speed", "50", "--samples", "5e6", "--workers", "2"]
    with subprocess.Popen(
        [*COMMAND, *words], stderr=subprocess.PIPE, start_new_session=True
    ) as process:
        try:
            workers = workers_of(process)
            os.kill(
                *(
                    (process.pid, signal.SIGTERM)
                    if victim == "command"
                    else (workers[0], signal.SIGKILL)
                )
            )
            err = process.communicate(timeout=120)[
                1
            ]  # it ends once every worker has closed the pipe
            time.sleep(0.5)
            assert not any(map(running, workers))
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    if victim == "worker":
        assert process.returncode == 3
        assert b"worker process was killed" in err
        assert b"Traceback" not in err


def test_the_longest_name_of_a_file(cli):
    name = "x" * 251 + ".csv"
    assert cli(f"loss --speed 120 --output {name}")[0] == 0
    assert os.listdir() == [name]


def test_an_input_is_not_overwritten_under_another_name(cli):
    Path("speeds.txt").write_text("120\n")
    os.link("speeds.txt", "SPEEDS.csv")  # one file with two paths, as when case is ignored
    status, _, err = cli("loss --speed-file speeds.txt --output SPEEDS.csv")
    assert (status, Path("SPEEDS.csv").read_text()) == (2, "120\n")
    assert "same file" in err
