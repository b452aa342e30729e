"""Starting the workbench: its socket, its worker processes and its server."""

import socket
import threading
import webbrowser
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import uvicorn

from pitchline.output.atomic import AnyPath
from pitchline.workbench.folder import Folder
from pitchline.workbench.routes import ADDRESS, WORKER_OF_TASK, application
from pitchline.workbench.workers import Worker
from profiles.base.errors import PitchlineError, require_count

_USUAL_PORT = 8642
_PORTS_TRIED = 20
_HIGHEST_PORT = 65_535


def serve(folder: AnyPath = ".", *, port: int | None = None, open_browser: bool = True) -> None:
    """Run the workbench on `folder` until it is interrupted.

    It listens on this computer alone: on port 8642 or the next that is free, or with a `port` of 0, on any free one.
    """
    with _listening(port) as listener, ExitStack() as stack, suppress(KeyboardInterrupt):
        port = listener.getsockname()[1]
        served = stack.enter_context(closing(Folder(Path(folder))))
        workers = {
            name: stack.enter_context(closing(Worker(served.root, served.scratch)))
            for name in dict.fromkeys(WORKER_OF_TASK.values())
        }
        app = application(served, workers, port)
        url = f"http://{ADDRESS}:{port}/"
        print(f"The workbench is at {url} (Ctrl+C stops it)", flush=True)  # noqa: T201
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        config = uvicorn.Config(app, log_level="critical", timeout_graceful_shutdown=1, ws="none")
        uvicorn.Server(config).run([listener])


def _listening(port: int | None) -> socket.socket:
    if port is None:
        candidates = list(range(_USUAL_PORT, _USUAL_PORT + _PORTS_TRIED))
    else:
        require_count("port", port, 0, _HIGHEST_PORT)
        candidates = [port]
    for number in candidates:
        with suppress(OSError):
            listener = socket.create_server((ADDRESS, number))
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for an ACK
            return listener
    problem = f"port {port or _USUAL_PORT} is in use or not allowed. Give another with --port."
    raise PitchlineError(problem, option="port")
