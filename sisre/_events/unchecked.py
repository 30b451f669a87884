"""The spans in which a satellite may have been in use, and a fault could not have been seen."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import xarray as xr

from sisre._basics.arrays import Booleans, Integers
from sisre._basics.status import Status
from sisre._basics.time import DAY_S, duration
from sisre._events.superseded import SUPERSEDED, superseded_cells
from sisre._screening.status import UNCHECKED, unconfirmed_faults
from sisre._services.systems import SYSTEMS

ALL = "ALL"
NO_EPOCH = "no_epoch"
_HEALTHY = (*UNCHECKED, Status.SUSPECT_RECORD, Status.SPARSE_RECORDS, Status.CONTRADICTED)
# The files may lack a record that users had, so whether the satellite was healthy is not known.
UNRECORDED = (Status.EXPIRED, Status.NO_RECORD)
UNRECORDED_REASONS = (*(status.label for status in UNRECORDED), SUPERSEDED)
_REASONS = {**{status.value: status.label for status in Status}, -1: SUPERSEDED}


@dataclass(frozen=True)
class UncheckedSpan:
    """`reason` is a status's label or "superseded", and `end` is one step after the last epoch.

    Where the day has no cells at all, `satellite` is "ALL" or a constellation's label.
    """

    satellite: str
    prn: str
    start: np.datetime64
    end: np.datetime64
    reason: str


def unchecked_cells(errors: xr.Dataset) -> Booleans:
    """Where on (time, prn) a satellite was healthy, and neither nominal nor in an event."""
    return np.isin(errors.variables["status"].values, _HEALTHY) & ~unconfirmed_faults(errors)


def unchecked_spans(errors: xr.Dataset) -> list[UncheckedSpan]:
    time, status, prns, satellites = (
        errors.variables[name].values for name in ("time", "status", "prn", "satellite")
    )
    step = duration(float(errors.attrs["step_s"]))
    unrecorded = np.isin(status, UNRECORDED)
    reasons = np.where(unchecked_cells(errors) | unrecorded, status, Status.NOMINAL)
    reasons[superseded_cells(errors)] = -1
    spans = [
        UncheckedSpan(
            str(satellites[column] or prns[column]),
            str(prns[column]),
            time[first],
            time[last] + step,
            _REASONS[reasons[first, column]],
        )
        for column in np.flatnonzero(reasons.any(axis=0))
        for first, last in _runs(reasons[:, column])
    ]
    return [*spans, *_without_cells(errors)]


def joined_spans(spans: Iterable[UncheckedSpan]) -> list[UncheckedSpan]:
    """In order of their start, with those that run over midnight joined."""
    joined: list[UncheckedSpan] = []
    latest: dict[tuple[str, str, str], int] = {}
    for span in sorted(spans, key=lambda span: (span.start, span.prn)):
        key = span.satellite, span.prn, span.reason
        if key in latest and (last := joined[latest[key]]).end >= span.start:
            joined[latest[key]] = replace(last, end=max(last.end, span.end))
        else:
            latest[key] = len(joined)
            joined.append(span)
    return joined


def _runs(codes: Integers) -> Iterator[tuple[int, int]]:
    """The first and last position of each run of one code other than zero."""
    edges = np.flatnonzero(np.diff(codes, prepend=0, append=0)).tolist()
    return ((a, b - 1) for a, b in pairwise(edges) if codes[a])


def _without_cells(errors: xr.Dataset) -> Iterator[UncheckedSpan]:
    """The times of day that the precise product skips, and the constellations that it lacks."""
    time, step = errors.variables["time"].values, duration(float(errors.attrs["step_s"]))
    midnight = time[0].astype("datetime64[D]").astype(time.dtype)
    next_midnight = midnight + duration(DAY_S)
    starts, ends = np.append(midnight, time + step), np.append(time, next_midnight)
    for gap in np.flatnonzero(ends - starts >= step):
        yield UncheckedSpan(ALL, "", starts[gap], ends[gap], NO_EPOCH)
    present = {prn[0] for prn in errors.variables["prn"].values}
    for letter in sorted({clock[0] for clock in errors.variables["system"].values} - present):
        label = SYSTEMS[letter].label
        yield UncheckedSpan(label, letter, midnight, next_midnight, Status.NO_RECORD.label)
