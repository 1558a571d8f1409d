"""Lets Ctrl-C stop a long call into native code.

Python handles a signal only in its main thread, and only between two of its own instructions. So
the call runs in a second thread, while the main thread waits and can ask the call to stop.
"""

import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

_PATIENCE_S = 0.1  # how long the main thread waits at a time


def interruptibly(work: Callable[[], T], stop: Callable[[], object]) -> T:
    """Return the result of `work`, which must release the global interpreter lock.

    If the wait is interrupted, `stop` is called until `work` has ended, and the exception, such as
    KeyboardInterrupt, is passed on. Where Python does not handle Ctrl-C, as in a worker of the
    harness, `work` is called directly and so costs no thread.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or not callable(signal.getsignal(signal.SIGINT)):
        return work()
    future: Future[T] = Future()
    try:
        threading.Thread(target=_fulfil, args=(future, work)).start()
        while wait([future], _PATIENCE_S).not_done:
            pass
    finally:
        # The request is repeated, since one that comes just before the native code begins is lost.
        while not future.cancel() and not future.done():
            stop()
            wait([future], _PATIENCE_S)
    return future.result()


def _fulfil(future: Future[T], work: Callable[[], T]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
