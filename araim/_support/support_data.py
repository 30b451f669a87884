"""The one way from a table of overbounds and fault priors to the engine's models."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from araim._engine.protection import protection_levels
from araim._models.checks import one_of, within
from araim._models.error_model import ErrorModel
from araim._models.fault_model import FaultModel
from araim._models.geometry import Geometry
from araim._models.labels import labels_for
from araim._models.local_errors import local_variance_m2
from araim._models.method import Method
from araim._models.operations import OPERATIONS, Operation
from araim._models.results import Levels
from araim._support import wording
from araim._support.fallback import fallback_for, rows_of, ure_m, widest_sigma_m
from araim._support.priors import (
    PRIORS,
    UNKNOWN_CONSTELLATION,
    ByConstellation,
    measured_shares,
    prior_choices,
    standard_label,
    used_prior,
)
from araim._support.satellites import checked_names, labels_of
from araim._support.signals import noise_factor, pair_in_use, signals_of_text
from araim._support.standard import STANDARD_TABLE, is_standard, named_table
from overbound import Gaussian, OverboundTable, RangeBound, SatelliteBounds
from overbound._basics import Floats
from overbound._shapes import KINDS
from overbound._tables import cautions, signal_cautions

ACCURACIES = ("bound", "ure")
_NOMINAL_BIAS_M = 0.75  # The paper's.


class SupportData:
    """All that the engine takes about a list of satellites, and the cautions that go with it.

    Parameters
    ----------
    table
        An `overbound.OverboundTable`, its file, "published" or "standard". The standard table has
        a URA for each constellation, no nominal bias, and a URE that sets the thresholds.
    satellites
        Each satellite's row, such as "SVN63", in the order of the geometry. One without a row, or
        None, gets the widest Gaussian known for its constellation.
    constellation
        Each one's label, such as "GPS", or a string of letters; by default from its name.
    bound
        "gaussian", "pgo", "two-step" or "paired"; by default the PGO, and the standard's Gaussian.
    priors
        "paper" or "standard". P_sat is raised to the share of time that the table's fit cut out,
        and P_const to the share with several faults at once.
    accuracy
        "bound", or "ure" to take the accuracy figures alone from the rows' URE and bias. The
        standard table always takes its URE.
    b_nom_m
        A bias bound on top of each row's own: 0.75 m by default, and 0 for the standard table.
    p_sat, p_const, fault_duration_h, const_duration_h
        One number, or a mapping by constellation, in place of the priors' and the table's. The
        mean duration of a fault serves constellation-wide ones too, unless they have their own.
    signals
        The receiver's pair by constellation, such as {"GPS": "L1/L2"} or "G:L1/L2", or for each
        satellite. Its noise is scaled to that. By default the table's, but L1/L5 for GPS.
    mask_deg
        The elevation mask of the geometries. A table fitted above a higher one draws a caution.
    prns
        Other names for the satellites, used in the cautions.

    Attributes
    ----------
    constellation, rows, bounds, signals
        For each satellite: its label, its row or None, its `overbound.RangeBound`, and its pair.
    bound, b_nom_m, p_sat, p_const
        The values in use; the last two by constellation. Other attributes are internal.
    """

    def __init__(
        self,
        table: OverboundTable | Path | str,
        satellites: Sequence[str | None],
        constellation: str | Sequence[str] | None = None,
        *,
        bound: str | None = None,
        priors: str = "paper",
        accuracy: str = "bound",
        b_nom_m: float | None = None,
        p_sat: ByConstellation = None,
        p_const: ByConstellation = None,
        fault_duration_h: ByConstellation = None,
        const_duration_h: ByConstellation = None,
        signals: Mapping[str, str] | Sequence[str] | None = None,
        mask_deg: float = 5.0,
        prns: Sequence[str] | None = None,
    ) -> None:
        self._mask_deg = mask_deg
        one_of("priors", priors, PRIORS)
        one_of("accuracy", accuracy, ACCURACIES)
        self.table = table = table if isinstance(table, OverboundTable) else named_table(table)
        self.standard, self.priors_name, self._accuracy = is_standard(table), priors, accuracy
        self.bound = bound or ("gaussian" if self.standard else "pgo")
        one_of("bound", self.bound, KINDS)
        if self.standard and self.bound != "gaussian":
            raise ValueError(f"the standard table has no {bound} bound; choose gaussian")
        default_m = 0.0 if self.standard else _NOMINAL_BIAS_M
        self.b_nom_m = float(within("b_nom_m", default_m if b_nom_m is None else b_nom_m, 0, 1e3))

        self.names = checked_names(satellites)
        self._prns = labels_for("prns", "" if prns is None else list(prns), len(self.names))
        self.constellation = labels_of(self.names, constellation)
        self.rows = tuple(map(self._row, self.names, self.constellation))
        labels = list(
            dict.fromkeys(
                [*(k for k in PRIORS[priors] if k in self.constellation), *self.constellation]
            )
        )
        pairs = list(zip(self.constellation, self.rows, strict=True))
        # A satellite without a row takes its bound and its faults from those that have one.
        speaking = {
            label: [*(row for own, row in pairs if row and own == label), *rows_of(table, label)]
            for label in labels
        }
        lacking = dict.fromkeys(label for label, row in pairs if row is None)
        self._fallbacks = {
            label: fallback_for(speaking[label], label, self.bound) for label in lacking
        }
        self.bounds = tuple(
            self._fallbacks[label].bound if row is None else row.bound(self.bound)
            for label, row in pairs
        )
        self.ure_m = np.array(
            [
                self._fallbacks[label].ure_m if row is None else ure_m(row, own)
                for (label, row), own in zip(pairs, self.bounds, strict=True)
            ]
        )

        self._choices = prior_choices(p_sat, p_const, fault_duration_h, const_duration_h)
        self.priors = {
            label: used_prior(
                label,
                PRIORS[priors].get(label, UNKNOWN_CONSTELLATION),
                measured_shares(speaking[label]),
                self._choices,
            )
            for label in labels
        }
        self.p_sat = {label: used.prior.p_sat for label, used in self.priors.items()}
        self.p_const = {label: used.prior.p_const for label, used in self.priors.items()}
        self._given_signals: dict[str, str] = {}
        if isinstance(signals, str):
            signals = signals_of_text(signals)
        if signals is None or isinstance(signals, Mapping):
            self._given_signals = {standard_label(k): pair for k, pair in (signals or {}).items()}
            asked = [self._given_signals.get(label) for label in self.constellation]
        else:
            asked = list(labels_for("signals", list(signals), len(pairs)))
        bounded = {
            label: next((row.signals for row in rows if row.signals), None)
            for label, rows in speaking.items()
        }
        self.signals = tuple(
            None  # The standard takes the airborne models as they are.
            if self.standard and pair is None
            else pair_in_use(label, pair, (row and row.signals) or bounded[label])
            for (label, row), pair in zip(pairs, asked, strict=True)
        )

    def p_const_of(self, label: str) -> float | None:
        """A constellation's P_const under these priors, whether or not it has a satellite here."""
        assumed = PRIORS[self.priors_name].get(label, UNKNOWN_CONSTELLATION)
        used = self.priors.get(label) or used_prior(label, assumed, None, self._choices)
        return used.prior.p_const

    def _pairs_of(self, label: str) -> list[str]:
        own = zip(self.constellation, self.signals, strict=True)
        return list(dict.fromkeys(pair for each, pair in own if each == label and pair))

    def _row(self, name: str | None, label: str) -> SatelliteBounds | None:
        own = self.table.get(name or "")
        return own or (self.table.get(label) if self.standard else None)

    def errors(
        self,
        geometry: Geometry,
        airborne_model: str = "blanch2015",
        airborne_scale: ArrayLike = 1.0,
        *,
        local_m2: ArrayLike | None = None,
    ) -> ErrorModel:
        """The error model of these satellites in a geometry, or a batch of them.

        `local_m2` (..., n) takes the place of the variance of the troposphere and airborne errors.
        """
        if tuple(map(standard_label, geometry.constellation)) != self.constellation:
            raise ValueError("the geometry must list the same satellites as the support data")
        if local_m2 is None:
            local_m2 = self.local_m2(geometry, airborne_model, airborne_scale)
        local_m2 = within("local_m2", local_m2, 0.0)
        usual_m2 = None
        if self.standard or self._accuracy == "ure":
            usual_m2 = local_m2 + self.ure_m**2
        if self.standard:
            ura_m = np.array([bound.shape.std() for bound in self.bounds])
            bias_m = np.array([bound.bias_m for bound in self.bounds])
            return ErrorModel(
                local_m2 + ura_m**2, usual_m2, b_nom_m=self.b_nom_m + bias_m, b_acc_m=bias_m
            )
        return ErrorModel(
            local_m2,
            b_nom_m=self.b_nom_m,
            bounds=self.bounds,
            overbound_sigma_m=list(map(_weighting_sigma_m, self.rows, self.bounds)),
            var_fault_free_m2=usual_m2,
        )

    def local_m2(self, geometry: Geometry, model: str, scale: ArrayLike) -> Floats:
        """The variance of the troposphere and airborne errors, on each satellite's signals."""
        factors = list(map(noise_factor, self.constellation, self.signals))
        return local_variance_m2(geometry, model, scale, noise_factor=factors)

    @property
    def faults(self) -> FaultModel:
        """The fault model. Give the engine an `Operation` with it, which brings the exposure."""
        priors = {label: used.prior for label, used in self.priors.items()}
        p_const = {label: p.p_const for label, p in priors.items() if p.p_const is not None}
        if unknown := [label for label in priors if label not in p_const]:
            raise ValueError(f"no P_const is known for the constellation {unknown[0]!r}; give one")
        return FaultModel(
            self.p_sat,
            p_const,
            duration_sat_h={label: prior.sat_duration_h for label, prior in priors.items()},
            duration_const_h={label: prior.const_duration_h for label, prior in priors.items()},
        )

    def assumptions(self, operation: Operation | str = "LPV-200") -> list[str]:
        """Lines that name the priors, the budget, the nominal bias and the signals."""
        operation = _as_operation(operation)
        return [
            f"Priors ({self.priors_name}), {operation.budget_name}, b_nom {self.b_nom_m:g} m",
            *(
                wording.prior_line(label, used, self._pairs_of(label), operation.exposure_h > 0)
                for label, used in self.priors.items()
            ),
        ]

    def cautions(self, operation: Operation | str = "LPV-200") -> list[str]:
        """What a reader of the levels must know about the bounds and priors behind them."""
        operation = _as_operation(operation)
        risk = operation.budget.phmi_vert + operation.budget.phmi_hor
        lines = [
            *wording.prior_cautions(self.priors, measurable=not self.standard),
            *wording.idle_choices(self._choices, self._given_signals, self.priors, operation),
        ]
        for label, fallback in self._fallbacks.items():
            lacking = [
                wording.satellite(self.names[index], self._prns[index])
                for index, row in enumerate(self.rows)
                if row is None and self.constellation[index] == label
            ]
            lines.append(wording.fallback_caution(label, list(dict.fromkeys(lacking)), fallback))
        if self._fallbacks and any(name in self.table for name in (*self._prns, *self._fallbacks)):
            lines.append(wording.ROWS_GO_BY_VEHICLE)
        lenders = [row for label in self._fallbacks for row in rows_of(self.table, label)]
        in_use = [
            row for row in (*self.rows, *lenders) if row and row not in STANDARD_TABLE.values()
        ]
        lines += cautions(in_use, self.bound, risk)
        lines += wording.mask_cautions(self.table.provenance, self._mask_deg)
        for label in self.priors:
            for pair in self._pairs_of(label):
                rows = (r for r, own in zip(self.rows, self.signals, strict=True) if own == pair)
                lines += signal_cautions(rows, {label: pair})
        if self._accuracy == "ure" and not self.standard:
            lines.append(
                "accuracy is from the URE, so the 1e-7 error is an assumption, not a bound"
            )
        return lines

    def protection_levels(
        self,
        geometry: Geometry,
        operation: Operation | str = "LPV-200",
        method: Method | None = None,
        *,
        airborne_model: str = "blanch2015",
    ) -> Levels:
        """The levels of a geometry, or of a batch. Each of the cautions is given as a warning."""
        errors, operation = self.errors(geometry, airborne_model), _as_operation(operation)
        for caution in self.cautions(operation):
            warnings.warn(caution, stacklevel=2)
        return protection_levels(geometry, errors, self.faults, operation, method)


def _as_operation(operation: Operation | str) -> Operation:
    if isinstance(operation, Operation):
        return operation
    one_of("operation", name := str(operation).upper(), OPERATIONS)
    return OPERATIONS[name]


def _weighting_sigma_m(row: SatelliteBounds | None, bound: RangeBound) -> float:
    if row is None or row.gaussian_sigma_m is None or isinstance(bound.shape, Gaussian):
        return widest_sigma_m(bound)
    return row.gaussian_sigma_m
