"""A limit on processor time for code that has none of its own."""

import multiprocessing
import signal
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def within(seconds: float, work: Callable[[], T]) -> T:
    """Does the work in a forked process. Raises `TimeoutError` if it takes too long, and `EOFError` if it crashes."""
    context = multiprocessing.get_context("fork")
    inbox, outbox = context.Pipe(duplex=False)

    def run() -> None:
        signal.setitimer(signal.ITIMER_PROF, seconds)  # its signal ends the process
        outbox.send(work())

    process = context.Process(target=run)
    process.start()
    outbox.close()
    try:
        return inbox.recv()
    except EOFError:
        process.join()
        if process.exitcode == -signal.SIGPROF:
            raise TimeoutError from None
        raise
    finally:
        process.kill()
        process.join()
        inbox.close()
