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
    """One worker, which does one task at a time. Its temporary files and caches stay in the folder."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        cache = str(scratch.parent / "cache")
        places = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch)) | {
            "MPLCONFIGDIR": cache,
            "XDG_CACHE_HOME": cache,
        }
        self._folder, self._environment = folder, os.environ | places
        self._busy, self._process, self.stage, self._closed = threading.Lock(), self._started(), "", False

    def run(self, task: str, request: dict[str, Any], out: Path) -> dict[str, Any]:
        with self._busy:
            process, self.stage = self._process, ""
            assert process.stdin and process.stdout
            with suppress(OSError, ValueError):
                process.stdin.write(json.dumps([task, request, str(out)]) + "\n")
                process.stdin.flush()
                for line in process.stdout:
                    if "stage" not in (message := json.loads(line)):
                        return message
                    self.stage = message["stage"]
            self._stop(process)
            if not self._closed:
                self._process = self._started()
            return {"error": "The work was stopped.", "cancelled": True}

    def cancel(self) -> None:
        if self._busy.locked():
            _kill(self._process)

    def close(self) -> None:
        self._closed = True
        _kill(self._process)
        with self._busy:
            self._stop(self._process)

    def _started(self) -> "subprocess.Popen[str]":
        # -P keeps the folder's own files from being imported. A session of its own keeps Ctrl+C for the server.
        command, pipe = [sys.executable, "-P", "-m", "pitchline.workbench.worker"], subprocess.PIPE
        return subprocess.Popen(
            command, cwd=self._folder, env=self._environment, stdin=pipe, stdout=pipe, text=True, start_new_session=True
        )

    @staticmethod
    def _stop(process: "subprocess.Popen[str]") -> None:
        with suppress(OSError), process:
            _kill(process)


def _kill(process: "subprocess.Popen[str]") -> None:
    """With any helper that it has forked."""
    if sys.platform == "linux" and process.returncode is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
