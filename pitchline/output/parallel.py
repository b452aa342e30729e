"""Independent tasks, shared with a second process where one can be forked safely. The results are the same."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NamedTuple

_MAY_FORK = ContextVar("may_fork", default=False)


class Task(NamedTuple):
    """Its result must pickle. All tasks that load the CAD `kernel` go to one process, so that it loads once."""

    name: str
    run: Callable[[], Any]
    kernel: bool = False


@contextmanager
def second_process() -> Iterator[None]:
    """Inside, tasks may be shared with a forked process. Only a program that owns its process should ask for that."""
    token = _MAY_FORK.set(True)
    try:
        yield
    finally:
        _MAY_FORK.reset(token)


def shared(tasks: Sequence[Task], meanwhile: Callable[[], object], progress: Callable[[str], None]) -> list[Any]:
    """The results in order. This process does `meanwhile` before it takes its share."""
    results: dict[int, Any] = {}
    if tasks and _MAY_FORK.get() and _may_fork():
        results = _forked(tasks, meanwhile, progress)
    else:
        meanwhile()
    # A task that failed, or whose process did, is run again here, so that its refusal is raised in its turn.
    for number in (number for number in range(len(tasks)) if number not in results):
        progress(tasks[number].name)
        results[number] = tasks[number].run()
    return [results[number] for number in range(len(tasks))]


def _may_fork() -> bool:
    alone = threading.active_count() == 1 and "OCP" not in sys.modules and not multiprocessing.current_process().daemon
    return sys.platform == "linux" and alone and len(os.sched_getaffinity(0)) > 1


def _forked(tasks: Sequence[Task], meanwhile: Callable[[], object], progress: Callable[[str], None]) -> dict[int, Any]:
    free, results = [number for number, task in enumerate(tasks) if not task.kernel], dict[int, Any]()
    tickets, filling = os.pipe()  # a byte for each free task: whoever reads one does the next of theirs
    os.write(filling, bytes(len(free))[:4096])
    os.close(filling)

    def work(numbers: Sequence[int], tell: Callable[[str], None]) -> None:
        with suppress(Exception):
            for number in numbers:
                if not (tasks[number].kernel or os.read(tickets, 1)):
                    break
                tell(tasks[number].name)
                results[number] = tasks[number].run()

    def help_out() -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        receiving.close()
        work([*(number for number, task in enumerate(tasks) if task.kernel), *free], lambda _: None)
        with suppress(Exception):
            sending.send(results)

    context = multiprocessing.get_context("fork")
    receiving, sending = context.Pipe(duplex=False)
    helper = context.Process(target=help_out, daemon=True)
    try:
        with receiving:
            with sending, suppress(OSError):
                helper.start()
            meanwhile()
            work(free[::-1], progress)
            progress(next((task.name for number, task in enumerate(tasks) if number not in results), "files"))
            with suppress(EOFError):
                results |= receiving.recv()
    finally:
        os.close(tickets)
        if helper.pid:
            helper.kill()
            helper.join()
    return results
