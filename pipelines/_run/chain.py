"""The steps of a run, in order."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

from overbound import OverboundTable
from pipelines._basics import reporting
from pipelines._basics.executors import SerialExecutor, open_executor
from pipelines._errors.inputs import Inputs
from pipelines._errors.update import MoreFiles, update_store
from pipelines._fitting.fit import Fitted, fit_errors
from pipelines._fitting.sources import pass_errors
from pipelines._results.epochs import EpochRider
from pipelines._results.files import write_results
from pipelines._results.levels import compare_bounds
from pipelines._results.results import Results, RunSettings
from pipelines._run.demo import DEMO, demo_description
from pipelines._samples.gather import StorePass
from pipelines._samples.store import ErrorStore
from pipelines._samples.summary import SummaryRider
from pipelines._simulate import simulate_days


def run_chain(
    inputs: Inputs | None, settings: RunSettings, folder: Path, more_files: MoreFiles | None = None
) -> Results:
    """Fill `folder` with the store, the table, the levels and the report. None is the demo."""
    projection, simulation = settings.projection, ""
    with open_executor(settings.workers, settings.scheduler) as executor:
        if inputs is None:
            simulation = demo_description()
            reporting.note(f"SIMULATED data, not of real satellites. {simulation}")
            scenario = replace(DEMO, systems=settings.errors.systems)
            inputs = simulate_days(folder / "inputs", scenario, executor)
        store = update_store(folder / "store", inputs, executor, settings.errors, more_files)

        summary, epochs = SummaryRider(store, projection), EpochRider(store, projection)
        days = StorePass(store, projection, executor, [summary, *epochs.if_wanted()])
        fitted = _fit(days, settings, folder / "overbounds.csv")
        days.finish()
        found = summary.summary()
        comparison = compare_bounds(
            store,
            found,
            fitted,
            _papers_fit(store, settings, executor),
            settings.study,
            settings.may_thin,
            settings.workers,
            settings.scheduler,
        )
        results = Results(
            settings,
            store,
            store.provenance(),
            found,
            epochs.table(),
            fitted,
            comparison,
            simulation,
        )
        write_results(results, folder)

        from pipelines._report.page import write_report  # matplotlib is slow to import.

        # A Dask worker runs its tasks in threads, and matplotlib is not safe in them.
        write_report(results, folder, SerialExecutor() if settings.scheduler else executor)
    return results


def _fit(days: StorePass, settings: RunSettings, path: Path | None) -> Fitted:
    errors = pass_errors(days, by_user="user" in settings.each)
    return fit_errors(errors, path, settings.fitter, settings.confidence, each=settings.each)


def _papers_fit(
    store: ErrorStore, settings: RunSettings, executor: Executor
) -> OverboundTable | None:
    """The table with the paper's PGOs, to show what tight ones gain; None if it is the run's."""
    papers = replace(settings.fitter, pgo="paper")
    if papers == settings.fitter:
        return None
    days = StorePass(store, settings.projection, executor)
    return _fit(days, replace(settings, fitter=papers), None).table
