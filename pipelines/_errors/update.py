"""Bringing a store up to date with its inputs."""

from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path

import sisre
from pipelines._basics import reporting
from pipelines._basics.executors import ordered_map
from pipelines._basics.messages import count
from pipelines._errors import update_notes as notes
from pipelines._errors.daily import DayOutcome, make_days
from pipelines._errors.inputs import InputFile, Inputs, SkippedFile, find_files
from pipelines._errors.planning import DayPlan, plan_days
from pipelines._errors.second_opinions import days_to_check
from pipelines._errors.stored import known_files, sound_records
from pipelines._errors.survey import Survey
from pipelines._samples.store import ErrorStore
from pipelines._store.folder import SUMMARY_FILES, updating, write_account
from pipelines._store.notices import add_notices
from pipelines._store.records import Account, DayRecord

# A task reads the navigation files on either side of its days too, so longer ones waste less.
_MOST_DAYS_A_TASK = 24
_FEWEST_TASKS = 16
_MOST_ROUNDS = 3  # Of second opinions. A contradicted error makes way for the next largest.

# Adds other makers' files of some days to the inputs.
MoreFiles = Callable[[Inputs, list[date]], Inputs]


@dataclass(frozen=True)
class _Update:
    store: ErrorStore
    files: list[InputFile]
    skipped_files: list[SkippedFile]
    plans: list[DayPlan]
    skipped_days: dict[date, str]
    computed: set[date]
    stored_before: set[date]


def update_store(
    path: Path,
    inputs: Inputs,
    executor: Executor,
    settings: sisre.Settings | None = None,
    more_files: MoreFiles | None = None,
) -> ErrorStore:
    """Make the days whose inputs or settings changed. Returns the store limited to these inputs.

    `more_files` is asked for second opinions on the days that need them.
    """
    settings = settings or sisre.Settings()
    notes.warn_of_idle_settings(settings)
    update, tried = _update(path, inputs, executor, settings), set[date]()
    computed = update.computed
    for _ in range(_MOST_ROUNDS):
        if more_files is None or not (days := set(days_to_check(update.store, executor)) - tried):
            break
        tried |= days
        if (more := more_files(inputs, sorted(days))) == inputs:
            break
        inputs, update = more, _update(path, more, executor, settings)
        computed |= update.computed

    records = update.store.records()
    notes.warn_of_unreadable(update.skipped_files)
    notes.warn_of_notices(update.files)
    notes.report_products(update.plans, records)
    notes.warn_of_days(
        {d: w for d, w in update.skipped_days.items() if d not in inputs.missing_days}
    )
    notes.warn_of_findings(update.store.provenance())
    notes.report_totals(
        path,
        records,
        computed=len(computed & records.keys()),
        skipped=(len(update.skipped_files), len(update.skipped_days)),
        others=len(update.stored_before - records.keys()),
    )
    return update.store


def _update(path: Path, inputs: Inputs, executor: Executor, settings: sisre.Settings) -> _Update:
    folder = path.absolute()
    paths = find_files(inputs.paths, folder)
    with updating(folder):
        stored = sound_records(folder, executor)
        known = known_files(stored, settings.systems)
        survey = Survey(paths, inputs.urls, known, folder, settings.systems, executor)
        plans, skipped_days, outcomes = _make(path, survey, inputs, stored, settings, executor)
        files, skipped_files = survey.sorted_out()
        skipped_files += _not_used(files, outcomes)
        skipped_days |= {each.day: each.failure for each in outcomes if each.record is None}
        add_notices(folder, (notice for file in files for notice in file.notices))
        survey.remember()
        account = Account(
            finished=True,
            skipped_files={str(file.path): file.reason for file in skipped_files},
            skipped_days={str(day): reason for day, reason in sorted(skipped_days.items())},
        )
        write_account(folder, account)
    records = {each.day: each.record for each in outcomes if each.record is not None}
    if not records:
        notes.warn_of_unreadable(skipped_files)
        raise ValueError(f"no day could be made; {outcomes[0].day}: {outcomes[0].failure}")
    computed = {each.day for each in outcomes if each.computed}
    store = ErrorStore(folder, records, account)
    return _Update(store, files, skipped_files, plans, skipped_days, computed, set(stored))


