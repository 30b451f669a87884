"""`sisre run`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from pipelines.cli import error_options, fitting_options, options
from pipelines.cli import integrity_options as integrity


@integrity.with_options(integrity.LEVEL_OPTIONS)
def run(
    context: typer.Context,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="INPUT", help="Navigation, SP3 and ANTEX files, or folders."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the results.")] = Path("out"),
    demo: Annotated[
        bool, typer.Option("--demo", help="Run on a few simulated days; needs no network.")
    ] = False,
    start: options.Start = None,
    end: options.End = None,
    cache: options.Cache = None,
    archives: options.Archives = None,
    offline: options.Offline = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the period's URLs, and stop.")
    ] = False,
    systems: error_options.Systems = "GE",
    signals: error_options.Signals = None,
    users: options.Users = 642,
    mask_deg: options.MaskDeg = 5.0,
    galileo_fault: options.GalileoFault = 25.0,
    beidou_fault: error_options.BeidouFault = 15.0,
    glonass_fault: error_options.GlonassFault = 70.0,
    ignore_l5_health: error_options.IgnoreL5Health = True,
    glonass_delay: error_options.GlonassDelay = False,
    other_day_biases: error_options.OtherDayBiases = False,
    scheduled_times: error_options.ScheduledTimes = False,
    keep_faults: options.KeepFaults = False,
    exclude: options.Exclude = None,
    confidence: fitting_options.Confidence = None,
    pgo: fitting_options.Pgo = "paper",
    each_user: fitting_options.EachUser = False,
    each_month: fitting_options.EachMonth = False,
    bound: Annotated[
        Literal["gaussian", "pgo", "two-step", "paired"] | None,
        typer.Option(
            help="Give this bound's levels beside the Gaussian's and the PGO's. Two-step and "
            "paired bounds hold for lopsided errors too."
        ),
    ] = None,
    grid_deg: Annotated[
        float, typer.Option("--grid", metavar="DEG", help="Spacing of the places for the levels.")
    ] = 15,
    step_s: Annotated[
        int, typer.Option("--step", metavar="SECONDS", help="Spacing of their epochs.")
    ] = 600,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    **levels: Any,
) -> None:
    """Run the whole chain: daily errors, overbounds, protection levels and a report.

    Give files or folders, or a period to download, or --demo. Writes DIR/overbounds.csv and
    DIR/report.html. A second run does only the days whose inputs or settings changed.

    \b
    Example:
      sisre run --demo --out out/demo
      sisre run days/ igs20.atx --out out/days
      sisre run --start 2020-01-01 --end 2022-12-31 --scheduled-times --out out/study
    """
    keywords = options.given(locals(), "context", "paths", "dry_run", "levels") | integrity.checked(
        levels
    )
    keywords = {f"{k}_m" if k.endswith("_fault") else k: value for k, value in keywords.items()}
    for name in ("grid_deg", "step_s"):  # Only defaults give way to a coarser study.
        if (source := context.get_parameter_source(name)) and source.name == "DEFAULT":
            del keywords[name]
    dated = start is not None or end is not None
    if bool(paths) + dated + demo != 1:
        raise typer.BadParameter("give one of: input files or folders; --start and --end; --demo")
    period = options.check_period(start, end) if dated else None
    if dry_run and period is None:
        raise typer.BadParameter("--dry-run lists the URLs of a period; give --start and --end")
    with options.as_usage():
        from sisre._services import chosen_pairs

        chosen_pairs(systems, signals or "")
    if out.exists() and not out.is_dir():
        raise typer.BadParameter(f"--out {out} is a file; name a folder")

    if dry_run and period:
        from pipelines._archives.fetch import list_urls

        typer.echo("\n".join(list_urls(*period, archives, systems, signals or "")))
        return

    from pipelines import run_study
    from pipelines._run.text import results_text

    results = run_study(paths or None, **keywords)
    typer.echo(results_text(results, out))
