"""The second opinion: a verdict on each event and on each vehicle's largest nominal error.

An error has two sides, the record and the precise product, and either may be a file's own.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sisre._basics.arrays import Booleans
from sisre._basics.status import Status
from sisre._basics.time import duration, gps_seconds
from sisre._events.contradictions import (
    apply_navigation,
    apply_products,
    nominal_elsewhere,
    upholds,
)
from sisre._events.events import FaultEvent, cells_of, events_in
from sisre._events.findings import Finding, Verdict, keep_findings, kept_findings
from sisre._events.onsets import join_onset
from sisre._events.witnesses import Witness, event_cells
from sisre._formats.navigation import Navigation
from sisre._screening.doubts import Doubt
from sisre._screening.status import DOUBT_WORDS, UNCHECKED, unconfirmed_faults

NO_OTHER_FILE = "no other navigation file or precise product was given"

_FLAG_WORDS = {1: "the precise product flags a clock event", 2: "the product flags a manoeuvre"}
_FLAG_MAY_BE_LOST = "it adjoins an outage or a gap, so a flag may be lost"
_ALIKE_M = 0.5  # Products differ by some decimetres.
_OUTAGE_OR_GAP = (Status.UNHEALTHY, Status.EXPIRED, Status.SPARSE_RECORDS)
_HEALTH_NEAR = np.timedelta64(1, "h")


def with_second_opinion(
    errors: xr.Dataset,
    navigation: Navigation,
    errors_from: Callable[[Navigation], xr.Dataset],
    navigation_files: Mapping[str, Navigation],
    products: Mapping[str, xr.Dataset],
) -> xr.Dataset:
    """A day held against other files, with its findings.

    Parameters
    ----------
    errors
        What `errors_from` gives for `navigation`, which is all the files merged.
    navigation_files
        By name, those of the day that have a constellation in common with another.
    products
        By name, the day made from `navigation` with each other precise product.
    """
    if not navigation_files and not products:
        return errors
    errors = errors.copy(deep=True)
    files = []
    for name, part in navigation_files.items():
        with suppress(ValueError):  # It lacks the message, and the evidence will not name it.
            files.append(Witness(name, errors_from(part), errors))
    others = [Witness(name, theirs, errors) for name, theirs in products.items()]
    findings = apply_navigation(errors, files)
    unchecked = np.isin(errors["status"].to_numpy(), UNCHECKED)
    findings += apply_products(errors, others)

    def is_in_record(event: FaultEvent) -> bool:
        return _is_in_record(errors, event, navigation, errors_from)

    court = _Court(
        errors, files, others, unchecked, _maybe_flagged(errors, navigation), is_in_record
    )
    for event in list(court.events_of_doubtful_health()):
        join_onset(errors, event)
    keep_findings(errors, [*findings, *court.events(), *court.largest(), *court.unchecked()])
    return errors


def findings_of(errors: xr.Dataset) -> list[Finding]:
    """A day's findings. With no other file, they say of each event what its own files tell."""
    if (findings := kept_findings(errors)) is not None:
        return findings
    nowhere = np.zeros(errors.variables["status"].shape, bool)
    return list(_Court(errors, [], [], nowhere, nowhere, lambda _: False).events())


