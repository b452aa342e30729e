"""The worker processes, as the server holds them."""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any


class Worker:
    """One worker process, which does one task at a time. Its temporary files and caches stay in the `scratch`.

    `stage` is the name of what it is doing now.
    """

    def __init__(self, folder: Path, scratch: Path) -> None:
        temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))
        caches = dict.fromkeys(("MPLCONFIGDIR", "XDG_CACHE_HOME"), str(scratch.parent / "cache"))
        self.stage = ""
        self._folder = folder
        self._environment = os.environ | temporary | caches
        self._busy = threading.Lock()
        self._closed = False
        self._process = self._started()

    def run(self, task: str, request: dict[str, Any], out: Path) -> dict[str, Any]:
        """Do a task, with any files going into `out`, and return its answer. A process that has died is replaced."""
        with self._busy:
            process = self._process
            self.stage = ""
            assert process.stdin and process.stdout
            with suppress(OSError, ValueError):
                process.stdin.write(json.dumps([task, request, str(out)]) + "\n")
                process.stdin.flush()
                for line in process.stdout:
                    message = json.loads(line)
                    if "stage" not in message:
                        return message
                    self.stage = message["stage"]
            self._stop(process)
            if not self._closed:
                self._process = self._started()
            return {"error": "The work was stopped.", "cancelled": True}

    def cancel(self) -> None:
        """Stop the task that is under way, if there is one."""
        if self._busy.locked():
            _kill(self._process)

    def close(self) -> None:
        """Stop the process for good, and wait for it."""
        self._closed = True
        _kill(self._process)
        with self._busy:
            self._stop(self._process)

    def _started(self) -> "subprocess.Popen[str]":
        return subprocess.Popen(
            # -P keeps the folder's own files from being imported.
            [sys.executable, "-P", "-m", "pitchline.workbench.worker"],
            cwd=self._folder,
            env=self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,  # keeps Ctrl+C for the server
        )

    @staticmethod
    def _stop(process: "subprocess.Popen[str]") -> None:
        with suppress(OSError), process:
            _kill(process)


def _kill(process: "subprocess.Popen[str]") -> None:
    """Kill the process, with any helper that it has forked."""
    if sys.platform == "linux" and process.returncode is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
