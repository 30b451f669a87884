"""A day's errors as other files give them, laid on the cells of the day itself."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from sisre._basics.arrays import Booleans, Floats, Integers
from sisre._basics.status import Status
from sisre._screening.status import unconfirmed_faults

_CELLS = ("time", "prn")
_ROUNDING_M = 0.05  # Far more than the digits that files drop can do to a record.
_RAW = ("raw_radial_m", "raw_along_m", "raw_cross_m", "raw_clock_m")


def event_cells(errors: xr.Dataset) -> Booleans:
    return np.asarray(unconfirmed_faults(errors) | (errors["status"].to_numpy() == Status.FAULT))


@dataclass(frozen=True, eq=False)
class Witness:
    """The day made with the file `name`, as `theirs`, beside the day itself, as `ours`."""

    name: str
    theirs: xr.Dataset
    ours: xr.Dataset

    def __getitem__(self, variable: str) -> NDArray[Any]:
        """A variable of theirs on our cells. Where they have no cell, NaN or else -1."""
        values = self.theirs.variables[variable].values
        return self._laid(values, np.nan if values.dtype.kind == "f" else -1)

    @cached_property
    def has_epoch(self) -> Booleans:
        return np.asarray(self._positions[0] >= 0)

    @cached_property
    def has_prn(self) -> Booleans:
        return np.asarray(self._positions[1] >= 0)

    @cached_property
    def in_event(self) -> Booleans:
        return self._laid(event_cells(self.theirs), False)

    @cached_property
    def same_record(self) -> Booleans:
        """Where both hold one record as healthy. For a witness with our precise product."""
        same = np.abs(self["age_s"] - self.ours["age_s"].to_numpy()) < 0.5
        for name in _RAW:
            ours_m = self.ours[name].to_numpy()
            same &= ~(np.abs(self[name] - ours_m) > _ROUNDING_M + 1e-6 * np.abs(ours_m))
        return np.asarray(same & (self["status"] != Status.UNHEALTHY))

    def worst_of_our_record_m(self) -> Floats:
        """Their error, and NaN where it is another record's. For a witness with our records."""
        same = [
            self[name] == self.ours[name].to_numpy() for name in ("source_index", "source_line")
        ]
        return np.where(np.all(same, axis=0), self["worst_m"], np.nan)

    def take(self, cells: Booleans) -> None:
        """Put their values in some of our cells."""
        if not cells.any():
            return
        for name, variable in self.ours.data_vars.items():
            if variable.dims[:2] == _CELLS and name != "source_index":
                variable.values[cells] = self[str(name)][cells]
        files = self.theirs["source"].to_numpy()[self["source_index"][cells]]
        ours = self.ours["source"].to_numpy().tolist()
        self.ours["source_index"].values[cells] = [ours.index(file) for file in files]

    @cached_property
    def _positions(self) -> list[Integers]:
        theirs, ours = self.theirs.indexes, self.ours.indexes
        return [pd.Index(theirs[name]).get_indexer(ours[name]) for name in _CELLS]

    def _laid(self, values: NDArray[Any], absent: float) -> NDArray[Any]:
        laid = values[np.ix_(*self._positions)]
        laid[~np.outer(self.has_epoch, self.has_prn)] = absent
        return laid