@dataclass(frozen=True)
class _Court:
    errors: xr.Dataset
    files: Sequence[Witness]
    products: Sequence[Witness]
    borrowed: Booleans  # Where our product had no truth, so that any error is another's.
    maybe_flagged: Booleans
    is_in_record: Callable[[FaultEvent], bool]

    def events(self) -> Iterator[Finding]:
        confirmed = self.errors.variables["status"].values == Status.FAULT
        unconfirmed = unconfirmed_faults(self.errors)
        for event in events_in(self.errors, confirmed, unconfirmed):
            cells = cells_of(self.errors, event) & (confirmed | unconfirmed)
            by_file, of_files = self._hear_files(cells)
            by_product, of_products = self._hear_products(cells)
            sure = event.confirmed and by_file and by_product
            if (self.maybe_flagged & cells).any():
                sure, of_files = False, ["a file also has the record as unhealthy, perhaps by then"]
            elif event.confirmed and by_product and not by_file:
                sure = not self._is_beside_an_outage(event)
                of_files += [] if sure else [_FLAG_MAY_BE_LOST]
            elif event.confirmed and by_file and not by_product:
                sure = self.is_in_record(event)
                of_products += ["the record before it agrees with the product"] if sure else []
            heard = [*of_products, *of_files]
            if not (self.files or self.products):
                beside = event.confirmed and self._is_beside_an_outage(event)
                heard = [_FLAG_MAY_BE_LOST] * beside + [NO_OTHER_FILE]
            yield Finding(
                "event",
                *(event.satellite, event.prn, event.start, event.end),
                *(event.peak_m, event.peak_time),
                "confirmed" if sure else "not checked",
                [*self._own_evidence(cells), *heard],
            )

    def events_of_doubtful_health(self) -> Iterator[FaultEvent]:
        """Those that a file may have flagged, or that lie beside an outage with no file to ask."""
        in_event = event_cells(self.errors)
        for event in events_in(self.errors, in_event, in_event):
            cells = cells_of(self.errors, event) & in_event
            unheard = not self._hear_files(cells)[0] and self._is_beside_an_outage(event)
            if unheard or (self.maybe_flagged & cells).any():
                yield event

    def largest(self) -> Iterator[Finding]:
        errors = self.errors
        nominal = errors["status"].to_numpy() == Status.NOMINAL
        worst_m = np.where(nominal, errors["worst_m"].to_numpy(), -1)
        time, step = errors["time"].to_numpy(), duration(float(errors.attrs["step_s"]))
        satellites, prns = (errors[name].to_numpy().tolist() for name in ("satellite", "prn"))
        theirs = {product.name: product.worst_of_our_record_m() for product in self.products}
        sources = errors["source"].to_numpy()[errors["source_index"].to_numpy()]
        for column in np.flatnonzero(nominal.any(axis=0)).tolist():
            epoch = int(worst_m[:, column].argmax())
            peak_m, cell = float(worst_m[epoch, column]), (epoch, column)
            given = {name: m[cell] for name, m in theirs.items() if np.isfinite(m[cell])}
            alike = any(2 * m >= peak_m or peak_m - m < _ALIKE_M for m in given.values())
            verdict: Verdict = "confirmed" if alike else "not checked"
            evidence = [f"{name} gives {m:,.1f} m" for name, m in given.items()]
            if not alike:
                no_value = "no other precise product has that epoch"
                evidence.append("that is too little to tell which is wrong" if given else no_value)
            evidence += [
                f"{file.name} has the same healthy record"
                for file in self.files
                if file.same_record[cell] and file.name != sources[cell]
            ]
            place = satellites[column], prns[column], time[epoch], time[epoch] + step
            yield Finding("nominal", *place, peak_m, time[epoch], verdict, evidence)

    def unchecked(self) -> Iterator[Finding]:
        for product in self.products:
            cells = nominal_elsewhere(self.errors, product) & self.borrowed
            for span in events_in(self.errors, cells, cells):
                theirs_m = product["worst_m"][cells_of(self.errors, span) & cells]
                evidence = (
                    f"{product.name} gives at most {theirs_m.max():,.1f} m where it has truth"
                )
                place = span.satellite, span.prn, span.start, span.end
                yield Finding("unchecked", *place, None, span.start, "not checked", [evidence])

    def _own_evidence(self, cells: Booleans) -> Iterator[str]:
        variables = self.errors.variables
        for doubt in np.unique(variables["doubt"].values[cells]):
            if doubt:
                yield DOUBT_WORDS[Doubt(doubt)]
        if (variables["status"].values[cells] == Status.SPARSE_RECORDS).any():
            yield "the files lack records, so users may have held a newer one"
        if np.isnan(variables["raw_clock_m"].values[cells]).any():
            yield "there is no precise clock, and none could explain the orbit error"
        if "truth_flags" in variables:
            flags = np.bitwise_or.reduce(variables["truth_flags"].values[cells])
            yield from (words for bit, words in _FLAG_WORDS.items() if flags & bit)

    def _hear_files(self, cells: Booleans) -> tuple[bool, list[str]]:
        own = set(self.errors["source"].to_numpy()[self.errors["source_index"].to_numpy()[cells]])
        agreeing = [file.name for file in self.files if file.same_record[cells].any()]
        if len({*own, *agreeing}) > 1 and agreeing:
            return True, [f"{name} has the same healthy record" for name in agreeing]
        return False, ["no other navigation file has the record"]

    def _hear_products(self, cells: Booleans) -> tuple[bool, list[str]]:
        """They agree if one bears the error out, and none that has those epochs fails to."""
        votes, evidence = [], []
        for product in self.products:
            theirs_m = product.worst_of_our_record_m()[cells]
            if self.borrowed[cells].all() and np.isfinite(theirs_m).any():
                evidence.append(f"only {product.name} has a precise orbit and clock then")
            elif np.isfinite(theirs_m).any():
                votes.append(upholds(self.errors, product)[cells & ~self.borrowed].any())
                evidence.append(f"{product.name} gives {np.nanmax(theirs_m):,.1f} m")
        return bool(votes) and all(votes), evidence or ["no other precise product has that time"]

    def _is_beside_an_outage(self, event: FaultEvent) -> bool:
        time = self.errors["time"].to_numpy()
        near = (time >= event.start - _HEALTH_NEAR) & (time <= event.end + _HEALTH_NEAR)
        status = self.errors["status"].sel(prn=event.prn).to_numpy()
        return bool(np.isin(status[near], _OUTAGE_OR_GAP).any())


def _maybe_flagged(errors: xr.Dataset, navigation: Navigation) -> Booleans:
    """Where a file has the held record as unhealthy too, unless that was surely sent later."""
    flagged = navigation.records[~navigation.records["healthy"]]
    toe_s, sent_s = (gps_seconds(flagged[name].to_numpy()) for name in ("toe", "transmitted"))
    sent_s[flagged["transmission_estimated"].to_numpy()] = -np.inf
    time_s, prns = gps_seconds(errors["time"].to_numpy()), errors["prn"].to_numpy()
    held_s, cells = time_s[:, None] - errors["age_s"].to_numpy(), event_cells(errors)
    for epoch, column in np.argwhere(cells):
        same = (flagged["prn"] == prns[column]) & (np.abs(toe_s - held_s[epoch, column]) < 0.5)
        cells[epoch, column] = (sent_s[same.to_numpy()] <= time_s[epoch]).any()
    return cells


def _is_in_record(
    errors: xr.Dataset,
    event: FaultEvent,
    navigation: Navigation,
    errors_from: Callable[[Navigation], xr.Dataset],
) -> bool:
    """Whether the error goes when the record does, which clears the precise product."""
    first = {"time": event.start, "prn": event.prn}
    records = navigation.records
    toe = event.start - duration(float(errors["age_s"].sel(first)))
    held = (records["prn"] == event.prn) & (abs(records["toe"] - toe) < duration(0.5))
    without = errors_from(Navigation(records[~held].reset_index(drop=True)))
    return event.prn in without["prn"] and bool(
        without["worst_m"].sel(first) <= errors["threshold_m"].sel(first)
    )
