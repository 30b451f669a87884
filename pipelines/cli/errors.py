"""`sisre errors`."""

from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli import error_options, options


def errors(
    inputs: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT",
            help="Navigation, SP3, ANTEX, bias, metadata and notice files, or folders.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="STORE", help="The store: a folder.")],
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a row per satellite-epoch.")
    ] = None,
    mask: options.MaskDeg = 5.0,
    galileo_fault: options.GalileoFault = 25.0,
    systems: error_options.Systems = "GE",
    signals: error_options.Signals = None,
    beidou_fault: error_options.BeidouFault = 15.0,
    glonass_fault: error_options.GlonassFault = 70.0,
    ignore_l5_health: error_options.IgnoreL5Health = True,
    glonass_delay: error_options.GlonassDelay = False,
    other_day_biases: error_options.OtherDayBiases = False,
    scheduled_times: error_options.ScheduledTimes = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Work out broadcast minus precise errors, day by day, into a store, and summarise them.

    Files are recognised by their content, plain or packed. A second run does only the days whose
    inputs or settings changed. Each event is held against any other navigation file and precise
    product of its day. The store gets events.csv, unchecked.csv and largest.csv.

    \b
    Example:
      sisre errors days/ igs20.atx --out store --csv errors.csv
    """
    from pipelines._basics.executors import open_executor, workers_for
    from pipelines._errors.inputs import Inputs
    from pipelines._errors.job import compute_errors, require_new_csv, rough_days
    from pipelines._samples.summary_text import summary_text
    from sisre._services import chosen_pairs

    with options.as_usage():
        chosen_pairs(systems, signals or "")
        if csv is not None:
            require_new_csv(csv, [out, *inputs])
    workers = workers_for(rough_days(Inputs(inputs), out), workers)
    with open_executor(workers, scheduler):  # Both steps share it.
        store = compute_errors(
            inputs,
            out,
            csv=csv,
            mask_deg=mask,
            galileo_fault_m=galileo_fault,
            systems=systems,
            signals=signals,
            beidou_fault_m=beidou_fault,
            glonass_fault_m=glonass_fault,
            ignore_l5_health=ignore_l5_health,
            glonass_delay=glonass_delay,
            other_day_biases=other_day_biases,
            scheduled_times=scheduled_times,
            workers=workers,
            scheduler=scheduler,
        )
        summary = store.summary(workers=workers, scheduler=scheduler)
    typer.echo(summary_text(summary, store.simulated()))
    if len(summary.events) or len(summary.unchecked):
        typer.echo(f"\nEvery event and span is in {out / 'events.csv'} and unchecked.csv.")
