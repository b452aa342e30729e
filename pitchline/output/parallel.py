"""Independent tasks, shared with a second process where one can be forked safely.

The results are those of one process, and so is the error: that of the first task in order that fails. Whatever the
second process does not hand back, because it was killed or a result does not pickle, is done again in the first.
"""

import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

_MOST_TICKETS = 4096  # bytes that any pipe holds; further tasks are left to the first process

_fork_allowed = ContextVar("fork_allowed", default=False)
_log = logging.getLogger(__name__)

Progress = Callable[[str], None]


class Task(NamedTuple):
    """A piece of work that depends on no other. The result of `run` should pickle.

    All tasks that load the CAD `kernel` go to one process, so that it loads only once.
    """

    name: str
    run: Callable[[], Any]
    kernel: bool = False


class _TaskOutcome(NamedTuple):
    result: Any = None
    error: Exception | None = None


@contextmanager
def second_process() -> Iterator[None]:
    """Inside, tasks may be shared with a forked process. Only a program that owns its process should ask for that."""
    token = _fork_allowed.set(True)
    try:
        yield
    finally:
        _fork_allowed.reset(token)


def shared(tasks: Sequence[Task], meanwhile: Callable[[], object], progress: Progress) -> list[Any]:
    """Run the tasks, with the help of a second process if that is allowed, and return their results in order.

    This process calls `meanwhile` before it takes its share. `progress` is told the name of the task at hand.
    """
    outcomes: dict[int, _TaskOutcome] = {}
    if tasks and _fork_allowed.get() and _can_fork_safely():
        outcomes = _run_in_two_processes(tasks, meanwhile, progress)
    else:
        meanwhile()
    results = []
    for number, task in enumerate(tasks):
        if number not in outcomes:
            progress(task.name)
            results.append(task.run())
        elif (error := outcomes[number].error) is not None:
            raise error
        else:
            results.append(outcomes[number].result)
    return results


def _can_fork_safely() -> bool:
    if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2:
        return False
    # A fork copies no thread, but every lock that one holds. The CAD kernel starts threads of its own.
    has_threads = threading.active_count() > 1 or "OCP" in sys.modules
    return not has_threads and not multiprocessing.current_process().daemon


def _run_in_two_processes(
    tasks: Sequence[Task], meanwhile: Callable[[], object], progress: Progress
) -> dict[int, _TaskOutcome]:
    """The outcomes that the two processes reach, by the number of the task.

    The helper does the kernel's tasks, and then the others from the front. This process does those from the back. Each
    of them costs a *ticket*, one byte from a pipe, so that the two stop where they meet.
    """
    for_kernel = [number for number, task in enumerate(tasks) if task.kernel]
    for_either = [number for number, task in enumerate(tasks) if not task.kernel]
    with ExitStack() as cleanup:
        try:
            tickets = _ticket_pipe(len(for_either), cleanup)
            helper, replies = _start_helper(tasks, [*for_kernel, *for_either], tickets, cleanup)
        except OSError as error:
            _log.info("no second process could be started: %s", error)
            meanwhile()
            return {}
        meanwhile()
        outcomes = _run_share(tasks, reversed(for_either), tickets, progress)
        awaited = [task.name for number, task in enumerate(tasks) if number not in outcomes]
        progress(awaited[0] if awaited else "files")
        return outcomes | _receive(tasks, helper, replies)


def _ticket_pipe(count: int, cleanup: ExitStack) -> int:
    """A file descriptor from which `count` bytes can be read."""
    reading, writing = os.pipe()
    cleanup.callback(os.close, reading)
    os.write(writing, bytes(min(count, _MOST_TICKETS)))
    os.close(writing)
    return reading


def _run_share(
    tasks: Sequence[Task], numbers: Iterable[int], tickets: int, progress: Progress
) -> dict[int, _TaskOutcome]:
    """Run those tasks until one fails, or the tickets run out."""
    outcomes = {}
    for number in numbers:
        task = tasks[number]
        if not task.kernel and not os.read(tickets, 1):
            break
        progress(task.name)
        try:
            outcomes[number] = _TaskOutcome(result=task.run())
        except Exception as error:  # raised in its turn, as an earlier task may fail too
            outcomes[number] = _TaskOutcome(error=error)
            break
    return outcomes


def _start_helper(
    tasks: Sequence[Task], numbers: list[int], tickets: int, cleanup: ExitStack
) -> tuple[BaseProcess, Connection]:
    """Fork the second process, which `cleanup` ends. Returns it, and the pipe on which it replies."""
    context = multiprocessing.get_context("fork")
    replies, sending = context.Pipe(duplex=False)
    cleanup.enter_context(replies)

    def help_out() -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches both, and the first process ends this one
        for ending in (signal.SIGTERM, signal.SIGHUP):
            if callable(signal.getsignal(ending)):
                signal.signal(ending, signal.SIG_DFL)
        replies.close()
        outcomes = _run_share(tasks, numbers, tickets, progress=lambda _: None)
        try:
            sending.send({number: _pickled(outcome) for number, outcome in outcomes.items()})
        except BrokenPipeError:  # the first process is gone
            return

    def stop_helper() -> None:
        if helper.pid is not None:
            helper.kill()
            helper.join()

    helper = context.Process(target=help_out, daemon=True)
    cleanup.callback(stop_helper)
    with sending:
        helper.start()
    return helper, replies


def _pickled(outcome: _TaskOutcome) -> bytes:
    """The outcome for the pipe. If it does not pickle, it is an empty string, which does not load either."""
    if outcome.error is not None:  # a pickle keeps no traceback
        outcome.error.add_note("In the second process:\n" + "".join(traceback.format_tb(outcome.error.__traceback__)))
    try:
        return pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL)
    except Exception:  # each kind of object fails in its own way
        return b""


def _receive(tasks: Sequence[Task], helper: BaseProcess, replies: Connection) -> dict[int, _TaskOutcome]:
    try:
        reply = replies.recv()
    except (EOFError, OSError):
        helper.join()
        _log.warning("note: the second process ended early, with status %s. Its work is done again.", helper.exitcode)
        return {}
    outcomes = {}
    for number, data in reply.items():
        try:
            outcomes[number] = pickle.loads(data)
        except Exception:
            _log.warning("note: the second process could not hand back %s. It is made again.", tasks[number].name)
    return outcomes
