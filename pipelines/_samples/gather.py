"""From a store to each vehicle's range errors, a day at a time."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np
import xarray as xr

import sisre
from overbound import Histogram
from pipelines._basics import reporting
from pipelines._basics.executors import ordered_map
from pipelines._basics.messages import count, warn_of_each
from pipelines._basics.names import SYSTEM_NAMES, in_words
from pipelines._samples.exclusions import Exclusions, Span, excluding
from pipelines._samples.hours import HealthyTime, Hours
from pipelines._store import Store
from pipelines._store.day_file import DayFile
from pipelines._store.records import OUTDATED_SOFTWARE
from sisre import Status
from sisre._basics import Booleans, Floats
from sisre._errors import RangeErrorCounts, vehicle_states
from sisre._services import clock_of

Result = TypeVar("Result")

_BIN_WIDTH_M = 0.001


@dataclass(frozen=True)
class Projection:
    """Which samples count, and the users that they are projected onto."""

    users: int = 642
    mask_deg: float = 5.0
    keep_faults: bool = False
    exclusions: Exclusions | None = None

    def kept(self, errors: xr.Dataset) -> Booleans:
        status = errors.variables["status"].values
        return np.asarray(
            (status == Status.NOMINAL) | (self.keep_faults & (status == Status.FAULT))
        )

    def provenance(self) -> dict[str, Any]:
        return {
            "users": self.users,
            "mask_deg": self.mask_deg,
            "bin_width_m": _BIN_WIDTH_M,
            "keep_faults": self.keep_faults,
            "exclusions": self.exclusions.provenance() if self.exclusions else None,
        }


@dataclass(frozen=True)
class DayHistograms:
    """A day, by vehicle. `series` is the signed mean range error by epoch; NaN if not kept.

    `clock_offsets_m` has the vehicles with a clock datum of their own, such as BDS-2's, and how
    far it lay from their constellation's, which a user with one clock for both suffers.
    `faulty_at_once_h` goes by constellation.
    """

    day: date
    step_s: float
    histograms: dict[str, Histogram]
    series: dict[str, Floats]
    blocks: dict[str, str]
    prns: dict[str, str]
    hours: dict[str, Hours] = field(default_factory=dict)
    states: dict[str, Floats] = field(default_factory=dict)
    clock_offsets_m: dict[str, float] = field(default_factory=dict)
    faulty_at_once_h: dict[str, dict[int, float]] = field(default_factory=dict)


class Rider(Protocol):
    """Something else to be made of the days, while they are read for their histograms."""

    @property
    def of_day(self) -> Callable[[xr.Dataset], Any]:
        """A function that can be sent to a worker."""

    def add(self, result: Any) -> None:
        """Take each day's result, in order of date."""


class StorePass:
    """Reads a store once for all who need its days. The riders see each day exactly once."""

    def __init__(
        self, store: Store, projection: Projection, executor: Executor, riders: Sequence[Rider] = ()
    ) -> None:
        self.store, self.projection, self.executor = store, projection, executor
        self._riders, self._days_ridden = riders, 0

    def histograms(self, with_states: bool = False) -> Iterator[DayHistograms]:
        """Each day's projected errors, in order of date."""
        self.store.signals()
        _warn_of_old_days(self.store)
        _warn_of_mixed_messages(self.store)
        project = partial(_project_day, projection=self.projection, with_states=with_states)
        return (results[0] for results in self._read([project], "Projecting"))

    def finish(self) -> None:
        """Serve the riders, if no pass for histograms has."""
        if self._riders and self._days_ridden < len(self.store.days()):
            for _ in self._read([], "Summarising"):
                pass

    def _read(
        self, functions: list[Callable[[xr.Dataset], Any]], description: str
    ) -> Iterator[list[Any]]:
        riders = self._riders if self._days_ridden < len(self.store.days()) else ()
        each = partial(_each, [*functions, *(rider.of_day for rider in riders)])
        days = map_days(each, self.store, self.projection.exclusions, self.executor, description)
        for position, results in enumerate(days):
            if position == self._days_ridden:
                for rider, result in zip(riders, results[len(functions) :], strict=True):
                    rider.add(result)
                self._days_ridden += 1
            yield results


def daily_histograms(
    store: Store, projection: Projection, executor: Executor, with_states: bool = False
) -> Iterator[DayHistograms]:
    return StorePass(store, projection, executor).histograms(with_states)


