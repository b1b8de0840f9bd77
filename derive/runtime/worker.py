"""Running an analysis in another process, since FLINT and z3 cannot always be interrupted."""

import gc
import io
import multiprocessing
import os
import pickle
import signal
import traceback
import warnings
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from time import monotonic
from typing import Any, TypeVar

import sympy as sp

from derive.records.expressions import joined

T = TypeVar("T")


class WorkerStoppedError(Exception):
    """The work ended early; the message says why."""


def results_until(deadline: float, work: Callable[..., Iterator[T]], *arguments: Any) -> Iterator[T]:
    """What the generator yields in time. Its exceptions are raised here."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    stop = _start(_serve, theirs, deadline, work, arguments)
    theirs.close()
    try:
        while ours.poll(max(deadline - monotonic(), 0)):
            kind, content = pickle.loads(ours.recv_bytes())
            if kind == "done":
                return
            if kind == "error":
                raise content
            yield content
        raise WorkerStoppedError("the time limit was reached")
    except EOFError:
        raise WorkerStoppedError("the process that did the work died, perhaps for lack of memory") from None
    finally:
        stop()
        ours.close()


def _start(target: Callable[..., None], *arguments: Any) -> Callable[[], None]:
    """Start the target and return a way to stop it. A bare fork also works inside a pool's worker."""
    if not hasattr(os, "fork"):
        process = multiprocessing.get_context("spawn").Process(target=target, args=arguments, daemon=True)
        process.start()
        return process.kill
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about numpy's idle threads
        child = os.fork()
    if child == 0:
        try:
            target(*arguments)
        finally:
            os._exit(0)

    def stop() -> None:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)

    return stop


def _serve(
    pipe: Connection, deadline: float, work: Callable[..., Iterator[Any]], arguments: tuple[Any, ...]
) -> None:
    if hasattr(signal, "alarm"):  # so that the work ends even if whoever waits for it is killed
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(min(max(deadline - monotonic(), 0), 1e8)) + 5)
    gc.freeze()  # what is inherited need not be scanned, nor copied by being scanned
    gc.set_threshold(50_000)
    try:
        for result in work(*arguments):
            pipe.send_bytes(dumps(("result", result)))
        pipe.send_bytes(dumps(("done", None)))
    except Exception as error:
        error.add_note(traceback.format_exc())
        pipe.send_bytes(dumps(("error", error)))


def dumps(value: Any) -> bytes:
    """Pickle, keeping each expression as it is laid out: sympy would evaluate it afresh on loading."""
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, (sp.And, sp.Or)):
            return joined, (type(value), value.args)
        if isinstance(value, (sp.Add, sp.Mul, sp.Pow, sp.Rel, sp.exp, sp.log, sp.Piecewise)):
            return _unevaluated, (type(value), value.args)
        return NotImplemented


def _unevaluated(kind: type[sp.Basic], arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    return kind(*arguments, evaluate=False)
