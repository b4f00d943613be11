"""What only a real process shows: pipes, terminals, signals and encodings."""

import os
import signal
import subprocess
import sys

import pytest

import bathtub as bt

COMMAND = [sys.executable, "-m", "bathtub"]
QUICK = ["--example", "wang", "--families", "weibull"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and terminals")


def test_a_pipe_in_gives_json_out_with_no_progress_and_no_heavy_import():
    code = (
        "import sys; from bathtub.cli import main; main(['analyze', '-', '--json']);"
        "assert not {'matplotlib', 'jinja2', 'scipy.stats', 'scipy.optimize'} & set(sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], input=b"time\n3\n8\n9\n", capture_output=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(b'{\n  "bathtub_version"')
    assert done.stderr.startswith(b"Data ")
    assert b"\x1b" not in done.stderr


def test_a_redirected_input_is_not_overwritten(tmp_path):
    (path := tmp_path / "lives.json").write_text("[1, 2, 3]")
    with path.open() as stdin:
        done = subprocess.run(
            [*COMMAND, "fit", "-", "--save", path], stdin=stdin, capture_output=True
        )
    assert (done.returncode, path.read_text()) == (1, "[1, 2, 3]")
    assert b"is an input" in done.stderr


def test_an_ascii_terminal_gets_the_nearest_letters():
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*COMMAND, "families", "hjorth"], env=ascii_only, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.isascii()


@posix_only
def test_a_reader_that_has_left_costs_no_file_and_no_complaint(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*COMMAND, "analyze", *QUICK, "--save", tmp_path / "a.json"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
    assert bt.load(tmp_path / "a.json").data.n_units == 18


@posix_only
def test_a_terminal_shows_progress_and_gets_its_cursor_back_after_ctrl_c():
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*COMMAND, "analyze", "-"],
        stdin=subprocess.PIPE,
        stderr=terminal,
        env={"TERM": "xterm", "PYTHONPATH": os.pathsep.join(sys.path)},
        # A job in the background inherits a deaf ear.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        # By the spinner's second frame the command is waiting for input, which never comes.
        while shown.count(b"Reading standard input") < 2:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"Interrupted." not in shown:
            shown += os.read(screen, 4096)
        assert process.wait(60) == 130
    os.close(screen)
    assert b"Traceback" not in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")


@posix_only
def test_a_plot_is_written_though_its_reader_has_left(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*COMMAND, "plot", "--example", "wang", "--family", "weibull", "-o", "a.svg"]
    done = subprocess.run(command, cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()


@posix_only
def test_closed_streams_cost_no_file_and_no_traceback(tmp_path):
    command = [*COMMAND, "analyze", *QUICK, "--save", tmp_path / "a.json"]
    done = subprocess.run(command, stderr=subprocess.PIPE, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (0, b"")
    assert bt.load(tmp_path / "a.json").data.n_units == 18
    done = subprocess.run([*COMMAND, "fit", tmp_path / "absent"], preexec_fn=lambda: os.close(2))
    assert done.returncode == 1
