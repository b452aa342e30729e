"""The second process changes no result, and hides no error.

Each case runs in a fresh interpreter, as this one has threads and may have loaded the CAD kernel.
"""

import json
import os
import subprocess
import sys
import textwrap

import pytest

from tests.support import ROOT, contents

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there is a second process used")

PRELUDE = """
import json, os, signal, time
from contextlib import nullcontext
from pitchline.output.parallel import Task, second_process, shared
from profiles.base.errors import PitchlineError

os.sched_getaffinity = lambda _: {0, 1}
first_process, forks = os.getpid(), []
os.register_at_fork(before=lambda: forks.append(1))

def in_helper():
    return os.getpid() != first_process

def fail(error):
    raise error

def outcome(tasks, allowed=True, meanwhile=lambda: None):
    try:
        with second_process() if allowed else nullcontext():
            return shared(tasks, meanwhile, lambda name: None)
    except Exception as error:
        fields = {key: repr(value) for key, value in vars(error).items() if key != "__notes__"}
        return [type(error).__name__, str(error), fields]

def show(*values):
    print(json.dumps(values))
"""


def run(script, cwd=ROOT):
    """What the script shows, and its standard error. A kernel's task always goes to the second process."""
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_a_build_forks_only_if_asked_and_writes_the_same_files(tmp_path):
    (library, asked), _ = run(
        """
        import pitchline
        job = pitchline.new_job("sprocket")
        pitchline.build(job, "one", formats=["svg"])
        unasked = len(forks)
        with second_process():
            pitchline.build(job, "two", formats=["svg"])
        show(unasked, len(forks))
        """,
        cwd=tmp_path,
    )
    assert (library, asked) == (0, 1)
    assert contents(tmp_path / "one") == contents(tmp_path / "two")


@pytest.mark.parametrize("count", [1, 30, 5000])
def test_each_task_is_run_once_and_the_results_are_in_order(tmp_path, count):
    (results,), errors = run(f"""
        log = os.open({str(tmp_path / "log")!r}, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        def square(k):
            os.write(log, b"%d " % k)
            return k * k, in_helper()
        show(outcome([Task(str(k), lambda k=k: square(k), kernel=k % 100 == 0) for k in range({count})]))
    """)
    assert [square for square, _ in results] == [k * k for k in range(count)] and not errors
    assert all(in_helper for _, in_helper in results[::100])
    assert sorted(map(int, (tmp_path / "log").read_text().split())) == list(range(count))


@pytest.mark.parametrize(
    "error",
    ['PitchlineError("no.", option="tools", where=1 + 2j, line=3).inside("job.toml")', "ZeroDivisionError(7)"],
)
def test_an_error_in_the_second_process_is_raised_as_in_one(error):
    (alone, helped, only_there), errors = run(f"""
        tasks = [Task("a", int), Task("b", lambda: fail({error}), kernel=True), Task("c", lambda: fail(KeyError()))]
        only_there = Task("a", lambda: in_helper() and fail({error}), kernel=True)
        show(outcome(tasks, allowed=False), outcome(tasks), outcome([only_there]))
    """)
    assert alone == helped == only_there and error.startswith(alone[0]) and not errors


def test_the_first_failing_task_is_raised_whichever_process_ran_it():
    (error,), _ = run("""
        show(outcome([Task("a", lambda: fail(KeyError("a"))), Task("b", lambda: fail(KeyError("b")), kernel=True)]))
    """)
    assert error[:2] == ["KeyError", "'a'"]


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_the_work_of_a_killed_process_is_done_again(name):
    (results,), errors = run(f"""
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # as on the command line
        def die():
            if in_helper():
                os.kill(os.getpid(), signal.{name})
                time.sleep(60)
            return 2
        show(outcome([Task("a", lambda: 1, kernel=True), Task("b", die, kernel=True), Task("c", lambda: 3)]))
    """)
    assert results == [1, 2, 3] and "ended early" in errors and "Traceback" not in errors


def test_what_does_not_pickle_is_made_again():
    (results, error), errors = run("""
        class Odd(Exception):  # it pickles, but does not load
            def __init__(self, one, other):
                super().__init__(one + other)
        maker, plain = outcome([Task("a", lambda: lambda: 5, kernel=True), Task("b", in_helper, kernel=True)])
        show([maker(), plain], outcome([Task("c", lambda: fail(Odd(1, 2)), kernel=True)]))
    """)
    assert results == [5, True] and error[:2] == ["Odd", "3"]
    assert "hand back a" in errors and "hand back b" not in errors


@pytest.mark.parametrize("call", ["fork", "pipe"])
def test_without_a_fork_one_process_does_it_all(call):
    (results, calls), errors = run(f"""
        os.{call} = lambda: fail(BlockingIOError(11, "Resource temporarily unavailable"))
        calls = []
        show(outcome([Task("a", in_helper, kernel=True), Task("b", in_helper)], True, lambda: calls.append(1)), calls)
    """)
    assert results == [False, False] and calls == [1] and not errors


def test_a_failure_meanwhile_ends_the_second_process():
    (error, children), _ = run("""
        import multiprocessing
        error = outcome([Task("a", lambda: time.sleep(600), kernel=True)], meanwhile=lambda: fail(KeyError()))
        show(error, len(multiprocessing.active_children()))
    """)
    assert error[0] == "KeyError" and children == 0
