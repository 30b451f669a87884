"""What other files change in a day: the samples that they disprove, and the faults they add."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from sisre._basics.arrays import Booleans, Floats
from sisre._basics.status import Status
from sisre._events.events import cells_of, events_in
from sisre._events.findings import Finding, Subject
from sisre._events.unchecked import UNRECORDED, unchecked_cells
from sisre._events.witnesses import Witness, event_cells
from sisre._screening.doubts import Doubt
from sisre._screening.status import UNCHECKED

# Removing a sample only ever lowers a bound, so it takes gross evidence: the other product sees a
# small share of the error, and for a nominal one differs by metres, and far more than is usual.
_LARGEST_SHARE = 1 / 3
_LEAST_EXCESS_M = 3.0
_USUAL_DIFFERENCES = 5.0


def apply_navigation(errors: xr.Dataset, files: Sequence[Witness]) -> list[Finding]:
    """Settle where the merged records disagree with those of one file."""
    status = errors["status"].values
    for file in files:
        status[_flagged(errors, file)] = Status.UNHEALTHY
    for file in files:
        # A late copy in another file must not bring back a record that this one saw replaced.
        hidden = (file["status"] == Status.FAULT) & (status == Status.NOMINAL)
        hidden &= _held_before(_toe_s(errors, errors["age_s"].to_numpy()), hidden, file)
        file.take(hidden)
        status[hidden], errors["doubt"].values[hidden] = Status.UNCONFIRMED_FAULT, Doubt.MAYBE_HELD
    findings: list[Finding] = []
    settled = event_cells(errors) | np.isin(status, (*UNCHECKED, *UNRECORDED))
    for file in files:
        gone = file.in_event & ~settled & (file["status"] != Status.SPARSE_RECORDS)
        findings += _undone(errors, gone, file, files)
        settled |= gone
    return findings


def apply_products(errors: xr.Dataset, products: Sequence[Witness]) -> list[Finding]:
    """Take out the errors that are the precise product's own, and add the faults that it hides."""
    status, in_event = errors["status"].values, event_cells(errors)
    nominal = status == Status.NOMINAL
    disproved = [_disproved(errors, product, in_event, nominal) for product in products]
    upheld = np.any([upholds(errors, product) for product in products], axis=0)
    findings: list[Finding] = []
    for product, cells in zip(products, disproved, strict=True):
        cells = cells & ~upheld & (status != Status.CONTRADICTED)
        findings += _contradicted(errors, "event", cells & in_event, product)
        findings += _contradicted(errors, "nominal", cells & nominal, product)
        status[cells] = Status.CONTRADICTED
    for product in products:
        hidden = np.isin(status, UNCHECKED) & product.in_event
        hidden &= product["status"] != Status.SPARSE_RECORDS
        product.take(hidden)
        status[hidden] = Status.UNCONFIRMED_FAULT
    return findings


def upholds(errors: xr.Dataset, product: Witness) -> Booleans:
    """Where another product gives at least half of our error, or a fault too."""
    worst_m = product.worst_of_our_record_m()
    faulty = product.in_event & np.isfinite(worst_m)
    return np.asarray((2 * worst_m >= errors["worst_m"].to_numpy()) | faulty)


def nominal_elsewhere(errors: xr.Dataset, product: Witness) -> Booleans:
    return np.asarray(unchecked_cells(errors) & (product["status"] == Status.NOMINAL))


def _toe_s(errors: xr.Dataset, age_s: Floats) -> Floats:
    time = errors["time"].to_numpy()
    return np.asarray(np.rint(((time - time[0]) / np.timedelta64(1, "s"))[:, None] - age_s))


def _flagged(errors: xr.Dataset, file: Witness) -> Booleans:
    """Where a file has our record, or a later one, flagged; unless the flag was seen lifted."""
    status, age_s = errors["status"].to_numpy(), errors["age_s"].to_numpy()
    flagged = (file["status"] == Status.UNHEALTHY) & (file["age_s"] <= age_s + 0.5)
    flagged &= status != Status.UNHEALTHY
    ours_s, theirs_s = _toe_s(errors, age_s), _toe_s(errors, file["age_s"])
    for epoch, column in np.argwhere(flagged):
        seen_s = ours_s[:epoch, column][status[:epoch, column] == Status.UNHEALTHY]
        flagged[epoch, column] = theirs_s[epoch, column] not in seen_s
    return np.asarray(flagged)


