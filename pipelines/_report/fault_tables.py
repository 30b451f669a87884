"""The report's tables of events, and of what could not be checked."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipelines._basics.names import CONSTELLATIONS
from pipelines._figures.folded_cdf import CONSTELLATION_NAMES
from pipelines._report.table import MOST_ROWS, Table
from pipelines._report.wording import fixed, scientific
from pipelines._samples.summary import Summary
from sisre._events import UNRECORDED_REASONS, FaultRate

_PLACE = ("Vehicle", "PRN", "Start (GPS time)")


def rates(by_constellation: Mapping[str, FaultRate]) -> Table:
    rows = [
        [
            CONSTELLATION_NAMES[label],
            *(f"{rate.events:,}", f"{rate.unconfirmed_events:,}"),
            *(fixed(rate.satellite_hours, 0), fixed(rate.no_truth_hours, 0)),
            *map(scientific, (rate.rate_per_hour, rate.rate_upper_per_hour)),
            *map(scientific, (rate.p_sat, rate.p_sat_upper)),
        ]
        for label, rate in by_constellation.items()
    ]
    headings = [
        *("Satellites", "Faults", "Unconfirmed", "Satellite-hours checked", "Without truth"),
        *("Rate per hour", "at most", "Pₛₐₜ", "at most"),
    ]
    return Table(headings, rows)


def events(summary: Summary, kind: str) -> Table:
    """Those of one kind that the user did not exclude, the largest first."""
    found = summary.events[(summary.events["kind"] == kind) & ~summary.events["excluded"]]
    return peaks(found)


def peaks(found: pd.DataFrame) -> Table:
    rows = (
        [
            [
                *_place(row),
                _joined(f"{row['verdict'].capitalize()}: {row['evidence']}", row["notices"]),
                *(fixed(row["duration_s"] / 60, 0), fixed(row["peak_m"], 1)),
            ]
            for row in found.nlargest(MOST_ROWS, "peak_m").to_dict("records")
        ]
        if len(found)
        else []
    )
    headings = [*_PLACE, "Second opinion, and notices", "Minutes", "Peak (m)"]
    return Table(headings, rows, 4, len(found))


def unchecked(summary: Summary) -> Table:
    """Spans of healthy satellites first, and among them the longest."""
    spans = summary.unchecked.assign(
        unrecorded=summary.unchecked["reason"].isin(UNRECORDED_REASONS)
    )
    spans = spans.sort_values(["unrecorded", "duration_s"], ascending=[True, False])
    rows = [
        [
            *_place(row),
            _joined(row["reason"].replace("_", " ").capitalize(), row["evidence"], row["notices"]),
            fixed(row["duration_s"] / 60, 0),
        ]
        for row in spans[:MOST_ROWS].to_dict("records")
    ]
    return Table([*_PLACE, "Why, and notices", "Minutes"], rows, 4, len(spans))


def unchecked_hours(summary: Summary) -> float:
    """Of satellites that were healthy."""
    spans = summary.unchecked
    healthy = ~spans["reason"].isin(UNRECORDED_REASONS) & (spans["prn"] != "")
    return float(spans.loc[healthy, "duration_s"].sum()) / 3600


def jumps(summary: Summary) -> Table:
    ranked = sorted(summary.datum_jumps, key=lambda jump: (jump.between_days, -abs(jump.jump_m)))
    rows = [
        [
            *(CONSTELLATION_NAMES[CONSTELLATIONS[jump.system[0]]], _minute(jump.time)),
            "where two days' products join" if jump.between_days else "within a day",
            *(fixed(jump.jump_m, 1), fixed(jump.other_jump_m, 1)),
        ]
        for jump in ranked[:MOST_ROWS]
    ]
    headings = ["Satellites", "GPS time", "Where", "Jump (m)", "The others' (m)"]
    return Table(headings, rows, 3, len(ranked))


def _place(row: Mapping[Any, Any]) -> list[str]:
    return [row["satellite"], row["prn"], _minute(row["start"])]


def _joined(*sentences: str) -> str:
    return ". ".join(filter(None, sentences))


def _minute(time: np.datetime64 | pd.Timestamp) -> str:
    return f"{pd.Timestamp(time):%Y-%m-%d %H:%M}"
