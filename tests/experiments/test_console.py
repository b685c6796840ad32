import signal
import subprocess
import sys
import time

from experiments.running import progress

STUCK = """
import ctypes, operator, signal
from functools import partial
from experiments.cli import interrupts

interrupts.GRACE, c = 0.1, ctypes.CDLL(None)
signal.signal(signal.SIGINT, signal.default_int_handler)
with interrupts.interruptible():
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # As deaf as a kernel.
    # No Python runs between these two calls, so the signal cannot be noticed in between.
    list(map(operator.call, [partial(c.write, 1, b"ready\\n", 6), partial(c.sleep, 60)]))
"""


def test_ctrl_c_ends_a_run_that_is_inside_compiled_code():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", STUCK], **pipes) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert (child.stderr.read(), child.wait()) == ("Interrupted.\n", 130)


def test_a_long_run_reports_progress_on_standard_error_and_a_short_one_does_not(
    monkeypatch, capsys
):
    assert list(progress.tracked(range(4), 4, "Working", show=True)) == [0, 1, 2, 3]
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress, "PATIENCE", 0.001)
    said = ""
    for item in progress.tracked(range(4), 4, "Working", show=True):
        for _ in range(6000):
            if item != 1 or "Working: 50%" in (said := said + capsys.readouterr().err):
                break
            time.sleep(0.01)
    assert "Working: 50%" in said
