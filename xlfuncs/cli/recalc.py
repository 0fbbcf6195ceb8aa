"""`recalc`."""

import atexit
import gc
import sys
from pathlib import Path

import click

from xlfuncs.cells.collector import collector_paused
from xlfuncs.cli.console import FILE, print_problems, require_suffix
from xlfuncs.errors import located
from xlfuncs.storage.files import read_file, write_file, write_keeping_old


@click.command()
@click.argument("book", type=FILE)
@click.option("-o", "--output", type=FILE, metavar="OUT", help="Write here, and leave BOOK as it is.")
@click.option("--all", "every_cell", is_flag=True, help="Also list each cell that fails, is kept or has changed.")
def recalc(book: Path, output: Path | None, every_cell: bool) -> None:
    """Recalculate a workbook with no spreadsheet program."""
    # Or Python would search all the cells for cycles once more as it ends.
    atexit.register(gc.freeze)
    target = output or book
    with located(str(book)), collector_paused():
        from xlfuncs.hosts.headless import recalculate

        result = recalculate(read_file(book))
        # Together they make every object old. As new ones, all would be searched when the pause ends.
        gc.freeze()
        gc.unfreeze()
    if book.suffix.lower() in (".xlsx", ".xlsm"):
        require_suffix(target, book.suffix.lower())
    report, backup = result.report, None
    if result.book.is_witness and output is None and any(own.why == "disagrees" for own in report.differences):
        # The values that another program saved may be the right ones.
        backup = write_keeping_old(target, result.data)
    else:
        write_file(target, result.data)
    sound = len(report.jobs) - len(report.kept) - len(report.failing) - len(report.old_errors)
    click.echo(f"{target}: {sound:,} of {len(report.jobs):,} formulas calculated without error.")
    if report.old_errors:
        click.echo(f"Errors that the workbook already had, which are not listed: {len(report.old_errors):,}.")
    if backup:
        click.echo(f"The file with the values as they were saved is now {backup.name}.")
    for line in report.every_cell() if every_cell else report.notes:
        click.echo(line)
    print_problems(result.failures, result.warnings)
    sys.exit(1 if result.failures else 0)


COMMANDS = (recalc,)
