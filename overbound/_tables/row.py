"""One satellite's row of an overbound table."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from overbound._shapes.bound import (
    KINDS,
    LARGEST_PROBABILITY,
    SYMMETRIC_KINDS,
    Kind,
    Overbound,
    RangeBound,
    Shape,
)
from overbound._shapes.distributions import Gaussian, PrincipalGaussian

BOUND_COLUMNS: dict[Kind, tuple[str, ...]] = {
    "gaussian": ("gaussian_sigma_m",),
    "pgo": ("sigma1_m", "sigma2_m", "p1", "x_rp_m"),
    "two-step": ("two_step_sigma_m", "two_step_bias_m", "two_step_excess_mass"),
    "paired": ("paired_sigma_m", "paired_bias_m", "paired_excess_mass"),
}
UNNAMED = "all"  # The name of errors that come without one.
OWN = "own"  # The basis of a row that has not borrowed its bounds.
SIMULATED = "simulated"
TEXT_COLUMNS = ("satellite", "type", "block", "basis", "origin", "signals")
SHARE_COLUMNS = ("fault_share", "excluded_share", "unchecked_share", "wide_fault_share")
COUNT_COLUMNS = ("samples", "days")
_PROBABILITY_COLUMNS = ("smallest_probability", "confidence")


@dataclass(frozen=True)
class SatelliteBounds:
    """A row of an overbound table: its columns as attributes, None where a cell is empty.

    Every bound is centred on `bias_m`. docs/formats/table.md describes the columns.
    """

    satellite: str
    type: str | None = None
    mean_cm: float | None = None
    std_cm: float | None = None
    gaussian_sigma_m: float | None = None
    sigma1_m: float | None = None
    sigma2_m: float | None = None
    p1: float | None = None
    x_rp_m: float | None = None
    bias_m: float = 0.0
    bias_uncertainty_m: float = 0.0
    largest_probability: float = LARGEST_PROBABILITY
    two_step_sigma_m: float | None = None
    two_step_bias_m: float | None = None
    two_step_excess_mass: float | None = None
    paired_sigma_m: float | None = None
    paired_bias_m: float | None = None
    paired_excess_mass: float | None = None
    samples: int | None = None
    days: int | None = None
    independent_samples: float | None = None
    smallest_probability: float | None = None
    confidence: float | None = None
    asymmetry: float | None = None
    multimodality: float | None = None
    tail_ratio: float | None = None
    block: str | None = None
    basis: str | None = None
    origin: str | None = None
    signals: str | None = None
    ure_m: float | None = None
    fault_share: float | None = None
    excluded_share: float | None = None
    unchecked_share: float | None = None
    clock_offset_m: float = 0.0
    wide_fault_share: float | None = None

    def __post_init__(self) -> None:
        if not self.satellite:
            raise ValueError("the satellite has no name")
        for column in COLUMNS:
            # NumPy's numbers do not print as numbers, and exact rounding goes by the print.
            if isinstance(value := getattr(self, column), np.generic):
                object.__setattr__(self, column, value := value.item())
            if column not in TEXT_COLUMNS and value is not None:
                self._require_possible(column, value)
        if not self.kinds:
            raise ValueError(
                f"{self.satellite} has no bound; give gaussian_sigma_m, or sigma1_m, sigma2_m, "
                "p1 and x_rp_m"
            )
        for kind in self.kinds:
            try:
                self.overbound(kind)
            except ValueError as error:
                raise ValueError(f"{self.satellite}, {kind} bound: {error}") from None

    def _require_possible(self, column: str, value: float) -> None:
        if not math.isfinite(value):
            raise ValueError(f"{self.satellite}: {column} must be finite, not {value}")
        if value < 0 and column not in ("mean_cm", "bias_m"):
            raise ValueError(f"{self.satellite}: {column} cannot be negative, but is {value:g}")
        if column in _PROBABILITY_COLUMNS and not 0 < value <= 1:
            raise ValueError(f"{self.satellite}: {column} must lie in (0, 1], not {value:g}")
        if column in SHARE_COLUMNS and value > 1:
            raise ValueError(f"{self.satellite}: {column} is a share of 1, so cannot be {value:g}")
        if column == "ure_m" and value == 0:
            raise ValueError(f"{self.satellite}: ure_m must be positive, or empty if unknown")

    @property
    def kinds(self) -> tuple[Kind, ...]:
        """The kinds of bound that this row has."""
        return tuple(
            kind
            for kind, columns in BOUND_COLUMNS.items()
            if any(getattr(self, column) is not None for column in columns)
        )

    def _parameters(self, columns: tuple[str, ...]) -> list[float]:
        if missing := [column for column in columns if getattr(self, column) is None]:
            raise ValueError(f"no value for {', '.join(missing)}")
        return [getattr(self, column) for column in columns]

    def _shape(self, kind: Kind) -> Shape:
        columns = BOUND_COLUMNS[kind]
        if kind == "pgo" and (self.sigma1_m is None or self.sigma1_m != self.sigma2_m):
            return PrincipalGaussian(*self._parameters(columns))
        return Gaussian(*self._parameters(columns[:1]))

    def overbound(self, kind: str) -> Overbound:
        """The bound of one kind, about `bias_m`."""
        if kind not in self.kinds:
            cause = "has no" if kind in KINDS else "cannot have a"
            raise ValueError(
                f"{self.satellite} {cause} {kind} bound; it has {', '.join(self.kinds)}"
            )
        offset, excess_mass = self.bias_uncertainty_m, 0.0
        if kind in ("two-step", "paired"):
            offset, excess_mass = self._parameters(BOUND_COLUMNS[kind][1:])
        shape = self._shape(kind)
        return Overbound(kind, shape, self.bias_m, offset, excess_mass, self.largest_probability)

    def bound(self, kind: str) -> RangeBound:
        """The "gaussian", "pgo", "two-step" or "paired" bound about zero, with its whole bias.

        It is fit to be a term of a sum: see `Overbound.about_zero`. The bias includes
        `clock_offset_m`, which was taken out of the errors but which a receiver still sees.
        """
        bound = self.overbound(kind).about_zero()
        return replace(bound, bias_m=bound.bias_m + self.clock_offset_m)

    def with_bounds(self, bounds: list[Overbound]) -> "SatelliteBounds":
        """This row with other bounds."""
        return replace(self, **bound_cells(bounds))


COLUMNS = tuple(field.name for field in fields(SatelliteBounds))


def bound_cells(bounds: list[Overbound]) -> dict[str, Any]:
    """The cells that hold bounds about one centre."""
    cells: dict[str, Any] = {"bias_m": bounds[0].centre, "bias_uncertainty_m": 0.0}
    for bound in bounds:
        shape = bound.shape
        values: tuple[float, ...]
        if isinstance(shape, PrincipalGaussian):
            values = (shape.sigma1, shape.sigma2, shape.p1, shape.x_rp)
        elif bound.kind == "pgo":
            # Any p1 and x_rp would do; these keep the PGO's formulas valid in other programs.
            values = (shape.sigma, shape.sigma, 0.5, shape.sigma)
        else:
            values = (shape.sigma, bound.offset, bound.excess_mass)
        cells.update(zip(BOUND_COLUMNS[bound.kind], map(float, values), strict=False))
        if bound.kind in SYMMETRIC_KINDS:
            cells["bias_uncertainty_m"] = max(cells["bias_uncertainty_m"], bound.offset)
            cells["largest_probability"] = bound.largest_probability
    return cells
