"""The routes: fixed files, and requests that are handed to the tab's worker unread."""

import asyncio
import json
import re
import socket
from collections.abc import Callable
from importlib import resources
from typing import NamedTuple

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from bathtub._version import __version__
from bathtub.app.examples import EXAMPLES
from bathtub.app.guards import Guards
from bathtub.app.tabs import Tabs

_REQUEST_BYTES = 10**6
_LINES = "application/x-ndjson"
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


class Limits(NamedTuple):
    """In bytes."""

    upload: int
    memory: int


def _files() -> dict[str, bytes]:
    """Everything that can be fetched. No request's path ever reaches the file system."""
    own = resources.files("bathtub.app") / "static"
    files = {each.name: each.read_bytes() for each in own.iterdir() if each.is_file()}
    plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
    templates = resources.files("bathtub.reporting") / "templates"
    styles = (templates / name for name in ("style.css", "groups.css"))
    return files | {
        "plotly.js": plotly.read_bytes(),
        "report.css": b"".join(each.read_bytes() for each in styles),
    }


def _tab(request: Request) -> str:
    """No form on another site can set a header, and no tab can guess another's."""
    tab = request.headers.get("bathtub-tab", "")
    if not re.fullmatch(r"[0-9a-f-]{32,36}", tab):
        raise HTTPException(403, "The request does not come from the app's page.")
    return tab


def _size(request: Request, limit: int) -> int:
    """The server delivers no more than a request announces, so nothing too large is read."""
    size = request.headers.get("content-length", "")
    if not size.isdecimal() or "transfer-encoding" in request.headers:
        raise HTTPException(411, "The request does not give its length.")
    if int(size) > limit:
        raise HTTPException(413, f"This is past the limit of {limit / 1e6:g} MB.")
    return int(size)


def _app(tabs: Tabs, limits: Limits) -> Starlette:
    files = _files()

    async def file(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in files:
            raise HTTPException(404)
        return Response(files[name], media_type=_TYPES.get(name.rpartition(".")[2]))

    async def open_tab(request: Request) -> Response:
        await tabs.start(_tab(request))
        examples = [
            (name, each.title, each.about, each.options or {}) for name, each in EXAMPLES.items()
        ]
        return JSONResponse({"version": __version__, "limit": limits.upload, "examples": examples})

    async def close_tab(request: Request) -> Response:
        tabs.stop(_tab(request))
        return JSONResponse({})

    async def upload(request: Request) -> Response:
        tab, size = _tab(request), _size(request, limits.upload)
        head = json.dumps({"action": "store", "source": dict(request.query_params)}).encode()
        lines = [line async for line in tabs.ask(tab, head, size, request.stream())]
        return Response(b"".join(lines), media_type=_LINES)

    async def ask(request: Request) -> Response:
        tab = _tab(request)
        _size(request, _REQUEST_BYTES)
        return StreamingResponse(tabs.ask(tab, await request.body()), media_type=_LINES)

    return Starlette(
        routes=[
            Route("/", file),
            Route("/{name}", file),
            Route("/api/tab", open_tab, methods=["POST"]),
            Route("/api/tab", close_tab, methods=["DELETE"]),
            Route("/api/upload", upload, methods=["POST"]),
            Route("/api/ask", ask, methods=["POST"]),
        ],
        middleware=[Middleware(Guards)],
        exception_handlers={ClientDisconnect: lambda *_: Response(status_code=400)},
    )


def run(listener: socket.socket, limits: Limits, ready: Callable[[], object]) -> None:
    """Serve until interrupted."""
    # Without it, the last piece of a reply waits 40 ms for the one before to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    tabs = Tabs(limits.memory)

    class Server(uvicorn.Server):
        async def main_loop(self) -> None:
            watch = asyncio.create_task(tabs.watch())
            ready()
            await super().main_loop()
            # Before the requests are waited for, as one may be long.
            watch.cancel()
            await tabs.close()

    config = uvicorn.Config(
        _app(tabs, limits),
        lifespan="off",
        log_level="error",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=1,
    )
    Server(config).run([listener])
