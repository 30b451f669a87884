"""Fault priors by constellation: the assumed ones, and what a table's own data add to them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from araim._models.checks import within
from araim._models.labels import letter_of
from overbound import SatelliteBounds
from overbound._tables import CONSTELLATION_NAMES

ByConstellation = float | Mapping[str, float] | None


@dataclass(frozen=True)
class Prior:
    """The probabilities that a satellite, or its whole constellation, is faulty at an instant.

    The durations are the means of those two kinds of fault. `remark` says where a prior that is
    not its set's own comes from. `p_const` is None for a constellation that we do not know.
    """

    p_sat: float
    p_const: float | None
    sat_duration_h: float = 1.0
    const_duration_h: float = 1.0
    remark: str = ""


# The defaults of Stanford's MAAST for ARAIM 2, which it bases on a June 2024 draft for ICAO.
_STANDARD = {
    "GPS": Prior(1e-5, 1e-8),
    "GAL": Prior(3e-5, 2e-4, 1.5, 2.0),
    "BDS": Prior(1e-5, 1e-4, remark="MAAST's placeholders, as no commitment is known"),
    "GLO": Prior(1.02e-4, 1e-4, 3.0, 10.0),
}
PRIORS = {
    "paper": _STANDARD | {"GAL": Prior(1e-5, 1e-4)},  # The paper has GPS and Galileo alone.
    "standard": _STANDARD,
}
UNKNOWN_CONSTELLATION = Prior(1e-5, None)
_LIMITS = {
    "p_sat": (0.0, 1.0),
    "p_const": (0.0, 1.0),
    "sat_duration_h": (1e-3, 1e6),
    "const_duration_h": (1e-3, 1e6),
}


@dataclass(frozen=True)
class Shares:
    """Shares of a constellation's healthy time that are not under its bounds.

    They are `complete` if every row records them. `wide` is the share of the constellation's time
    with more faults at once than chance explains.
    """

    faults: float
    excluded: float
    unchecked: float | None
    complete: bool
    wide: float

    @property
    def cut(self) -> float:
        return min(self.faults + self.excluded, 1.0)


@dataclass(frozen=True)
class UsedPrior:
    """A constellation's prior as the levels take it. `shares` is None if the table lacks them."""

    prior: Prior
    assumed: Prior
    shares: Shares | None
    given: frozenset[str]

    def source(self, name: str) -> str:
        """Whether "p_sat" or "p_const" is "given", "measured" or "assumed"."""
        if name in self.given:
            return "given"
        return "assumed" if getattr(self.prior, name) == getattr(self.assumed, name) else "measured"


def standard_label(label: str) -> str:
    """The label of a constellation however it is spelt: "GAL" for "E" or "Galileo"."""
    return next((own for own in CONSTELLATION_NAMES if letter_of(own) == letter_of(label)), label)


def checked_choice(name: str, given: ByConstellation, limits_of: str) -> ByConstellation:
    """A user's number, or numbers by standard label, if they are possible."""
    limits = _LIMITS[limits_of]
    if not isinstance(given, Mapping):
        return None if given is None else float(within(name, given, *limits))
    values = {
        standard_label(key): float(within(f"{name}[{key}]", value, *limits))
        for key, value in given.items()
    }
    if len(values) < len(given):
        raise ValueError(f"{name} has two values for one constellation; keep one")
    return values


def measured_shares(rows: Iterable[SatelliteBounds]) -> Shares | None:
    """The largest that any of the rows records, since a table may be joined from several fits."""
    rows = list(rows)
    known = [
        row for row in rows if {row.fault_share, row.excluded_share, row.wide_fault_share} != {None}
    ]
    if not known:
        return None
    unchecked = [row.unchecked_share for row in known if row.unchecked_share is not None]
    return Shares(
        max(row.fault_share or 0.0 for row in known),
        max(row.excluded_share or 0.0 for row in known),
        max(unchecked, default=None),
        complete=all(row.fault_share is not None for row in rows),
        wide=max(row.wide_fault_share or 0.0 for row in known),
    )


def used_prior(
    label: str, assumed: Prior, shares: Shares | None, choices: Mapping[str, ByConstellation]
) -> UsedPrior:
    """What left the bounds raises the priors. A user's `choices`, by field of `Prior`, win."""
    own = {
        name: choice.get(label) if isinstance(choice, Mapping) else choice
        for name, choice in choices.items()
    }
    given = {name: value for name, value in own.items() if value is not None}
    raised = {"p_sat": max(assumed.p_sat, shares.cut if shares else 0.0)}
    if shares and assumed.p_const is not None:
        raised["p_const"] = max(assumed.p_const, shares.wide)
    prior = replace(assumed, **(raised | given))  # type: ignore[arg-type]
    return UsedPrior(prior, assumed, shares, frozenset(given))


def prior_choices(
    p_sat: ByConstellation,
    p_const: ByConstellation,
    fault_duration_h: ByConstellation,
    const_duration_h: ByConstellation,
) -> dict[str, ByConstellation]:
    """A user's priors, checked, by field of `Prior`."""
    either = checked_choice("fault_duration_h", fault_duration_h, "sat_duration_h")
    wide = checked_choice("const_duration_h", const_duration_h, "const_duration_h")
    if isinstance(wide, Mapping) and either is not None:
        shared = either if isinstance(either, Mapping) else dict.fromkeys(PRIORS["paper"], either)
        wide = {**shared, **wide}
    return {
        "p_sat": checked_choice("p_sat", p_sat, "p_sat"),
        "p_const": checked_choice("p_const", p_const, "p_const"),
        "sat_duration_h": either,
        "const_duration_h": either if wide is None else wide,
    }
