"""The guards and the limits, against servers that these tests start."""

import json
import os
import signal
import socket
import time
import uuid
from urllib.parse import urlsplit

import psutil
import pytest

from bathtub.app.tabs import MOST_TABS
from tests.app.serving import Tab, is_alive, serving
from tests.support.command import run

ANY_TAB = {"Bathtub_Tab": str(uuid.uuid4())}
LIVES = b"hours\n10\n25\n31\n47\n60\n88\n"


def until(condition, seconds=30):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


def test_it_listens_on_loopback_alone(server):
    links = psutil.Process(server.process.pid).net_connections()
    listening = [link.laddr for link in links if link.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", urlsplit(server.address).port)]


def test_the_page_may_load_nothing_from_elsewhere_and_run_no_inline_script(server):
    status, headers, _ = server.send("GET", "/")
    policy = dict(part.split(" ", 1) for part in headers["Content-Security-Policy"].split("; "))
    assert status == 200
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert policy["script-src"] == policy["connect-src"] == "'self'"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.invalid"},
        {"Host": "localhost.other.invalid"},
        {"Host": "localhost:80@other.invalid"},
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ],
    ids=str,
)
def test_other_hosts_and_sites_are_refused(server, headers):
    assert server.send("GET", "/", **headers)[0] == 403
    assert server.send("POST", "/api/ask", "{}", **ANY_TAB, **headers)[0] == 403


def test_localhost_is_answered_but_not_a_form(server):
    host = f"localhost:{urlsplit(server.address).port}"
    assert server.send("GET", "/", Host=host, Origin=f"http://{host}")[0] == 200
    assert server.send("POST", "/api/ask", "{}")[0] == 403


@pytest.mark.parametrize("path", ["/../server.py", "/..%2Fserver.py", "/%2e%2e", "/server.py"])
def test_only_the_pages_own_files_are_served(server, path):
    assert server.send("GET", path)[0] == 404


@pytest.mark.parametrize(("path", "size"), [("/api/upload", 5_000_001), ("/api/ask", 1_000_001)])
def test_what_is_too_large_is_refused_before_it_is_sent(server, path, size):
    assert server.send("POST", path, Content_Length=str(size), **ANY_TAB)[0] == 413
    assert server.send("POST", path, Transfer_Encoding="chunked", **ANY_TAB)[0] == 411


def test_tabs_are_kept_apart_and_nothing_outlives_the_server(tmp_path):
    folders = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(tmp_path))
    with serving(cwd=tmp_path, env=os.environ | folders) as server:
        one, other = Tab(server), Tab(server)
        source = one.upload("lives.csv", LIVES)
        assert one.ask("data", source=source)["rows"][0] == ["10"]
        assert other.ask("data", source=source) == {"needs_upload": True}
        assert "cannot be read" in one.ask("data", source=[1])["error"]
        for kind in ("saved", "workbook"):
            assert one.ask("file", source=source, download=kind)["content"]
        other.close()
        until(lambda: len(server.workers) == 1)
        for _ in range(MOST_TABS + 1):
            server.send("POST", "/api/tab", Bathtub_Tab=str(uuid.uuid4()))
        until(lambda: len(server.workers) == MOST_TABS)
        workers = server.workers
    assert server.process.returncode == 0
    assert not any(map(is_alive, workers))
    assert list(tmp_path.iterdir()) == []


def test_workers_end_with_a_server_that_is_killed():
    with serving() as server:
        server.send("POST", "/api/tab", **ANY_TAB)
        (worker,) = server.workers
        server.process.send_signal(signal.SIGKILL)
        until(lambda: not is_alive(worker))


def test_work_that_needs_too_much_memory_is_ended():
    with serving("--max-memory", 20) as server:
        request = json.dumps({"action": "plans"})
        assert b"--max-memory" in server.send("POST", "/api/ask", request, **ANY_TAB)[2]
        until(lambda: not server.workers)
        assert server.send("GET", "/")[0] == 200


def test_a_port_in_use_and_bad_limits_are_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = run("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert outcome.status == 1
    assert "is in use" in outcome.err
    assert "--max-upload" in run("serve", "--no-browser", "--port", 0, "--max-upload", 0).err