def _make(
    path: Path,
    survey: Survey,
    inputs: Inputs,
    stored: dict[date, DayRecord],
    settings: sisre.Settings,
    executor: Executor,
) -> tuple[list[DayPlan], dict[date, str], list[DayOutcome]]:
    """Plan and make the days, and again once all files' days are known from their content."""
    folder = path.absolute()
    fingerprints = {day: record.fingerprint for day, record in stored.items()}
    outcomes = {day: DayOutcome(day, r, unreadable=r.unreadable) for day, r in stored.items()}
    files, _ = survey.sorted_out()
    precise_days = {day for file in files if file.header for day in file.record.days}
    survey.verify(lambda file: precise_days.isdisjoint(file.record.days))
    while True:
        files, skipped_files = survey.sorted_out()
        try:
            plans, skipped_days = plan_days(files, inputs, settings)
            _require_days(plans, files, skipped_days, skipped_files)
        except ValueError:
            notes.warn_of_unreadable(skipped_files)
            raise
        _refuse_mixed_store(path, stored, plans)
        write_account(folder, Account(finished=False))
        for name in SUMMARY_FILES.values():  # An earlier run's would pass for this one's.
            (folder / name).unlink(missing_ok=True)
        due = [plan for plan in plans if fingerprints.get(plan.day) != plan.fingerprint]
        for outcome in _run(due, folder, settings, executor):
            survey.learn(outcome.verified)
            outcomes[outcome.day] = replace(outcome, verified=[])
            fingerprints[outcome.day] = outcome.record.fingerprint if outcome.record else ""
        if not any(file.provisional for file in files):
            return plans, skipped_days, [outcomes[plan.day] for plan in plans]
        survey.verify(lambda _: True)


def _require_days(
    plans: list[DayPlan], files: list[InputFile], skipped: dict[date, str], idle: list[SkippedFile]
) -> None:
    if plans:
        return
    kinds = Counter(file.record.kind for file in files)
    found = ", ".join(count(kinds[kind], f"{kind} file") for kind in ("navigation", "precise"))
    example = "".join(f"; {day} has {reason}" for day, reason in list(skipped.items())[:2])
    unsaid = [file for file in idle if not file.unreadable]
    example += "".join(f"; skipped {file.path.name}: {file.reason}" for file in unsaid[:2])
    raise ValueError(
        f"no day has both a navigation file and precise orbits (found {found}{example}); "
        "give a RINEX navigation file and an SP3 file of the same day, and an ANTEX file"
    )


def _refuse_mixed_store(path: Path, stored: dict[date, DayRecord], plans: list[DayPlan]) -> None:
    simulated = plans[0].products[0].precise.simulated
    if any(record.simulated != simulated for record in stored.values()):
        held, given = ("real", "simulated") if simulated else ("simulated", "real")
        raise ValueError(f"{path} holds {held} days, and these are {given}; choose another --out")


def _run(
    plans: list[DayPlan], folder: Path, settings: sisre.Settings, executor: Executor
) -> Iterator[DayOutcome]:
    size = max(1, min(_MOST_DAYS_A_TASK, len(plans) // _FEWEST_TASKS))
    tasks = (plans[start : start + size] for start in range(0, len(plans), size))
    finished = ordered_map(executor, partial(make_days, store=folder, settings=settings), tasks)
    outcomes = chain.from_iterable(finished)
    return reporting.progress(outcomes, "Daily errors", len(plans)) if plans else outcomes


def _not_used(files: list[InputFile], outcomes: list[DayOutcome]) -> list[SkippedFile]:
    used = {file.sha256 for each in outcomes if each.record for file in each.record.inputs}
    causes = {sha256: cause for each in outcomes for sha256, cause in each.unreadable.items()}
    return [
        SkippedFile(file.path, causes.get(sha256, "no day needs it"), sha256 in causes)
        for file in files
        if (sha256 := file.record.sha256) not in used and not file.notices
    ]
