"""How the program ends: what it says of each kind of fault, and its exit status."""

import logging
import os
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TextIO

import typer

from higai._version import __version__
from higai.cli.display import say
from higai.cli.usage import show_usage_error
from higai_layers.errors import InputError
from higai_layers.machine import MachineError, is_out_of_memory, is_out_of_room, system_fault
from higai_layers.messages import Message, at, phrase
from higai_layers.stopping import interruptibly, received_signal, stop_if_asked

_FAULT_STATUS = 1
_BAD_INPUT_STATUS = 2
# As shells count: 130 for Ctrl-C, and 143 for SIGTERM.
_SIGNAL_STATUS_BASE = 128
_CTRL_C_STATUS = _SIGNAL_STATUS_BASE + signal.SIGINT
# typer exports only this kind of it, and some of its versions have a click of their own.
_UsageError: type[Exception] = typer.BadParameter.__mro__[1]
_OUT_OF_MEMORY = Message(
    "machine.out_of_memory",
    "There is not enough memory. Close other programs; for a run, lower --batch-size or --workers.",
)


def status_of(prepare: Callable[[], None], command: Callable[[], int]) -> int:
    """Run the command, and say what went wrong, if anything did. `prepare` settles how, so no signal stops it."""
    sys.unraisablehook = _report_unraisable
    try:
        prepare()
        status = interruptibly(command)
        stop_if_asked()
        # typer answers KeyboardInterrupt with this status, and no word.
        if status == _CTRL_C_STATUS:
            raise KeyboardInterrupt
        _flush(sys.stdout)
    except (Exception, KeyboardInterrupt) as error:
        status = _status_after(error)
    for stream in (sys.stdout, sys.stderr):
        _flush_or_drop(stream)
    return status


def _status_after(error: BaseException) -> int:
    # What the fault cut short may complain as it is collected.
    logging.getLogger("asyncio").disabled = True
    _flush_or_drop(sys.stdout)
    if received_signal() or _is_ctrl_c(error):
        with suppress(OSError):
            say(phrase("Interrupted. No file was left half-written."), to_stderr=True)
        return _SIGNAL_STATUS_BASE + (received_signal() or signal.SIGINT)
    if isinstance(error, BrokenPipeError):
        return _FAULT_STATUS
    explained = _explained(error)
    # With no stderr to write to, the status must still be right.
    with suppress(OSError):
        _print(explained)
    is_of_input = isinstance(explained, InputError | _UsageError) and not isinstance(explained, MachineError)
    return _BAD_INPUT_STATUS if is_of_input else _FAULT_STATUS


def _is_ctrl_c(error: BaseException) -> bool:
    """Some versions of typer raise an error of their own from it."""
    return isinstance(error, KeyboardInterrupt) or isinstance(error.__cause__, KeyboardInterrupt)


def _explained(error: BaseException) -> BaseException:
    """An error of ours in place of the system's, wherever the cause is plain."""
    if isinstance(error, InputError | MachineError | _UsageError):
        return error
    if is_out_of_memory(error):
        return MachineError(_OUT_OF_MEMORY)
    if isinstance(error, OSError) and error.filename:
        return system_fault(error, at(str(error.filename), Message("file.unusable", "cannot be read or written.")))
    # Each writer of files names its own, so this is output that was sent to a file.
    if is_out_of_room(error):
        return system_fault(error, Message("output.failed", "The output could not be written."))
    return error


def _print(error: BaseException) -> None:
    if isinstance(error, InputError | MachineError):
        for problem in error.messages:
            say(phrase("Error: {problem}", problem=problem), to_stderr=True)
        if len(error.messages) > 1:
            say(phrase("{count} problems found.", count=len(error.messages)), to_stderr=True)
    elif isinstance(error, _UsageError):
        show_usage_error(error)
    else:
        fault = Message(
            "program.fault",
            "This is a fault in higai {version}, not in your files. Please report it, with the lines below.",
            version=__version__,
        )
        say(phrase("Error: {problem}", problem=fault), to_stderr=True)
        say("".join(traceback.format_exception(error)).rstrip(), to_stderr=True)


def _flush(stream: TextIO | None) -> None:
    if stream is not None:
        stream.flush()


def _flush_or_drop(stream: TextIO) -> None:
    """Python would try again as it exits, print the error, and change the status."""
    try:
        _flush(stream)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _report_unraisable(unraisable: Any) -> None:
    """A writer that was cut short fails once more when it is collected. Its first failure is the one to report."""
    error = unraisable.exc_value
    is_echo = isinstance(error, KeyboardInterrupt | MemoryError) or is_out_of_room(error)
    if not is_echo and not received_signal():
        sys.__unraisablehook__(unraisable)
