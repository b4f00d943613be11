"""The process that does one tab's work. It ends when the server closes its standard input."""

import os
import queue
import signal
import sys
import threading
import traceback
from typing import IO, Any

from bathtub.app.frames import LENGTH, frame
from bathtub.errors import BathtubError


def _listen(stream: IO[bytes], frames: "queue.Queue[bytes]") -> None:
    """In a thread, so that long work does not outlive a server that was killed."""
    while len(head := stream.read(LENGTH.size)) == LENGTH.size:
        frames.put(stream.read(LENGTH.unpack(head)[0]))
    os.kill(os.getpid(), signal.SIGTERM)


def _trouble(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Round the ages, so that equal rows merge."
    traceback.print_exc()
    return (
        f"This is a bug in bathtub ({type(error).__name__}: {error}). "
        "Please report it, with what the terminal shows."
    )


def main() -> None:
    # Whatever a library prints goes to the terminal, and not into a reply.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    frames: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, frames), daemon=True).start()

    # The heavy libraries load while the user is still choosing a file.
    from bathtub.app.session import Session, encoded
    from bathtub.app.sources import problem

    def send(message: dict[str, Any]) -> None:
        replies.write(frame(encoded(message)))
        replies.flush()

    session = Session(lambda step: send({"step": step}))
    while True:
        request, upload = frames.get(), frames.get()
        try:
            send(session.reply(request, upload))
        except Exception as error:
            send(problem(error) if isinstance(error, BathtubError) else {"error": _trouble(error)})
        replies.write(frame(b""))
        replies.flush()


if __name__ == "__main__":
    main()
