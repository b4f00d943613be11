"""A server of our own, on a loopback port that the system picks, and a client for it."""

import http.client
import json
import shutil
import signal
import subprocess
import sys
import uuid
from contextlib import closing, contextmanager
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import psutil

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Server(NamedTuple):
    address: str
    process: subprocess.Popen

    @property
    def workers(self):
        children = psutil.Process(self.process.pid).children()
        return [each for each in children if is_alive(each)]

    def send(self, method, path, body=None, **headers):
        """The status, the headers and the body. An underscore in a header's name is a dash."""
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        place = urlsplit(self.address)
        with closing(http.client.HTTPConnection(place.hostname, place.port, timeout=120)) as link:
            link.request(method, path, body, named)
            response = link.getresponse()
            return response.status, response.headers, response.read()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def serving(*options, **popen):
    command = [sys.executable, "-m", "bathtub", "serve", "--no-browser", "--port", "0"]
    with subprocess.Popen(
        [*command, *map(str, options)], stdout=subprocess.PIPE, text=True, **popen
    ) as process:
        try:
            yield Server(process.stdout.readline().split()[-1], process)
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(20)
            finally:
                process.kill()


class Tab:
    """Asks as the page does."""

    def __init__(self, server):
        self.server, self.id = server, str(uuid.uuid4())

    def _post(self, path, body):
        status, _, content = self.server.send("POST", path, body, Bathtub_Tab=self.id)
        assert status == 200, content
        return json.loads(content.splitlines()[-1])

    def upload(self, name, content):
        source = {"id": name}
        self._post(f"/api/upload?{urlencode(source | {'name': name})}", content)
        return source

    def ask(self, action, **state):
        return self._post("/api/ask", json.dumps({"action": action, **state}))

    def close(self):
        self.server.send("DELETE", "/api/tab", Bathtub_Tab=self.id)
