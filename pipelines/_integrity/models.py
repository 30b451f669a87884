"""A job's satellites with their support data, and what its outputs must say of them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import araim
from araim._engine import TooManyModesError
from overbound import OverboundTable
from overbound._basics import Floats
from pipelines._basics.names import CONSTELLATIONS
from pipelines._integrity.choices import P_CONST_KEYS, IntegritySettings

NO_EMT_MODE = "no fault mode reaches p_emt, so the EMT is 0 and tests nothing"

_MEASURABLE = ("p_sat", "p_const")


@dataclass(frozen=True)
class SatelliteModels:
    """The support data of a list of PRNs, under a job's settings."""

    settings: IntegritySettings
    prns: tuple[str, ...]
    support: araim.SupportData

    @property
    def constellation(self) -> tuple[str, ...]:
        return self.support.constellation

    @property
    def faults(self) -> araim.FaultModel:
        return self.support.faults

    def levels(
        self, geometry: araim.Geometry, errors: araim.ErrorModel, **options: Any
    ) -> araim.Levels:
        """The levels under these settings. `options` are those of `araim.protection_levels`."""
        rules = self.settings.limits, self.settings.method
        try:
            return araim.protection_levels(geometry, errors, self.faults, *rules, **options)
        except TooManyModesError:
            used = self.support.priors.values()
            if "measured" not in {each.source(name) for each in used for name in _MEASURABLE}:
                raise
        # It is the data that ask for so many, not a mistake of the user's: nothing is protected.
        unmonitored = araim.FaultModel.from_modes([], p_not_monitored=1.0)
        return araim.protection_levels(geometry, errors, unmonitored, *rules, **options)

    def errors(
        self,
        geometry: araim.Geometry,
        airborne_scale: ArrayLike = 1.0,
        local_m2: ArrayLike | None = None,
    ) -> araim.ErrorModel:
        """`local_m2`, if given, is the whole variance of the errors that arise near the user."""
        scale = self.settings.airborne_scale * np.asarray(airborne_scale, dtype=float)
        return self.support.errors(geometry, self.settings.airborne_model, scale, local_m2=local_m2)

    def local_m2(self, geometry: araim.Geometry) -> Floats:
        return self.support.local_m2(
            geometry, self.settings.airborne_model, self.settings.airborne_scale
        )

    def warnings(self) -> list[str]:
        return self.support.cautions(self.settings.limits)

    def assumptions(self) -> list[str]:
        """Lines that name the priors and the budget, for the terminal."""
        first, *others = self.support.assumptions(self.settings.limits)
        return [first, *(f"  {line}" for line in others)]

    def record(self) -> dict[str, Any]:
        """The settings with the values in use, for JSON. `p_sat` is the largest of them."""
        support, operation = self.support, self.settings.limits
        in_use = {
            label: asdict(used.prior)
            | {f"{name}_source": used.source(name) for name in _MEASURABLE}
            for label, used in support.priors.items()
        }
        p_const = {key: support.p_const_of(label) for key, label in P_CONST_KEYS.items()}
        return {
            **asdict(self.settings),
            "bound": support.bound,
            "b_nom_m": support.b_nom_m,
            "p_sat": max(support.p_sat.values()),
            **p_const,
            "fault_duration_h": min(prior["sat_duration_h"] for prior in in_use.values()),
            "p_thres": operation.budget.p_thres,
            "budget": operation.budget_name,
            "priors_in_use": in_use,
        }


def assign_bounds(
    table: OverboundTable,
    prns: Sequence[str],
    satellites: Sequence[str | None],
    settings: IntegritySettings,
    signals: Sequence[str] | None = None,
    mask_deg: float = 5.0,
) -> SatelliteModels:
    """Give each satellite its vehicle's row, or else the fallback. `signals` are their pairs."""
    constellation = [CONSTELLATIONS[prn[0]] for prn in prns]
    support = settings.support(table, satellites, constellation, prns, signals, mask_deg)
    return SatelliteModels(settings, tuple(prns), support)
