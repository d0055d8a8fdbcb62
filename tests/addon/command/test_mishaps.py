"""The command when it is stopped, or runs out of something."""

import json
import os
import signal
import sys
import time
from functools import partial
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals, limits and terminals")


@pytest.fixture
def long(here):
    Path("long.txt").write_text("".join(f"{i} {i % 7} {i % 3}\n" for i in range(400_000)))
    Path("out").mkdir()
    Path("out/long.json").write_text("precious")


@pytest.fixture
def under_way(start, helix, long, tmp_path_factory, request):
    """The command, in the middle of its second file; and its folder for temporary files."""
    # It would otherwise inherit this from whatever started the tests, which may be nohup.
    on_hangup = partial(signal.signal, signal.SIGHUP, getattr(request, "param", signal.SIG_DFL))
    scratch = tmp_path_factory.mktemp("scratch")
    Path("report.json").write_text("the last run's")
    arguments = "helix.csv", "long.txt", "-o", "out", "--format", "json", "--force", "--report", "report.json"
    env = {"TMPDIR": str(scratch)}
    with start(*arguments, start_new_session=True, preexec_fn=on_hangup, env=env) as process:
        assert "helix.json" in process.stdout.readline()
        wait_for(lambda: any(scratch.glob("*/stage")))
        yield process, scratch


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def assert_left_whole(scratch):
    assert sorted(path.name for path in Path("out").iterdir()) == ["helix.json", "long.json"]
    assert Path("out/long.json").read_text() == "precious"
    assert json.loads(Path("out/helix.json").read_text())["curves"]
    assert not [*scratch.iterdir(), *Path().glob(".*")]


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_interruption_leaves_whole_files_and_no_process(under_way, stop):
    process, scratch = under_way
    # A terminal's signals go to the workers too; a job runner's may reach the command alone.
    (os.kill if stop == "SIGTERM" else os.killpg)(process.pid, getattr(signal, stop))
    assert process.communicate()[1] == "interrupted; no file was left half written\n"
    assert process.returncode == 130
    assert_left_whole(scratch)
    assert [each["error"] for each in json.loads(Path("report.json").read_text())["files"]] == [
        None,
        "interrupted",
    ]
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


@pytest.mark.parametrize("under_way", [signal.SIG_IGN], indirect=True, ids=["nohup"])
def test_a_closed_terminal_does_not_stop_a_run_that_ignores_it(under_way):
    process, _ = under_way
    os.killpg(process.pid, signal.SIGHUP)
    process.communicate()
    assert process.returncode == 0
    assert json.loads(Path("out/long.json").read_text())["curves"]


def workers_of(process):
    return Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()


def has_ended(pid):
    try:
        return "zombie" in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return True


@pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")
def test_a_killed_commands_worker_clears_up_and_ends(under_way):
    process, scratch = under_way
    (worker,) = workers_of(process)
    process.kill()
    with next(scratch.glob("*/stage")).open("rb") as stage:
        wait_for(lambda: has_ended(worker))
        assert len(stage.read()) < 4, "it went on to write the file"
    assert_left_whole(scratch)


@pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")
def test_a_worker_that_the_system_kills_gets_one_line(under_way):
    process, scratch = under_way
    os.kill(int(*workers_of(process)), signal.SIGKILL)
    assert "long.txt: error: the conversion was killed, most likely" in process.communicate()[1]
    assert_left_whole(scratch)


def limited(name, size):
    import resource

    return {"preexec_fn": lambda: resource.setrlimit(getattr(resource, name), (size, size))}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not keep to the limit")
def test_running_out_of_memory_gets_one_line(command, long):
    words = "long.txt", "-o", "a.json", "--columns", "1,2,3"
    done = command(*words, env={"OPENBLAS_NUM_THREADS": "1"}, **limited("RLIMIT_AS", 220 * 2**20))
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "ran out of memory" in done.stderr
    assert sorted(path.name for path in Path().iterdir()) == ["long.txt", "out"]


@pytest.mark.parametrize("form", ["json", "csv", "blend"])
def test_running_out_of_disk_gets_one_line(command, helix, form):
    done = command(
        "helix.csv", "-o", f"a.{form}", env={"PYTHONDONTWRITEBYTECODE": "1"}, **limited("RLIMIT_FSIZE", 2000)
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "no room on the disk" in done.stderr
    assert [path.name for path in Path().iterdir()] == ["helix.csv"]


def test_one_long_file_shows_how_far_it_has_come(start, long):
    screen, terminal = os.openpty()
    with start("long.txt", "-o", "a.json", stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"writing" not in shown:
            shown += os.read(screen, 1000)
        process.terminate()
    os.close(screen)
    assert b"#-" in shown
    assert b"reading" in shown or b"fitting" in shown
