"""The report's tables of the data, the bounds and the settings."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import PurePath
from typing import Any

import numpy as np

from overbound import OverboundTable, SatelliteBounds, read_table
from overbound._tables import constellation_of
from pipelines._figures.days import status_name
from pipelines._figures.folded_cdf import CONSTELLATION_NAMES
from pipelines._report.table import MOST_ROWS, Table
from pipelines._report.wording import fixed, spans
from pipelines._samples.summary import Summary
from sisre import Status

_STATUS_MEANINGS = {
    Status.NOMINAL: "Healthy, and within the fault threshold",
    Status.FAULT: "Healthy, yet past the threshold for the worst user",
    Status.UNHEALTHY: "The broadcast record said not to use the satellite",
    Status.EXPIRED: "The record was outside its time of validity or, by the schedule, off the air",
    Status.NO_RECORD: "The files hold no record sent by then",
    Status.NO_TRUTH: "The precise product has no orbit or no clock",
    Status.SUSPECT_RECORD: "The record looks like an error of the file",
    Status.SPARSE_RECORDS: "Too few Galileo records to tell which one a user held",
    Status.NO_ANTENNA: "The antenna file has no vehicle for this PRN",
    Status.NO_DATUM: "Too few satellites to align the clocks",
    Status.EXCLUDED: "Left out by the settings; by default, Galileo's two eccentric orbits",
    Status.UNCONFIRMED_FAULT: "Past the threshold, on a record that the files cannot vouch for",
    Status.NO_BIAS: "A delay that the pair of signals needs is unknown",
    Status.NO_SIGNAL: "The vehicle does not send the pair of signals",
    Status.CONTRADICTED: "Another precise product shows the error to be the product's",
}


def statuses(summary: Summary) -> Table:
    counts = summary.status_counts
    rows = [
        [status_name(status), meaning, *(f"{n:,}" for n in counts[status.label])]
        for status, meaning in _STATUS_MEANINGS.items()
        if counts[status.label].any()
    ]
    names = [CONSTELLATION_NAMES[label] for label in counts.index]
    return Table(["Status", "Meaning", *names], rows, text_columns=2)


def left_out(provenance: Mapping[str, Any]) -> Table:
    """All that a table's provenance gives as unused. Files go by name, without their folders."""
    exclusions = provenance["projection"]["exclusions"] or {"spans": []}
    days, files = defaultdict(list), defaultdict(list)
    for day, reason in provenance["skipped_days"].items():
        days[reason].append(date.fromisoformat(day))
    for path, reason in provenance["skipped_files"].items():
        files[reason].append(PurePath(path).name)
    rows = [
        *(["Vehicle", why, name, "1"] for name, why in provenance["left_out"].items()),
        *(
            ["Span", f"excluded by the user: {span['reason']}", _span(span), "1"]
            for span in exclusions["spans"]
        ),
        *(["Days", why, _some(spans(found)), f"{len(found):,}"] for why, found in days.items()),
        *(["Files", why, _some(names), f"{len(names):,}"] for why, names in files.items()),
        *(["Records", why, "", f"{n:,}"] for why, n in provenance["skipped_records"].items()),
    ]
    return Table(["What", "Why", "Which", "How many"], rows[:MOST_ROWS], 3, len(rows))


def findings(provenance: Mapping[str, Any]) -> Table:
    """What reading the files turned up."""
    rows = [
        *(
            ["Days", f"{_some(spans(map(date.fromisoformat, days)))}: {text}"]
            for text, days in provenance["warnings"].items()
        ),
        *(["Suspect record", text] for text in provenance["suspect_records"]),
        *(["Damaged record", text] for text in provenance["damaged_records"]),
    ]
    return Table(["Concerning", "Finding"], rows[:MOST_ROWS], 2, len(rows))


def vehicles(summary: Summary) -> Table:
    rows = [
        [
            *(row["satellite"], row["block"], row["prns"], f"{row['days']:,}"),
            f"{row['samples']:,}",
            *(fixed(row[name], 2) for name in ("rms_m", "mean_m", "largest_m")),
        ]
        for row in summary.satellites.to_dict("records")
    ]
    headings = ["Vehicle", "Block", "PRN", "Days", "Epochs", "RMS (m)", "Mean (m)", "Worst (m)"]
    return Table(headings, rows, text_columns=3)


def overbounds(table: OverboundTable) -> Table:
    published, borrowed = read_table("published"), table.provenance["borrowed"]

    def cells(row: SatelliteBounds) -> list[str]:
        other = published.get(row.satellite)
        pgo = (row.sigma1_m, row.sigma2_m, row.p1, row.x_rp_m)
        return [
            row.satellite + (f" (as {row.basis})" if row.satellite in borrowed else ""),
            row.type or "",
            *(fixed(value, 1) for value in (row.mean_cm, row.std_cm)),
            *(fixed(value, 3) for value in (row.bias_m, row.gaussian_sigma_m)),
            *(fixed(None if row.sigma1_m == row.sigma2_m else value, 3) for value in pgo),
            *(fixed(row.asymmetry, 2), fixed(row.independent_samples, 0)),
            fixed(other.gaussian_sigma_m if other else None, 3),
        ]

    headings = [
        *("Vehicle", "Type", "Mean (cm)", "Std (cm)", "Bias (m)", "Gaussian σ (m)"),
        *("PGO σ₁ (m)", "PGO σ₂ (m)", "PGO p₁", "PGO xᵣₚ (m)"),
        *("Asym\u00admetry", "Independent samples", "Published σ (m)"),
    ]
    return Table(headings, [cells(row) for row in table.values()], text_columns=2)


def published_ratios(table: OverboundTable) -> dict[str | None, float]:
    """By constellation, the median of the published Gaussian sigma over this table's."""
    ratios = defaultdict(list)
    for name, other in read_table("published").items():
        if (row := table.get(name)) and row.gaussian_sigma_m and other.gaussian_sigma_m:
            ratios[constellation_of(name)].append(other.gaussian_sigma_m / row.gaussian_sigma_m)
    return {label: float(np.median(values)) for label, values in ratios.items()}


def settings(groups: Iterable[tuple[str, Mapping[str, Any]]]) -> Table:
    rows = [
        [group if place == 0 else "", name, _setting(value)]
        for group, values in groups
        for place, (name, value) in enumerate(values.items())
    ]
    return Table(["Step", "Setting", "Value"], rows, text_columns=3)


def _setting(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_setting(each)}" for name, each in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(_setting, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _span(span: Mapping[str, Any]) -> str:
    return f"{span['satellite']}, {span['start']} to {span['end']}"


def _some(items: Sequence[str], most: int = 12) -> str:
    more = f", and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
