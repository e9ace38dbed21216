"""The entry point: the list of commands, and how the process behaves in a shell."""

import io
import os
import re
import signal
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from .. import __version__
from ..errors import CCPError
from ..progress import hearing_notes, listening
from ..wording import addressing
from .bundles import Command, with_shared_options
from .output import bar, remark, say, warn

_MODULES = {
    **dict.fromkeys(("moments", "pmf", "cdf", "sf", "quantile"), "values"),
    "plot": "plots",
    **dict.fromkeys(("simulate", "crosscheck"), "checks"),
    "size": "sizes",
    "verify": "claims",
    "formula": "formulas",
    "table": "tables",
}


class _SignedArguments(TyperCommand):
    """Reads `-5` or `-mean < 0` as an argument, where Click would see a cluster of short options."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options = [parameter for parameter in self.params if isinstance(parameter, TyperOption)]
        valued = {flag for option in options if not option.is_flag for flag in option.opts}

        for option in options:
            if option.name in ("p", "w", "t", "file") and sum(word in option.opts for word in args) > 1:
                ctx.fail(f"{option.opts[0]} is given twice; put all the values in one list or file")

        def is_argument(word: str) -> bool:
            if not re.match(r"-[^-]", word) or re.fullmatch(r"-[A-Za-z]", word):
                return False
            return word[:2] not in valued or bool(re.search(r"[<>]|[=~]=", word))

        pairs = zip(["", *args], args, strict=False)
        return super().parse_args(
            ctx, [" " * (before not in valued and is_argument(word)) + word for before, word in pairs]
        )


def _show_version(asked: bool) -> None:
    if asked:
        say(f"ccp-exact {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Exact and certified answers to the general coupon collector problem.

    Each draw gives one of n types, or a blank. T is the number of draws until k types have t copies each.

    Example: ccp-exact moments -n 6
    """


def _guarded(command: Command) -> Command:
    @wraps(command)
    @addressing(shell=True)
    def run(**values: Any) -> None:
        try:
            with hearing_notes(remark), listening(bar) if sys.stderr.isatty() else nullcontext():
                command(**values)
        except CCPError as error:
            warn(f"error: {error}")
            raise typer.Exit(error.exit_code) from None
        except BrokenPipeError:
            # The reader has left, as `head` does. Exit as a shell expects, and not with the 1 of a refutation.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(141) from None
        except MemoryError:
            warn(
                "error: out of memory. A smaller problem, fewer digits or the default method would need less"
            )
            raise typer.Exit(3) from None

    return run


def build_app(names: Iterable[str] = _MODULES) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in names:
        command = getattr(import_module(f".{_MODULES[name]}", __package__), name)
        app.command(name, cls=_SignedArguments)(_guarded(with_shared_options(command)))
    return app


def main() -> None:
    # GMP and FLINT do not return to Python during a long call, so only the default action stops them at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.set_int_max_str_digits(0)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Building only the command that was asked for keeps the start-up short.
    asked = [name for name in sys.argv[1:2] if name in _MODULES]
    build_app(asked or _MODULES)(prog_name="ccp-exact")
