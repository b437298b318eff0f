"""Ctrl-C and its kin, which stop the program at the next point where that leaves nothing behind.

Only the command line calls `take_signals`. In another program's process, its own handlers stay.
"""

import _thread
import atexit
import signal
import sys
import time
from collections.abc import Callable
from types import CodeType, FrameType
from typing import TypeVar

_Result = TypeVar("_Result")

_SIGNAL_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_RETRY_SECONDS = 0.02
# Whatever makes or removes a folder or a process does so in a context manager, and must not be cut in two.
_UNBROKEN_FUNCTIONS = ("__enter__", "__exit__", "__del__")
# A compiled module that is cut short as it loads may crash.
_EXTENSION_LOADER = "ExtensionFileLoader."

_received: int | None = None


class _Stopped(KeyboardInterrupt):
    """A plain one that passes through `exec` makes Python end by the signal, even after it was caught."""


def take_signals() -> None:
    """From now on they raise KeyboardInterrupt, but only inside `interruptibly`."""
    for name in _SIGNAL_NAMES:
        number = getattr(signal, name, None)
        # As under nohup.
        if number is None or signal.getsignal(number) == signal.SIG_IGN:
            continue
        signal.signal(number, _on_signal)
        # Python drops its handlers some time before the process ends.
        atexit.register(signal.signal, number, signal.SIG_IGN)


def received_signal() -> int | None:
    """The first that came. A library may have turned its KeyboardInterrupt into any other error."""
    return _received


def stop_if_asked() -> None:
    """For the last moment at which earlier files can still be kept."""
    if _received is not None:
        raise _Stopped


def interruptibly(function: Callable[[], _Result]) -> _Result:
    """Call a function that a signal may stop, such as a long wait while a context manager starts."""
    stop_if_asked()
    return function()


def _on_signal(number: int, frame: FrameType | None) -> None:
    global _received
    if _received is None:
        _received = number
        # Not `threading`, whose locks the interrupted code may hold.
        _thread.start_new_thread(_repeat, (number,))
    is_cleaning_up = sys.exc_info()[0] is not None
    if not is_cleaning_up and _can_stop_in(frame):
        raise _Stopped


def _can_stop_in(frame: FrameType | None) -> bool:
    # The import system holds its locks between statements.
    if frame is not None and frame.f_code.co_filename.startswith("<frozen importlib"):
        return False
    while frame is not None and not _is_unbroken(frame.f_code):
        if frame.f_code is interruptibly.__code__:
            return True
        frame = frame.f_back
    return False


def _is_unbroken(code: CodeType) -> bool:
    return code.co_name in _UNBROKEN_FUNCTIONS or code.co_qualname.startswith(_EXTENSION_LOADER)


def _repeat(number: int) -> None:
    """The signal may have come at a bad moment, or a library may have swallowed the exception."""
    while True:
        time.sleep(_RETRY_SECONDS)
        _thread.interrupt_main(signal.Signals(number))
