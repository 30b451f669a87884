"""Choosing each constellation's precise product by what the products really hold."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import sisre
from sisre._basics import Times, duration

# A product gives way only to one with clearly more, so that a run keeps to one product.
ENOUGH_OF_THE_FULLEST = 0.75
_LISTS = {
    **dict.fromkeys(("warnings", "suspect_records", "fault_thresholds", "bias_file"), "\n"),
    **dict.fromkeys(("signals", "messages"), ","),
}


def choose_products(
    products: Sequence[sisre.PreciseOrbits], day: date, systems: str
) -> dict[int, str]:
    """The systems that each product is to serve, by its position. They are in order of preference.

    Products with different steps meet only at the coarser one's epochs, so then one that holds
    enough of every system is taken for all.
    """
    if len(products) == 1:
        return {0: systems}
    held_s = np.array([[_held_s(each, day, letter) for letter in systems] for each in products])
    with_clock_s, with_orbit_s = held_s[..., 0], held_s[..., 1]
    useful_s = np.where(with_clock_s.any(axis=0), with_clock_s, with_orbit_s)
    enough = useful_s >= ENOUGH_OF_THE_FULLEST * useful_s.max(axis=0)
    chosen = enough.argmax(axis=0)
    if (held := useful_s.any(axis=0)).any():
        chosen[~held] = chosen[held][0]
    if len({products[each].header.step_s for each in chosen}) > 1 and enough.all(axis=1).any():
        chosen[:] = enough.all(axis=1).argmax()
    letters = np.array(list(systems))
    return {each: "".join(letters[chosen == each]) for each in dict.fromkeys(chosen.tolist())}


def on_common_epochs(products: Sequence[sisre.PreciseOrbits]) -> list[sisre.PreciseOrbits]:
    """The products at the coarsest one's step, with no truth where one of them has no epoch."""
    if len(products) == 1:
        return list(products)
    coarsest = max(products, key=lambda product: product.header.step_s)
    step_s = coarsest.header.step_s
    time = np.unique(np.concatenate([product.time for product in products]))
    time = time[(time - coarsest.time[0]) % duration(step_s) == duration(0)]
    return [_on_epochs(product, time, step_s) for product in products]


def joined_systems(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    """One day from days of different systems, made on the same epochs from the same records."""
    if len(parts) == 1:
        return parts[0]
    variables = {}
    for name, variable in parts[0].variables.items():
        along = [dim for dim in ("prn", "system") if dim in variable.dims]
        own = [part.variables[name] for part in parts]
        variables[name] = _along(own, along[0]) if along else variable
    coordinates = {name: variables.pop(name) for name in parts[0].coords}
    names = dict.fromkeys(name for part in parts for name in part.attrs)
    attributes = {
        name: _joined(name, [part.attrs[name] for part in parts if name in part.attrs])
        for name in names
    }
    return xr.Dataset(variables, coordinates, attributes)


def _along(parts: list[xr.Variable], dim: str) -> xr.Variable:
    values = np.concatenate([part.to_numpy() for part in parts], parts[0].get_axis_num(dim))
    return xr.Variable(parts[0].dims, values, parts[0].attrs)


def _joined(name: str, values: list[Any]) -> Any:
    if name == "findings":
        return json.dumps([finding for value in values for finding in json.loads(value)])
    if not isinstance(values[0], str):
        return values[0]
    separator = _LISTS.get(name, ", ")
    return separator.join(dict.fromkeys(p for v in values for p in v.split(separator) if p))


def _held_s(product: sisre.PreciseOrbits, day: date, letter: str) -> tuple[float, float]:
    """A system's satellite time on the day with an orbit and a clock, and with an orbit."""
    cells = np.ix_(
        product.time.astype("datetime64[D]") == np.datetime64(day),
        np.array([prn[0] == letter for prn in product.prn], bool),
    )
    orbit = np.isfinite(product.position_m[..., 0][cells])
    both = orbit & np.isfinite(product.clock_s[cells])
    return product.header.step_s * both.sum(), product.header.step_s * orbit.sum()


def _on_epochs(product: sisre.PreciseOrbits, time: Times, step_s: float) -> sisre.PreciseOrbits:
    rows = pd.Index(product.time).get_indexer(pd.Index(time))
    arrays: dict[str, Any] = {"time": time}
    for name, values in vars(product).items():
        if isinstance(values, np.ndarray) and values.ndim > 1:
            arrays[name] = values[rows]
            arrays[name][rows < 0] = np.nan if values.dtype.kind == "f" else 0
    return replace(product, header=replace(product.header, step_s=step_s), **arrays)
