"""The workbench's routes. They serve its own page alone, and are no public interface."""

import mimetypes
import socket
import threading
import webbrowser
from collections.abc import Awaitable, Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Annotated, Any, Literal

import uvicorn
from fastapi import Body, FastAPI, Request, Response
from fastapi.responses import FileResponse, JSONResponse, PlainTextResponse
from fastapi.staticfiles import StaticFiles

from cam.files.text import LARGEST_FILE
from pitchline.output.atomic import AnyPath, file_name, require_file_name, write_files
from pitchline.workbench.editing import edited
from pitchline.workbench.folder import Folder, checksum
from pitchline.workbench.forms import Json, job_form
from pitchline.workbench.gallery import samples
from pitchline.workbench.workers import Worker
from profiles.base.errors import PitchlineError, require_count

_ADDRESS, _USUAL_PORT = "127.0.0.1", 8642
_LARGEST_REQUEST = 2_000_000  # bytes, but for an upload
_LANES = {"sketch": "sketch", "design": "design", "make": "long", "cut": "long", "simulate": "long", "inspect": "long"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}

Text = Annotated[str, Body()]
Task = Literal["sketch", "design", "make", "cut", "simulate", "inspect"]


def serve(folder: AnyPath = ".", *, port: int | None = None, open_browser: bool = True) -> None:
    """Run the workbench on `folder` until it is interrupted. With a `port` of 0, any free one is taken."""
    with _listening(port) as listener, ExitStack() as stack, suppress(KeyboardInterrupt):
        place, port = stack.enter_context(closing(Folder(Path(folder)))), listener.getsockname()[1]
        lanes = {
            name: stack.enter_context(closing(Worker(place.root, place.scratch)))
            for name in dict.fromkeys(_LANES.values())
        }
        app, url = _application(place, lanes, port), f"http://{_ADDRESS}:{port}/"
        print(f"The workbench is at {url} (Ctrl+C stops it)", flush=True)  # noqa: T201
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        uvicorn.Server(uvicorn.Config(app, log_level="critical", timeout_graceful_shutdown=1, ws="none")).run(
            [listener]
        )


def _listening(port: int | None) -> socket.socket:
    if port is not None:
        require_count("port", port, 0, 65_535)
    for number in range(_USUAL_PORT, _USUAL_PORT + 20) if port is None else [port]:
        with suppress(OSError):
            listener = socket.create_server((_ADDRESS, number))
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for an ACK
            return listener
    raise PitchlineError(f"port {port or _USUAL_PORT} is in use or not allowed. Give another with --port.")


def _application(folder: Folder, lanes: dict[str, Worker], port: int) -> FastAPI:
    app, results = FastAPI(openapi_url=None), dict[str, Json]()

    @app.middleware("http")
    async def guard(request: Request, onward: Callable[[Request], Awaitable[Response]]) -> Response:
        response = _refusal(request, port) or await onward(request)
        response.headers.update(_HEADERS)
        return response

    @app.exception_handler(PitchlineError)
    def refused(_: Request, error: PitchlineError) -> Response:
        return JSONResponse({"error": str(error)})  # an answer like any other, and no failure of the request

    @app.get("/api/start")
    def start() -> Json:
        return {
            "folder": str(folder.root),
            "scratch": folder.scratch.relative_to(folder.root).as_posix(),
            "samples": samples(),
            "jobs": list(folder.jobs()),
            "largest": LARGEST_FILE,
        }

    @app.post("/api/edit")
    def edit(text: Text, changes: list[Json]) -> Json:
        return {"text": (text := edited(text, changes)), "form": job_form(text)}

    @app.get("/api/job")
    def open_job(name: str) -> Json:
        return {"text": (text := folder.read(name)), "known": checksum(text)}

    @app.put("/api/job")
    def save_job(name: Text, text: Text, known: Text = "", replace: Annotated[bool, Body()] = False) -> Json:
        return {"saved": folder.save(name, text, known, replace), "known": checksum(text)}

    @app.put("/api/upload")
    async def upload(name: str, request: Request) -> Json:
        require_file_name(name := file_name(name))
        path, data = folder.fresh(kept=True) / name, await request.body()
        write_files(folder.root / path.parent, {name: data})
        return {"upload": path.as_posix()}

    @app.post("/api/work/{task}")
    def work(task: Task, request: Annotated[dict[str, Any], Body()]) -> Response:
        folder.inside(str(request.get("job", "..")))
        if _LANES[task] != "long":
            return JSONResponse(lanes[_LANES[task]].run(task, request, Path()))
        lanes["long"].cancel()  # whoever asked for that has moved on
        out = folder.fresh(kept=task == "simulate")
        answer = lanes["long"].run(task, request, out)
        if "result" in answer:
            answer["result"] |= {"id": out.name, "files": folder.listing(out.name)}
            results[task if task == "inspect" else "make"] = answer
        return JSONResponse(answer)

    @app.get("/api/stage/{task}")
    async def stage(task: Task) -> Json:
        return {"stage": lanes[_LANES[task]].stage}

    @app.post("/api/cancel/{task}")
    async def cancel(task: Task) -> Json:
        lanes[_LANES[task]].cancel()
        return {}

    @app.get("/api/result/{result}")
    def recall(result: str) -> Response:
        return JSONResponse(next((answer for answer in results.values() if answer["result"]["id"] == result), {}))

    @app.get("/api/files/{result}/{name}")
    def download(result: str, name: str) -> Response:
        if path := (files := folder.files(result)).get(name):
            return FileResponse(path, filename=name, media_type="application/octet-stream")
        if files and name.endswith(".zip"):
            return Response(
                folder.zipped(result), headers={"Content-Disposition": "attachment"}, media_type="application/zip"
            )
        return PlainTextResponse("That file is gone. Make it again.", 404)

    for suffix, kind in ((".js", "text/javascript"), (".css", "text/css"), (".svg", "image/svg+xml")):
        mimetypes.add_type(kind, suffix)  # Windows may have registered another
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return app


def _refusal(request: Request, port: int) -> Response | None:
    """Another site's page must not reach the user's files through their browser, even under a name that leads here."""
    headers, hosts = request.headers, [f"{name}:{port}".removesuffix(":80") for name in (_ADDRESS, "localhost")]
    host = headers.get("host")
    foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and request.url.path != "/"
    if host not in hosts or headers.get("origin", f"http://{host}") != f"http://{host}" or foreign:
        return PlainTextResponse("The workbench answers only its own page.", 403)
    limit, length = (
        LARGEST_FILE if request.url.path == "/api/upload" else _LARGEST_REQUEST,
        headers.get("content-length", "0"),
    )
    if "transfer-encoding" in headers or not length.isdecimal() or int(length[:20]) > limit:
        return PlainTextResponse(f"That is over the limit of {limit // 1_000_000} MB, or does not state its size.", 413)
    return None
