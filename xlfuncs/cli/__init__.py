"""The `xlfuncs` command. Exit status: 0 done, 1 cells or checks failed, 2 bad call or unreadable file."""

import io
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from xlfuncs import progress
from xlfuncs._version import __version__
from xlfuncs.cli import installation, recalc, review, templates, valuation
from xlfuncs.errors import XlfuncsError

_PATIENCE_SECONDS = 5


@contextmanager
def _progress_bar(label: str, total: float) -> Iterator[progress.Advance]:
    """Shown once a calculation has taken a while. A log gets a line now and then."""
    interval, layout = 0.2 if sys.stderr.isatty() else 5, "{l_bar}{bar}| {elapsed}, about {remaining} to go"
    start, done, bar = time.monotonic(), 0.0, None

    def advance(amount: float) -> None:
        nonlocal done, bar
        done += amount
        if bar is not None:
            bar.update(amount)
        # A tenth of the way to being shown. A shorter calculation is spared the import.
        elif (waited := time.monotonic() - start) >= _PATIENCE_SECONDS / 10:
            from tqdm import tqdm

            delay = max(_PATIENCE_SECONDS - waited, 0)
            bar = tqdm(
                desc=label, total=total, leave=False, initial=done, delay=delay, mininterval=interval, bar_format=layout
            )

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        # A console that cannot show Korean must not fail the command.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with progress.shown_by(_progress_bar):
                return super().invoke(ctx)
        except XlfuncsError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


@click.group(cls=_Commands)
@click.version_option(__version__, prog_name="xlfuncs")
def main() -> None:
    """Worksheet functions for life actuaries."""


for _module in (installation, recalc, review, templates, valuation):
    for _command in _module.COMMANDS:
        main.add_command(_command)