def map_days(
    function: Callable[[xr.Dataset], Result],
    store: Store,
    exclusions: Exclusions | None,
    executor: Executor,
    description: str,
    days: Iterable[date] | None = None,
) -> Iterator[Result]:
    """Yield `function` of each day's errors, in which the excluded cells have that status."""
    files = [store.day_file(day) for day in (store.days() if days is None else sorted(days))]
    results = ordered_map(executor, partial(_apply, function, exclusions), files)
    idle = set(exclusions.spans if exclusions and days is None else ())
    for result, spans in reporting.progress(results, description, len(files)):
        idle.difference_update(spans)
        yield result
    if exclusions:
        warn_of_each(
            [
                f"{exclusions.file}, line {span.line}: the store has no {span.satellite} "
                "in that span, so it excludes nothing"
                for span in sorted(idle, key=lambda span: span.line)
            ],
            "idle span",
        )


def _warn_of_old_days(store: Store) -> None:
    old = [day for day, record in store.records().items() if record.software in OUTDATED_SOFTWARE]
    if old:
        reporting.warn(
            f"{count(len(old), 'day')} of {store.path.name}, from {old[0]}, came from an older "
            "release, whose screening can miss faults; run `sisre errors` on the inputs again"
        )


def _warn_of_mixed_messages(store: Store) -> None:
    days = Counter(each for r in store.records().values() for each in r.messages.split(","))
    for letter, name in SYSTEM_NAMES.items():
        own = [f"{key[2:]} ({count(n, 'day')})" for key, n in days.items() if key[0] == letter]
        if len(own) > 1:
            reporting.warn(f"{name}'s errors mix those of {in_words(own)}, which may differ")


def _apply(
    function: Callable[[xr.Dataset], Result], exclusions: Exclusions | None, file: DayFile
) -> tuple[Result, list[Span]]:
    errors = file.read()
    spans = exclusions.spans_on(errors) if exclusions else []
    return function(excluding(errors, spans)), spans


def _each(functions: Sequence[Callable[[xr.Dataset], Any]], errors: xr.Dataset) -> list[Any]:
    return [function(errors) for function in functions]


def _project_day(errors: xr.Dataset, projection: Projection, with_states: bool) -> DayHistograms:
    kept = projection.kept(errors)
    projected = sisre.project_histograms(
        errors, kept, projection.users, projection.mask_deg, _BIN_WIDTH_M
    )
    mean_m = np.where(kept, errors["mean_m"].to_numpy(), np.nan).astype(np.float64)
    satellites, blocks, prns = (
        errors[n].to_numpy().tolist() for n in ("satellite", "block", "prn")
    )
    # On the day of a change a vehicle may stand under two PRNs; the fuller one speaks for it.
    order = np.argsort(kept.sum(axis=0), kind="stable").tolist()
    columns = {satellites[column]: column for column in order}
    offsets_m, healthy = _clock_offsets_m(errors), HealthyTime(errors, kept)
    return DayHistograms(
        day=date.fromisoformat(errors.attrs["day"]),
        step_s=float(errors.attrs["step_s"]),
        histograms={name: _as_histogram(counts) for name, counts in projected.items()},
        series={name: mean_m[:, columns[name]].copy() for name in projected},
        blocks={name: blocks[columns[name]] for name in projected},
        prns={name: prns[columns[name]] for name in projected},
        hours=healthy.by_vehicle(),
        states=vehicle_states(errors, kept) if with_states else {},
        clock_offsets_m={
            name: offsets_m[clock]
            for name in projected
            if (clock := clock_of(prns[columns[name]], blocks[columns[name]])) in offsets_m
        },
        faulty_at_once_h=healthy.faulty_at_once_h(),
    )


def _clock_offsets_m(errors: xr.Dataset) -> dict[str, float]:
    """The day's median distance of each further clock from the one named by its letter alone."""
    datum_m = dict(zip(errors["system"].values.tolist(), errors["datum_m"].values.T, strict=True))
    apart_m = {c: np.abs(m - datum_m[c[0]]) for c, m in datum_m.items() if c != c[0]}
    return {c: float(np.nanmedian(m)) for c, m in apart_m.items() if np.isfinite(m).any()}


def _as_histogram(found: RangeErrorCounts) -> Histogram:
    bins, counts = np.asarray(found.bins, np.int64), np.asarray(found.counts, np.int64)
    moments = found.mean_m, found.variance_m2, found.minimum_m, found.maximum_m
    return Histogram(found.bin_width_m, bins, counts, *moments)