def _held_before(toe_s: Floats, cells: Booleans, file: Witness) -> Booleans:
    """Which cells hold a record that the file had held earlier, and then given up."""
    theirs_s, before = _toe_s(file.ours, file["age_s"]), np.zeros_like(cells)
    for epoch, column in np.argwhere(cells & (theirs_s != toe_s)):
        before[epoch, column] = toe_s[epoch, column] in theirs_s[:epoch, column]
    return before


def _undone(
    errors: xr.Dataset, cells: Booleans, file: Witness, files: Sequence[Witness]
) -> Iterator[Finding]:
    """The events of one file alone that the others undo."""
    if not cells.any():
        return
    shown = errors.assign(worst_m=(("time", "prn"), file["worst_m"]))
    for event in events_in(shown, cells, cells):
        own = cells_of(errors, event) & cells
        evidence = [f"seen in {file.name}"]
        for other in files:
            if other is not file and (other["status"][own] == Status.UNHEALTHY).any():
                evidence.append(f"{other.name} flags the satellite as unhealthy")
        if len(evidence) == 1:
            evidence.append("the other navigation files have a sound record for that time")
        place = event.satellite, event.prn, event.start, event.end, event.peak_m, event.peak_time
        yield Finding("event", *place, "contradicted", evidence)


def _disproved(
    errors: xr.Dataset, product: Witness, in_event: Booleans, nominal: Booleans
) -> Booleans:
    """Where the broadcast and another product agree with each other, and ours does not."""
    excess_m = errors["worst_m"].to_numpy() - product.worst_of_our_record_m()
    lower = np.isfinite(excess_m + product["raw_clock_m"]) & ~upholds(errors, product)
    lower &= product["worst_m"] < _LARGEST_SHARE * errors["worst_m"].to_numpy()
    apart_m = np.fmax(np.abs(excess_m), np.abs(errors["mean_m"].to_numpy() - product["mean_m"]))
    standing_out = nominal & lower & (excess_m > _LEAST_EXCESS_M)
    epochs = np.flatnonzero(product.has_epoch)
    for column in np.flatnonzero(standing_out.any(axis=0)):
        unusual_m = _USUAL_DIFFERENCES * np.nanmedian(apart_m[nominal[:, column], column])
        cells = epochs, column
        gross = standing_out[cells] & (excess_m[cells] > unusual_m)
        # A product's error lasts: it is no less there where the satellite's own offsets it.
        lasting = (nominal & np.isfinite(excess_m))[cells]
        lasting &= apart_m[cells] > max(unusual_m, _LEAST_EXCESS_M / 2)
        spells = np.cumsum(~lasting)
        standing_out[cells] = lasting & np.isin(spells, spells[gross])
    disproved = (in_event & lower) | standing_out
    # Between the epochs of a coarser product, an error goes with a disproved one of its size.
    worst_m = errors["worst_m"].to_numpy()
    if disproved.any() and len(epochs) > 1:
        reach = int(np.diff(epochs).min())
        for epoch, column in np.argwhere(disproved):
            near = slice(max(epoch - reach + 1, 0), epoch + reach)
            ratio = worst_m[near, column] / worst_m[epoch, column]
            alike = (ratio > 0.75) & (ratio < 1.5) & (in_event | nominal)[near, column]
            disproved[near, column] |= alike & ~product.has_epoch[near]
    return np.asarray(disproved)


def _contradicted(
    errors: xr.Dataset, subject: Subject, cells: Booleans, product: Witness
) -> Iterator[Finding]:
    for event in events_in(errors, cells, cells):
        theirs_m = product["worst_m"][cells_of(errors, event) & cells]
        largest_m = np.max(theirs_m[np.isfinite(theirs_m)], initial=0)
        place = event.satellite, event.prn, event.start, event.end, event.peak_m, event.peak_time
        evidence = f"{product.name} gives at most {largest_m:,.1f} m"
        yield Finding(subject, *place, "contradicted", [evidence])
