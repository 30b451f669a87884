"""A store's summary as plain text."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pipelines._basics.messages import MOST_LISTED, count
from pipelines._basics.names import CONSTELLATIONS
from pipelines._samples.event_tables import NO_DAY
from pipelines._samples.summary import Summary
from sisre import Status
from sisre._events import NO_EPOCH, SUPERSEDED, UNRECORDED_REASONS, DatumJump, FaultRate
from sisre._services import LNAV

_EVENT_TITLES = {
    "fault": "Fault events",
    "unconfirmed": (
        "Large errors on sparse or suspect records, counted in the upper limits only "
        "(unconfirmed events)"
    ),
    "file_error": "Errors of the files, contradicted by another file and not counted",
}
_MOST_OF_ONE_CAUSE = 3
_NAMES_A_LINE = 6


def summary_text(summary: Summary, simulated: bool) -> str:
    first, last = summary.days["day"].iloc[[0, -1]]
    label = "SIMULATED errors" if simulated else "Errors"
    lines = [f"{label} of {count(summary.days['day'].nunique(), 'day')}, {first} to {last}"]
    for system, name in CONSTELLATIONS.items():
        if name in summary.status_counts.index:
            lines += ["", *_constellation(summary, system, name)]
    events = summary.events.sort_values("peak_m", ascending=False, kind="stable")
    for kind, title in _EVENT_TITLES.items():
        own = events[events["kind"] == kind]
        if len(own) or kind == "fault":
            lines += _listed(title, [_event(event) for event in own.itertuples()])
    lines += [*_largest(summary.largest), *_unchecked(summary.unchecked)]
    jumps = sorted(summary.datum_jumps, key=lambda jump: -abs(jump.jump_m))
    lines += _listed("Jumps in the clock datum", [_jump(jump) for jump in jumps])
    return "\n".join(lines)


def _constellation(summary: Summary, system: str, name: str) -> Iterator[str]:
    vehicles = int((summary.satellites["constellation"] == name).sum())
    counts = summary.status_counts.loc[name].to_dict()
    if vehicles:
        yield f"{name}: {count(vehicles, 'vehicle')}, SISRE {summary.rms_m[name]:.3f} m RMS"
    else:
        yield f"{name}: no nominal sample"
    yield "  satellite-epochs: " + ", ".join(f"{n:,} {label}" for label, n in counts.items() if n)
    rate = summary.faults.rate(system)
    if rate.satellite_hours:
        yield _rate(rate)
    spans = summary.unchecked[summary.unchecked["constellation"] == name]
    unrecorded = spans["reason"].isin(UNRECORDED_REASONS)
    parts = [
        f"{_hours(own)} {words}"
        for own, words in (
            (spans[~unrecorded], "while healthy"),
            (spans[unrecorded & (spans["prn"] != "")], "without a current record"),
        )
        if len(own)
    ]
    if parts:
        yield f"  not checked: {', and '.join(parts)}"
    # With scheduled times, a turn that lacks its record is expired instead of superseded.
    lost_turn = (spans["reason"] == Status.EXPIRED.label) & (spans["duration_s"] <= LNAV.update_s)
    if len(edges := _at_midnight(spans[(spans["reason"] == SUPERSEDED) | lost_turn])):
        yield (
            f"    {_hours(edges)} adjoin a midnight: "
            "give the navigation files of the days before and after"
        )


def _at_midnight(spans: pd.DataFrame) -> pd.DataFrame:
    if spans.empty:
        return spans
    start, end = (spans[name] == spans[name].dt.floor("D") for name in ("start", "end"))
    return pd.DataFrame(spans[start | end])


def _hours(spans: pd.DataFrame) -> str:
    vehicles = count(spans["satellite"].nunique(), "vehicle")
    return f"{spans['duration_s'].sum() / 3600:,.1f} h of {vehicles}"


def _rate(rate: FaultRate) -> str:
    return (
        f"  {count(rate.events, 'fault')} in {rate.satellite_hours:,.0f} satellite-hours: "
        f"rate {rate.rate_per_hour:.2g}/h, P_sat {rate.p_sat:.2g}; at {rate.confidence:.0%} "
        f"confidence at most {rate.rate_upper_per_hour:.2g}/h and {rate.p_sat_upper:.2g}"
    )


def _listed(title: str, lines: list[str]) -> list[str]:
    if not lines:
        return ["", f"{title}: none"]
    some = f", of which the {MOST_LISTED} largest" if len(lines) > MOST_LISTED else ""
    return ["", f"{title}: {len(lines):,}{some}", *(f"  {line}" for line in lines[:MOST_LISTED])]


def _name(row: Any) -> str:
    return f"{row.satellite} ({row.prn})" if row.prn else str(row.satellite)


def _place(row: Any) -> str:
    minutes = row.duration_s / 60
    length = f"{minutes:,.0f} min" if minutes < 2 * 1440 else f"{minutes / 1440:,.1f} days"
    return f"{_name(row)} from {row.start:%Y-%m-%dT%H:%M} for {length}"


def _notices(row: Any) -> str:
    return f"\n    {row.notices}" if row.notices else ""


def _event(event: Any) -> str:
    excluded = ", excluded by the user" if getattr(event, "excluded", False) else ""
    return (
        f"{_place(event)}, peak {event.peak_m:,.1f} m{excluded}\n"
        f"    {event.verdict}: {event.evidence}{_notices(event)}"
    )


def _largest(largest: pd.DataFrame) -> list[str]:
    """Said only where another product had something to say."""
    verdicts = largest["verdict"].value_counts()
    contradicted = largest[largest["verdict"] == "contradicted"].sort_values("peak_m")[::-1]
    lines = []
    if confirmed := verdicts.get("confirmed", 0):
        vehicles = count(len(largest) - len(contradicted), "vehicle")
        lines += [
            "",
            f"A second product bears out the largest nominal error of {confirmed} of {vehicles}.",
        ]
    if len(contradicted):
        title = "Nominal errors that are the precise product's own, left out"
        lines += _listed(title, [_event(row) for row in contradicted.itertuples()])
    return lines


def _unchecked(spans: pd.DataFrame) -> list[str]:
    """The longest spans. Those of one vehicle without a record are only counted, above."""
    spans = spans.sort_values("duration_s", ascending=False, kind="stable")
    whole = spans["reason"].isin([NO_DAY, NO_EPOCH]) | (spans["prn"] == "")
    lines = []
    if len(healthy := spans[~whole & ~spans["reason"].isin(UNRECORDED_REASONS)]):
        lines += _vehicles(healthy)
    if whole.any():
        absent = _first_of_each(spans[whole], ["satellite", "reason"])
        lines += ["", f"Spans that the files do not cover: {whole.sum():,}"]
        lines += map(_span, absent.itertuples())
    return lines


def _vehicles(spans: pd.DataFrame) -> list[str]:
    """A few spans for each cause, first those that a notice speaks of; then the others' names."""
    spans = spans.sort_values("notices", key=lambda notices: notices == "", kind="stable")
    first = _first_of_each(spans, ["satellite"])
    place = first.groupby(["constellation", "reason"]).cumcount().where(first["notices"] == "", -1)
    shown = place[place < _MOST_OF_ONE_CAUSE].nsmallest(MOST_LISTED).index
    rest = list(map(_name, first.drop(shown).sort_values("prn").itertuples()))
    return [
        "",
        f"Vehicles that were healthy but not checked: {len(first):,}",
        *map(_span, first[first.index.isin(shown)].itertuples()),
        *(
            f"  {'   ' if start else 'and'} {', '.join(rest[start : start + _NAMES_A_LINE])}"
            for start in range(0, len(rest), _NAMES_A_LINE)
        ),
    ]


def _first_of_each(spans: pd.DataFrame, alike: list[str]) -> pd.DataFrame:
    """With the number of `others` that it stands for."""
    others = spans.groupby(alike)["start"].transform("size") - 1
    return spans.assign(others=others).drop_duplicates(alike)


def _span(span: Any) -> str:
    evidence = f" ({span.evidence})" if span.evidence else ""
    more = f", and {count(span.others, 'more span')}" if span.others else ""
    return f"  {_place(span)}: {span.reason}{evidence}{more}{_notices(span)}"


def _jump(jump: DatumJump) -> str:
    other = "" if np.isnan(jump.other_jump_m) else f", the other's by {jump.other_jump_m:+.1f} m"
    where = ", where two days' products join" if jump.between_days else ""
    return (
        f"{CONSTELLATIONS[jump.system[0]]} at {np.datetime_as_string(jump.time, 'm')} "
        f"by {jump.jump_m:+.1f} m in {jump.duration_s / 60:.0f} min{other}{where}"
    )
