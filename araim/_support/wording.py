"""How support data put their assumptions and cautions into words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from araim._models.operations import Operation
from araim._support.fallback import Fallback
from araim._support.priors import ByConstellation, UsedPrior
from overbound._tables import CONSTELLATION_NAMES

_MOST_NAMES = 6
ROWS_GO_BY_VEHICLE = (
    "the table has rows named for a PRN or a constellation, but satellites take their vehicle's; "
    "--rows G01=G01 gives one another row"
)


def name_of(label: str) -> str:
    return CONSTELLATION_NAMES.get(label, label or "other satellites")


def probability(value: float | None) -> str:
    """Three digits at most: 1e-5, 1.85e-4."""
    if not value:
        return "unknown" if value is None else "0"
    digits, power = f"{value:.2e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(power)}"


def satellite(name: str | None, prn: str | None) -> str:
    return f"{prn} ({name or 'vehicle unknown'})" if prn else name or "an unnamed satellite"


def prior_line(label: str, used: UsedPrior, pairs: Sequence[str], with_durations: bool) -> str:
    prior, shares = used.prior, used.shares
    signals = f" on {' and '.join(pairs)}" if pairs else ""
    line = (
        f"{name_of(label)}{signals}: P_sat {probability(prior.p_sat)} "
        f"({used.source('p_sat')}), P_const {probability(prior.p_const)}"
    )
    if (source := used.source("p_const")) != "assumed":
        line += f" ({source})"
    if with_durations:
        line += f", lasting {prior.sat_duration_h:g} h and {prior.const_duration_h:g} h"
    if shares is not None:
        line += (
            f"; share of time cut from the fit {probability(shares.cut)}, "
            f"unchecked {probability(shares.unchecked)}"
        )
    return line


def prior_cautions(priors: Mapping[str, UsedPrior], measurable: bool) -> Iterator[str]:
    for label, used in priors.items():
        yield from _measured_cautions(name_of(label), used)
        if used.prior.remark and not {"p_sat", "p_const"} <= used.given:
            yield f"the priors of {name_of(label)} are {used.prior.remark}"
    unknown = [
        name_of(label)
        for label, used in priors.items()
        if not (used.shares and used.shares.complete)
    ]
    if unknown and measurable:
        yield (
            f"measured P_sat unknown for {', '.join(unknown)}: the table does not record how much "
            "was cut from its fit as faults"
        )


def _measured_cautions(name: str, used: UsedPrior) -> Iterator[str]:
    if (shares := used.shares) is None:
        return
    cut = "was cut from the fit as faults"
    if shares.excluded:
        cut += f" or by exclusions ({probability(shares.excluded)})"
    for key, share, what in (
        ("p_sat", shares.cut, cut),
        ("p_const", shares.wide, "had faults on several satellites at once"),
    ):
        is_given = key in used.given
        expected = getattr(used.prior if is_given else used.assumed, key)
        if expected is None or share <= expected:
            continue
        symbol, seen = key.capitalize(), f"{probability(share)} of its time {what}"
        if is_given:
            yield (
                f"the data contradict the {symbol} of {probability(expected)} given for {name}: "
                f"{seen}, so these levels may be too small"
            )
        else:
            yield f"{symbol} of {name} is raised from the assumed {probability(expected)}: {seen}"


def idle_choices(
    choices: Mapping[str, ByConstellation],
    signals: Mapping[str, str],
    priors: Mapping[str, UsedPrior],
    operation: Operation,
) -> Iterator[str]:
    """Choices of the user's that cannot change these levels."""
    by_label = [*choices.values(), signals]
    named = [label for each in by_label if isinstance(each, Mapping) for label in each]
    if absent := [name_of(label) for label in dict.fromkeys(named) if label not in priors]:
        yield f"what is set for {', '.join(absent)} has no effect: there is no such satellite here"
    durations_given = choices["const_duration_h"] is not None  # Either setting fills it.
    if durations_given and not operation.exposure_h:
        yield "fault durations have no effect under a budget without an exposure time"


def fallback_caution(label: str, lacking: Sequence[str], fallback: Fallback) -> str:
    others = f" and {len(lacking) - _MOST_NAMES} more" if len(lacking) > _MOST_NAMES else ""
    why = (
        f"a placeholder, as no bound of {name_of(label)} is published"
        if fallback.is_placeholder
        else f"the widest known for {name_of(label)}"
    )
    return (
        f"the table has no row for {', '.join(lacking[:_MOST_NAMES])}{others}: using a Gaussian of "
        f"{fallback.bound.shape.std():.3f} m, {why}"
    )


def mask_cautions(provenance: Mapping[str, Any], mask_deg: float) -> Iterator[str]:
    """Low users see more of the along- and cross-track errors."""
    projection = provenance.get("projection")
    fitted_deg = projection.get("mask_deg") if isinstance(projection, Mapping) else None
    if isinstance(fitted_deg, int | float) and fitted_deg > mask_deg:
        yield (
            f"the table was fitted above a mask of {fitted_deg:g} degrees, so its bounds may be "
            f"too small for satellites down to {mask_deg:g}"
        )
