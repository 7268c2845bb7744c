"""`spcore check`: does a plan hold, as it stands?"""

import sys
from functools import cache, partial
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import spcore
from spcore.cli import arguments
from spcore.cli.failures import FALLS_SHORT
from spcore.cli.question import open_question
from spcore.cli.report import cut_short
from spcore.cli.terminal import aligned, showing_notices, working, write_plot
from spcore.errors import InvalidInput
from spcore.io.numbers import amount
from spcore.io.options import Options, stages
from spcore.io.precision import as_exact_as
from spcore.io.writing import spreadsheet_text, write_atomically
from spcore.report import shortfall_rows, verdict


def check(
    options: Options,
    file: arguments.File,
    plan: Annotated[
        Path, Option(metavar="FILE", help="A written design, or a table from,to,capacity.")
    ],
    source: arguments.Source = None,
    sink: arguments.Sink = None,
    demand: Annotated[str | None, Option(metavar="D", help="How much must flow.")] = None,
    failures: arguments.Failures = 0,
    plot: Annotated[
        Path | None, Option(metavar="OUT", help="Draw the plan at its worst: .svg, .png or .pdf.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the shortfalls: .csv.")] = None,
) -> None:
    """Price a plan, and list where it falls short."""
    from spcore.io.plans import read_plan  # loads pandas

    if options.revenue:
        raise InvalidInput("A check takes no --revenue: every sink's demand counts.")
    inputs = [file, plan, *options.further_inputs]
    arguments.check_output(plot, "--plot", arguments.PLOT_ENDINGS, inputs)
    arguments.check_output(out, "--out", [".csv"], inputs)
    target = None if demand is None else amount(demand, "--demand")
    with working():
        G, question = open_question(file, source or (), sink or (), options, failures)
        entries = read_plan(plan, G, Options(encoding=options.encoding, decimal=options.decimal))
        stages.info("Checking the plan")
        report = spcore.check(G, entries, demand=target and as_exact_as(G, target), **question)
    rows = cache(partial(shortfall_rows, report))
    if sys.stdout.isatty():
        table = cut_short(rows(every_link=False), "shortfall", "--out")
    else:
        table = aligned(rows(every_link=True))
    try:
        with showing_notices():
            if out is not None:
                write_atomically(out, spreadsheet_text(rows(every_link=True)))
            if plot is not None:
                from spcore.draw.maps import draw_report

                write_plot(lambda: draw_report(G, report), plot)
    finally:  # A full disk must not cost the answer too.
        print("" if report.ok else f"{table}\n\n", f"The plan: {verdict(report)}", sep="")
    if not report.ok:
        raise Exit(FALLS_SHORT)
