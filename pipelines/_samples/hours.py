"""Where each vehicle's healthy time went: what leaves the bound must enter the prior."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import xarray as xr

from pipelines._basics.names import CONSTELLATIONS
from pipelines._samples.exclusions import before_exclusions
from sisre import Status
from sisre._basics import Booleans
from sisre._events import cells_of, events_in, unchecked_cells
from sisre._screening import unconfirmed_faults


@dataclass(frozen=True)
class Hours:
    """A vehicle's healthy time. Those of distinct days add up.

    Attributes
    ----------
    healthy_h
        All of it, checked or not, whatever the user excludes.
    confirmed_h, unconfirmed_h
        In fault events. Unchecked time within an event counts as unconfirmed.
    fault_h
        The part of those two that is cut from the fit, within the user's exclusions too.
    excluded_h
        Nominal time that the user's exclusions cut besides.
    unchecked_h
        Where a fault could not have been seen, or the error was shown to be a file's.
    """

    constellation: str
    healthy_h: float = 0.0
    confirmed_h: float = 0.0
    unconfirmed_h: float = 0.0
    fault_h: float = 0.0
    excluded_h: float = 0.0
    unchecked_h: float = 0.0

    @property
    def checked_h(self) -> float:
        return self.healthy_h - self.unchecked_h

    def __add__(self, other: "Hours") -> "Hours":
        ours, theirs = (list(vars(each).values())[1:] for each in (self, other))
        return Hours(self.constellation, *(a + b for a, b in zip(ours, theirs, strict=True)))


class HealthyTime:
    """A day's healthy cells on (time, prn), sorted by what became of them."""

    def __init__(self, errors: xr.Dataset, kept: Booleans) -> None:
        """`kept` are the cells of the fit."""
        stored = before_exclusions(errors)
        status = stored.variables["status"].values
        nominal, confirmed = status == Status.NOMINAL, status == Status.FAULT
        unconfirmed, unchecked = unconfirmed_faults(stored), unchecked_cells(stored)
        for event in events_in(stored, confirmed, unconfirmed):
            unconfirmed |= cells_of(stored, event) & unchecked & (status != Status.CONTRADICTED)
        unchecked &= ~unconfirmed
        in_event = confirmed | unconfirmed
        self._checked, self._cut = nominal | in_event, in_event & ~kept
        parts = (self._checked | unchecked, confirmed, unconfirmed)
        self._parts = (*parts, self._cut, nominal & ~kept, unchecked)  # As in `Hours`.
        self._prns, self._satellites = (
            errors.variables[name].values.tolist() for name in ("prn", "satellite")
        )
        self._step_s = float(errors.attrs["step_s"])

    def by_vehicle(self) -> dict[str, Hours]:
        """By PRN where the vehicle is unknown."""
        hours: dict[str, Hours] = {}
        rows = (np.sum(self._parts, axis=1).T * self._step_s / 3600).tolist()
        for prn, satellite, row in zip(self._prns, self._satellites, rows, strict=True):
            if row[0]:
                own, name = Hours(CONSTELLATIONS[prn[0]], *row), satellite or prn
                hours[name] = hours[name] + own if name in hours else own
        return hours

    def faulty_at_once_h(self) -> dict[str, dict[int, float]]:
        """By constellation, its checked hours by the number of satellites cut as faults."""
        letters, found = np.array([prn[0] for prn in self._prns]), {}
        for letter in np.unique(letters).tolist():
            own = letters == letter
            faulty = self._cut[:, own].sum(axis=1)[self._checked[:, own].any(axis=1)]
            epochs = Counter(faulty.tolist())
            found[CONSTELLATIONS[letter]] = {k: n * self._step_s / 3600 for k, n in epochs.items()}
        return found
