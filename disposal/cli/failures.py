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
_NO_DESIGN, _BAD_INPUT, _UNFINISHED, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 3, 130, 141
# A limit on memory often strikes as a library loads or a thread starts.
_MEMORY_SIGNS = ("failed to map segment", "can't start new thread", "bad_alloc", "annot allocate memory")


@contextmanager
def exit_statuses() -> Iterator[None]:
    """Scripts read status 1 as a verdict, so no accident may end with it, as an uncaught exception would."""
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
    if isinstance(error, KeyboardInterrupt):
        return _INTERRUPTED, "Stopped"
    for kind, status in ((CouldNotFinish, _UNFINISHED), (InputError, _BAD_INPUT), (NoFeasibleDesign, _NO_DESIGN)):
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
    shows_it = isinstance(error, MemoryError) or any(sign in str(error) for sign in _MEMORY_SIGNS)
    return shows_it or _is_out_of_memory(error.__cause__ or error.__context__)


def _abandon_output() -> None:
    """Python flushes the output once more as it ends, which would fail again and change the status."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
