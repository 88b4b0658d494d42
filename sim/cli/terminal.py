"""Standard output and standard error, and how a command ends."""

import io
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import typer
from rich.console import Console

from scenarios import Fault, InputError

_MOST_WARNINGS = 30

# Users' ids are text, never markup.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(text: str, style: str | None = None) -> None:
    """A line on standard error, unwrapped so that paths in it can be copied."""
    err.print(text, style=style, soft_wrap=True)


def warn(faults: Sequence[Fault]) -> None:
    for fault in faults[:_MOST_WARNINGS]:
        say(f"Warning: {fault}", "yellow")
    if len(faults) > _MOST_WARNINGS:
        say(f"... and {len(faults) - _MOST_WARNINGS:,} more warnings.", "yellow")


def print_json(text: str) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()


@contextmanager
def command() -> Iterator[None]:
    """Bad input ends with status 2, and a failure of the system with status 1; neither shows a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}", "yellow")
        try:
            yield
        except InputError as error:
            say(str(error), "red")
            raise typer.Exit(2) from error
        except KeyboardInterrupt as stop:
            say(" ".join(["Stopped.", *getattr(stop, "__notes__", ())]), "yellow")
            raise typer.Exit(130) from stop
        except BrokenPipeError:
            raise
        except OSError as error:
            notes = getattr(error, "__notes__", getattr(error.__context__, "__notes__", ()))
            cause = f"{error.filename or 'A file'} could not be written or read: {error.strerror or error}."
            say(" ".join([str(error) if isinstance(error, ConnectionError) else cause, *notes]), "red")
            raise typer.Exit(1) from error
