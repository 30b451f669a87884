"""From input files to a store: the work of `sisre errors`."""

from pathlib import Path

import sisre
from pipelines._basics import reporting
from pipelines._basics.arguments import PathLike, Paths, as_path, as_paths, optional_path
from pipelines._basics.executors import open_executor, workers_for
from pipelines._errors.inputs import Inputs, find_files
from pipelines._errors.update import update_store
from pipelines._samples.errors_csv import write_errors_csv
from pipelines._samples.store import ErrorStore
from pipelines._samples.summary_files import write_summary_files
from sisre._services import DEFAULT_SYSTEMS


def compute_errors(
    inputs: Paths | Inputs,
    out: PathLike,
    *,
    csv: PathLike | None = None,
    mask_deg: float = 5.0,
    galileo_fault_m: float = 25.0,
    systems: str = DEFAULT_SYSTEMS,
    signals: str | None = None,
    beidou_fault_m: float = 15.0,
    glonass_fault_m: float = 70.0,
    ignore_l5_health: bool = True,
    glonass_delay: bool = False,
    other_day_biases: bool = False,
    scheduled_times: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: reporting.Progress | None = None,
) -> ErrorStore:
    """Work out broadcast minus precise errors, day by day, into the store `out`.

    `inputs` are files and folders, or what `fetch` returned. Only days whose inputs or settings
    changed are made again. The store that is returned has just the days of these inputs. `csv`
    names a file for a row a satellite-epoch. The other keywords are those of `sisre.Settings`.
    The summary's `events`, `unchecked` and `largest` are left in the store as CSV files.
    """
    inputs = as_inputs(inputs)
    folder, csv_path = as_path(out), optional_path(csv)
    if csv_path is not None:
        require_new_csv(csv_path, [folder, *inputs.paths])
    settings = sisre.Settings(
        mask_deg=mask_deg,
        galileo_fault_m=galileo_fault_m,
        systems=systems,
        signals=signals or "",
        beidou_fault_m=beidou_fault_m,
        glonass_fault_m=glonass_fault_m,
        ignore_l5_health=ignore_l5_health,
        glonass_delay=glonass_delay,
        other_day_biases=other_day_biases,
        scheduled_times=scheduled_times,
    )
    workers = workers_for(rough_days(inputs, folder), workers)
    with reporting.job(progress) as cautions, open_executor(workers, scheduler) as executor:
        store = update_store(folder, inputs, executor, settings)
        summary = store.summary(workers=workers, scheduler=scheduler)
        write_summary_files(summary, store.path, store.simulated())
        if csv_path is not None:
            write_errors_csv(store, csv_path, executor)
    store.cautions = (*inputs.cautions, *cautions)
    return store


def as_inputs(inputs: Paths | Inputs) -> Inputs:
    return inputs if isinstance(inputs, Inputs) else Inputs(as_paths(inputs))


def rough_days(inputs: Inputs, store: Path) -> int:
    """Most days have two files."""
    return len(find_files(inputs.paths, store)) // 2


def require_new_csv(csv: Path, others: list[Path]) -> None:
    if csv.is_dir() or csv.resolve() in map(Path.resolve, others):
        raise ValueError(f"--csv {csv} is a folder or an input; name a new file")
