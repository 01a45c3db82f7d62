"""Every way in which a command can fail, as one line and an exit status."""

import errno
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import typer

from disposal.cli.terminal import say
from disposal.runtime.errors import CouldNotFinish, InputError, NoFeasibleDesign, WriteFailed
from disposal.runtime.writing import write_elsewhere

RESUME_ADVICE = "The work so far is kept: add --resume to the same command to go on."
FAILED = 1  # no design is feasible, or a rule or a verification fails
BAD_INPUT = 2
_UNFINISHED = 3
_INTERRUPTED = 130
_PIPE_CLOSED = 141
# Memory often runs out while a library loads or a thread starts, which raises these and not a MemoryError.
_MEMORY_MESSAGES = ("failed to map segment", "can't start new thread", "bad_alloc", "annot allocate memory")


@contextmanager
def exit_statuses() -> Iterator[None]:
    """Give each exception its status. An uncaught one would end with status 1, which scripts read as a verdict."""
    try:
        yield
    except (typer.Exit, typer.BadParameter):
        raise
    except BrokenPipeError:
        _abandon_output()
        raise typer.Exit(_PIPE_CLOSED) from None
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("DISPOSAL_TRACEBACK"):
            traceback.print_exc()
        status, line = _explain(error)
        if RESUME_ADVICE in getattr(error, "__notes__", ()):
            line += f". {RESUME_ADVICE}"
        elif isinstance(error, WriteFailed) and (folder := write_elsewhere(error.unwritten)):
            line += f". The earlier files are unchanged, and the new ones are in {folder}"
        with suppress(OSError):
            say(line, err=True)
        try:
            print(end="", flush=True)
        except OSError:
            _abandon_output()
        raise typer.Exit(status) from None


def _explain(error: BaseException) -> tuple[int, str]:
    """The exit status and the message for an error."""
    if isinstance(error, KeyboardInterrupt):
        return _INTERRUPTED, "Stopped"
    for kind, status in ((CouldNotFinish, _UNFINISHED), (InputError, BAD_INPUT), (NoFeasibleDesign, FAILED)):
        if isinstance(error, kind):
            return status, f"error: {error}"
    if _is_out_of_memory(error):
        return _UNFINISHED, "error: ran out of memory; ask for less, use fewer --threads, or free some memory"
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EFBIG):
        return _UNFINISHED, f"error: the output cannot be written ({error.strerror})"
    place = traceback.extract_tb(error.__traceback__)[-1]
    cause = f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno} ({' '.join(str(error).split())})"
    return _UNFINISHED, f"error: an unforeseen {cause}; set DISPOSAL_TRACEBACK=1 for the details to report"


def _is_out_of_memory(error: BaseException | None) -> bool:
    if error is None:
        return False
    shows_it = isinstance(error, MemoryError) or any(sign in str(error) for sign in _MEMORY_MESSAGES)
    return shows_it or _is_out_of_memory(error.__cause__ or error.__context__)


def _abandon_output() -> None:
    """Python flushes the output once more as it ends, which would fail again and change the status."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
