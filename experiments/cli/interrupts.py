"""Ctrl-C during a long kernel. Python notices a signal only when compiled code has returned."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

GRACE = 3.0
"""Seconds in which the program may stop by itself, and say what it has saved."""


@contextmanager
def interruptible() -> Iterator[None]:
    """End the process soon after Ctrl-C, whatever it is doing. Files are never half-written."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    signals, wake_up = socket.socketpair()
    wake_up.setblocking(False)
    left = threading.Event()

    def watch() -> None:
        with signals:
            while received := signals.recv(1):
                if received[0] == signal.SIGINT and not left.wait(GRACE):
                    os.write(2, b"Interrupted.\n")
                    os._exit(130)

    before = signal.set_wakeup_fd(wake_up.fileno())
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        left.set()
        signal.set_wakeup_fd(before)
        wake_up.close()
