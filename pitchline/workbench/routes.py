"""The workbench's routes. They serve its own page alone, and are no public interface."""

import mimetypes
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import Body, FastAPI, Request, Response
from fastapi.responses import FileResponse, JSONResponse, PlainTextResponse
from fastapi.staticfiles import StaticFiles

from cam.files.text import LARGEST_FILE
from pitchline.mechanisms.base.scene import Json
from pitchline.output.atomic import file_name, require_file_name, write_files
from pitchline.workbench.editing import edited
from pitchline.workbench.folder import Folder, checksum
from pitchline.workbench.forms import job_form
from pitchline.workbench.gallery import samples
from pitchline.workbench.workers import Worker
from profiles.base.errors import PitchlineError

ADDRESS = "127.0.0.1"
# Work that is not needed any more is stopped by killing its worker, so each pace of work has its own.
WORKER_OF_TASK = {
    "sketch": "sketch",
    "design": "design",
    "make": "long",
    "cut": "long",
    "simulate": "long",
    "inspect": "long",
}

_LARGEST_REQUEST = 2_000_000  # bytes, but for an upload
_MOST_DIGITS = 20  # of a stated size that are read
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}

Text = Annotated[str, Body()]
Task = Literal["sketch", "design", "make", "cut", "simulate", "inspect"]


def application(folder: Folder, workers: dict[str, Worker], port: int) -> FastAPI:
    """The page and its routes, for a server on this `port`. `workers` go by the names in `WORKER_OF_TASK`."""
    app = FastAPI(openapi_url=None)

    @app.middleware("http")
    async def guard(request: Request, onward: Callable[[Request], Awaitable[Response]]) -> Response:
        response = _refusal(request, port) or await onward(request)
        response.headers.update(_HEADERS)
        return response

    @app.exception_handler(PitchlineError)
    def refused(_: Request, error: PitchlineError) -> Response:
        return JSONResponse({"error": str(error)})  # an answer like any other, and no failure of the request

    _add_job_routes(app, folder)
    _add_work_routes(app, folder, workers)
    for suffix, media_type in ((".js", "text/javascript"), (".css", "text/css"), (".svg", "image/svg+xml")):
        mimetypes.add_type(media_type, suffix)  # Windows may have registered another
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    return app


def _add_job_routes(app: FastAPI, folder: Folder) -> None:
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
        changed = edited(text, changes)
        return {"text": changed, "form": job_form(changed)}

    @app.get("/api/job")
    def open_job(name: str) -> Json:
        text = folder.read(name)
        return {"text": text, "known": checksum(text)}

    @app.put("/api/job")
    def save_job(name: Text, text: Text, known: Text = "", replace: Annotated[bool, Body()] = False) -> Json:
        return {"saved": folder.save(name, text, known, replace), "known": checksum(text)}

    @app.put("/api/upload")
    async def upload(name: str, request: Request) -> Json:
        name = file_name(name)
        require_file_name(name)
        path = folder.fresh(kept=True) / name
        write_files(folder.root / path.parent, {name: await request.body()})
        return {"upload": path.as_posix()}


def _add_work_routes(app: FastAPI, folder: Folder, workers: dict[str, Worker]) -> None:
    last_answers: dict[str, Json] = {}  # of the steps Make and Inspect, for a page that is loaded again

    @app.post("/api/work/{task}")
    def work(task: Task, request: Annotated[dict[str, Any], Body()]) -> Response:
        folder.inside(str(request.get("job", "..")))
        if WORKER_OF_TASK[task] != "long":
            return JSONResponse(workers[WORKER_OF_TASK[task]].run(task, request, Path()))
        workers["long"].cancel()  # whoever asked for that has moved on
        out = folder.fresh(kept=task == "simulate")
        answer = workers["long"].run(task, request, out)
        if "result" in answer:
            answer["result"] |= {"id": out.name, "files": folder.listing(out.name)}
            last_answers[task if task == "inspect" else "make"] = answer
        return JSONResponse(answer)

    @app.get("/api/stage/{task}")
    async def stage(task: Task) -> Json:
        return {"stage": workers[WORKER_OF_TASK[task]].stage}

    @app.post("/api/cancel/{task}")
    async def cancel(task: Task) -> Json:
        workers[WORKER_OF_TASK[task]].cancel()
        return {}

    @app.get("/api/result/{result}")
    def recall(result: str) -> Response:
        matching = (answer for answer in last_answers.values() if answer["result"]["id"] == result)
        return JSONResponse(next(matching, {}))

    @app.get("/api/files/{result}/{name}")
    def download(result: str, name: str) -> Response:
        files = folder.files(result)
        if name in files:
            return FileResponse(files[name], filename=name, media_type="application/octet-stream")
        if files and name.endswith(".zip"):
            return Response(
                folder.zipped(result), headers={"Content-Disposition": "attachment"}, media_type="application/zip"
            )
        return PlainTextResponse("That file is gone. Make it again.", 404)


def _refusal(request: Request, port: int) -> Response | None:
    """The answer to a request that must not be served, or None."""
    if not _from_own_page(request, port):
        return PlainTextResponse("The workbench answers only its own page.", 403)
    limit = LARGEST_FILE if request.url.path == "/api/upload" else _LARGEST_REQUEST
    length = request.headers.get("content-length", "0")
    if "transfer-encoding" in request.headers or not length.isdecimal() or int(length[:_MOST_DIGITS]) > limit:
        return PlainTextResponse(f"That is over the limit of {limit // 1_000_000} MB, or does not state its size.", 413)
    return None


def _from_own_page(request: Request, port: int) -> bool:
    """Another site's page must not reach the user's files through their browser, even under a name that leads here."""
    headers = request.headers
    host = headers.get("host")
    if host not in [f"{name}:{port}".removesuffix(":80") for name in (ADDRESS, "localhost")]:
        return False
    if headers.get("origin", f"http://{host}") != f"http://{host}":
        return False
    # Another site may link to the page itself.
    return request.url.path == "/" or headers.get("sec-fetch-site") not in ("cross-site", "same-site")
