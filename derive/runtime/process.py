"""A second process that sends back what a generator yields: a fork where that is safe, or a new Python."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from threading import Thread
from typing import IO, Any, NoReturn

from derive.runtime.pickling import dumps

Work = Callable[..., Iterator[Any]]
HEADER = 8  # bytes, which give the length of a message
LONGEST_ALARM = 10**8  # seconds; macOS allows no more
# multiprocessing would run the user's script again, which only a __main__ guard makes safe.
START = (
    "import sys; sys.path[:] = sys.argv[1:]; import signal; signal.signal(signal.SIGINT, signal.SIG_DFL); "
    f"from {__name__} import serve_standard_streams; serve_standard_streams()"
)


class Process:
    """`deliver` is called, on another thread, with each pickled (kind, content), and with None at the end."""

    def __init__(
        self, work: Work, arguments: tuple[Any, ...], seconds: float, deliver: Callable[[bytes | None], None]
    ) -> None:
        self._fresh: subprocess.Popen[bytes] | None = None
        self._orders: IO[bytes]
        # The system libraries of macOS may crash in a forked process.
        if hasattr(os, "fork") and sys.platform != "darwin":
            order, replies = b"", self._fork(work, arguments, seconds)
        else:
            order, replies = dumps((work, arguments, seconds)), self._launch()
        Thread(target=self._relay, args=(order, replies, deliver), daemon=True).start()

    def stop(self) -> None:
        if self._fresh:
            self._fresh.kill()
            self._fresh.wait()
        else:
            with suppress(ChildProcessError, ProcessLookupError):  # where SIGCHLD is ignored, it just goes
                if os.waitpid(self._child, os.WNOHANG)[0] == 0:
                    os.kill(self._child, signal.SIGKILL)
                    os.waitpid(self._child, 0)
        self._orders.close()

    def _fork(self, work: Work, arguments: tuple[Any, ...], seconds: float) -> IO[bytes]:
        (their_orders, self._orders), (replies, their_replies) = _pipe(), _pipe()
        with their_orders, their_replies, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about idle threads
            self._child = os.fork()
            if self._child == 0:
                self._orders.close()
                _serve(their_orders, their_replies, work, arguments, seconds)
        return replies

    def _launch(self) -> IO[bytes]:
        command = [sys.executable, "-c", START, *map(str, sys.path)]
        self._fresh = subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._fresh.stdin and self._fresh.stdout
        self._orders = self._fresh.stdin
        return self._fresh.stdout

    def _relay(self, order: bytes, replies: IO[bytes], deliver: Callable[[bytes | None], None]) -> None:
        with replies, suppress(EOFError, OSError, ValueError):  # it ended, or was stopped
            if order:
                _send(self._orders, order)
            while True:
                deliver(_receive(replies))
        deliver(None)


def serve_standard_streams() -> NoReturn:
    orders, replies = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # so that nothing printed is taken for a reply
    _serve(orders, replies, *pickle.loads(_receive(orders)))


def _serve(
    orders: IO[bytes], replies: IO[bytes], work: Work, arguments: tuple[Any, ...], seconds: float
) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        Thread(target=_end_with_parent, args=(orders,), daemon=True).start()
        if hasattr(signal, "alarm"):  # that thread cannot run while FLINT does
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(int(min(max(seconds, 0) + 5, LONGEST_ALARM)))
        gc.freeze()  # what is inherited need not be scanned, nor copied by being scanned
        gc.set_threshold(50_000)
        for result in work(*arguments):
            _send(replies, dumps(("result", result)))
        _send(replies, dumps(("done", None)))
    except Exception as error:
        error.add_note(traceback.format_exc())
        _send(replies, dumps(("error", error)))
    finally:
        os._exit(0)


def _end_with_parent(orders: IO[bytes]) -> None:
    orders.read(1)
    os._exit(0)


def _pipe() -> tuple[IO[bytes], IO[bytes]]:
    """Unbuffered, since a buffer has a lock, which a fork could inherit held."""
    reading, writing = os.pipe()
    return os.fdopen(reading, "rb", 0), os.fdopen(writing, "wb", 0)


def _send(stream: IO[bytes], message: bytes) -> None:
    rest = memoryview(len(message).to_bytes(HEADER) + message)
    while rest:
        rest = rest[stream.write(rest) :]


def _receive(stream: IO[bytes]) -> bytes:
    return _read(stream, int.from_bytes(_read(stream, HEADER)))


def _read(stream: IO[bytes], count: int) -> bytes:
    found = bytearray()
    while len(found) < count:
        if not (part := stream.read(count - len(found))):
            raise EOFError
        found += part
    return bytes(found)
