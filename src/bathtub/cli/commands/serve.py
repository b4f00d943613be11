"""`bathtub serve`: the browser app."""

import errno
import socket
import threading
from contextlib import suppress
from importlib.util import find_spec
from typing import Annotated

import typer

from bathtub.cli.options import declare
from bathtub.data.arguments import check_integer, check_positive
from bathtub.errors import BathtubError

_LOOPBACK, _USUAL_PORT = "127.0.0.1", 8642
_EXTRA = ("plotly", "psutil", "starlette", "uvicorn")


def serve(
    port: Annotated[
        int | None, declare("N", f"By default {_USUAL_PORT}, or any free one. 0 is any free one.")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    max_upload: Annotated[float, declare("MB", "The largest file to take.")] = 200,
    max_memory: Annotated[float, declare("MB", "The most memory for all tabs together.")] = 4000,
) -> None:
    """Open the app in a browser. The data stay on this machine."""
    if port is not None:
        check_integer("--port", port, 0, 65535)
    upload, memory = (
        check_positive("--max-upload", max_upload),
        check_positive("--max-memory", max_memory),
    )
    if not all(map(find_spec, _EXTRA)):
        raise BathtubError(
            f"The app needs more packages. Add them with: pip install {' '.join(_EXTRA)}"
        )
    import webbrowser

    from bathtub.app.server import Limits, run

    def ready() -> None:
        print(f"bathtub is at {address}\nPress Ctrl-C to stop it.", flush=True)
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with _listener(port) as listener, suppress(KeyboardInterrupt):
        address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/"
        run(listener, Limits(round(upload * 1e6), round(memory * 1e6)), ready)


def _listener(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listener(0)
        problem = "is in use" if error.errno == errno.EADDRINUSE else "cannot be opened"
        raise BathtubError(f"Port {port} {problem}. Give another, or leave out --port.") from None
