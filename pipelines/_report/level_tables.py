"""The report's tables of protection levels, and of the priors behind them."""

from collections.abc import Mapping
from typing import Any

from pipelines._figures.folded_cdf import CONSTELLATION_NAMES
from pipelines._figures.style import BOUND_NAMES
from pipelines._report.table import Table
from pipelines._report.wording import metres, percent, scientific
from pipelines._results.levels import Comparison, systems_name


def _outcomes(comparison: Comparison, first: list[str], rows: list[tuple[list[str], Any]]) -> Table:
    headings = [
        *(*first, "Median VPL", "Median HPL"),
        f"{comparison.criterion} ≤ {comparison.limit_m:g} m",
        f"All limits of {comparison.first.attrs['operation']}",
    ]
    cells = [
        [
            *names,
            *(metres(row[name]) for name in ("median_vpl_m", "median_hpl_m")),
            *(percent(row[name]) for name in ("available_percent", "all_limits_percent")),
        ]
        for names, row in rows
    ]
    return Table(headings, cells, text_columns=len(first))


def levels(comparison: Comparison) -> Table:
    rows = [
        ([systems_name(systems), BOUND_NAMES[bound]], comparison.outcome(systems, bound))
        for systems, bound in comparison.studies
    ]
    return _outcomes(comparison, ["Satellites", "Bound"], rows)


def steps(comparison: Comparison) -> Table:
    rows = [([name], comparison.leading(summary)) for name, summary in comparison.steps.items()]
    return _outcomes(comparison, ["Step"], rows)


def priors(level_settings: Mapping[str, Any]) -> Table:
    in_use = level_settings["priors_in_use"]
    rows = [
        [
            *(CONSTELLATION_NAMES[label], prior["p_sat_source"], prior["p_const_source"]),
            *(scientific(prior[name]) for name in ("p_sat", "p_const")),
            *(f"{prior[name]:g}" for name in ("sat_duration_h", "const_duration_h")),
        ]
        for label, prior in in_use.items()
    ]
    headings = [
        "Satellites",
        "Pₛₐₜ is",
        "The wide prior is",
        "Pₛₐₜ",
        "Constellation-wide",
        "Hours a fault lasts",
        "A wide one",
    ]
    return Table(headings, rows, text_columns=3)


def criteria(comparison: Comparison) -> Table:
    requirements = comparison.first["requirement"].to_series()
    columns = ("available_percent", "coverage_75", "coverage_95", "coverage_99_5")
    rows = [
        [
            *(systems_name(row["systems"]), requirements[row["criterion"]]),
            BOUND_NAMES[row["bound"]],
            *(percent(row[column]) for column in columns),
        ]
        for systems in comparison.systems
        for criterion in requirements.index
        for row in comparison.summary.to_dict("records")
        if (row["systems"], row["criterion"]) == (systems, criterion)
    ]
    coverages = (f"Coverage at {target}\u00a0%" for target in (75, 95, 99.5))
    return Table(["Satellites", "Requirement", "Bound", "Met", *coverages], rows, text_columns=3)
