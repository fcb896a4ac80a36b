"""A time limit for code that has none of its own."""

import multiprocessing
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def within(seconds: float, work: Callable[[], T]) -> T:
    """Does the work in a forked process. Raises `TimeoutError` if it takes too long, and `EOFError` if it crashes."""
    context = multiprocessing.get_context("fork")
    inbox, outbox = context.Pipe(duplex=False)
    process = context.Process(target=lambda: outbox.send(work()))
    process.start()
    outbox.close()
    try:
        if not inbox.poll(seconds):
            raise TimeoutError
        return inbox.recv()
    finally:
        process.kill()
        process.join()
        inbox.close()
