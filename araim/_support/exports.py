"""Support data as other ARAIM programs take them: URA, URE, b_nom and the fault priors."""

import math
from dataclasses import astuple, dataclass, fields
from decimal import ROUND_CEILING

from araim._support.standard import STANDARD_TABLE
from araim._support.support_data import SupportData
from overbound import SatelliteBounds
from overbound._tables import CONSTELLATION_NAMES, caution_topics, significant
from overbound._text import format_csv

_DIGITS = 4
_UNKNOWN = "unknown"
_MAAST_SUFFIXES = {"GPS": "gps", "GAL": "gal", "BDS": "bdu", "GLO": "glo"}


@dataclass(frozen=True)
class _Entry:
    """One satellite's line."""

    satellite: str
    constellation: str | None
    ura_m: float
    ure_m: float
    b_nom_m: float
    p_sat: float
    p_const: float | None
    excess_mass: float
    origin: str | None
    sat_duration_h: float
    const_duration_h: float
    priors: str
    p_sat_source: str
    fault_share: float | str
    excluded_share: float | str
    unchecked_share: float | str
    signals: str | None
    cautions: str
    p_const_source: str
    wide_fault_share: float | str


def _rounded_up(value: float) -> float:
    return significant(value, _DIGITS, ROUND_CEILING) if value else 0.0


def _rms_about_zero_m(row: SatelliteBounds, ure_m: float) -> float:
    """These formats have no bias for accuracy, so their URE must hold it."""
    if row.std_cm:
        rms_m = math.hypot(row.std_cm, row.mean_cm or 0) / 100
        return math.hypot(max(ure_m, rms_m), row.clock_offset_m)
    return math.hypot(ure_m, row.bias_m if row.ure_m else 0, row.clock_offset_m)


def _entries(support: SupportData) -> list[_Entry]:
    entries = []
    for index, row in enumerate(support.rows):
        assert row is not None  # Exports list the table's own rows.
        label, bound = support.constellation[index], support.bounds[index]
        used = support.priors[label]
        shares = (row.fault_share, row.excluded_share, row.unchecked_share, row.wide_fault_share)
        faults, excluded, unchecked, wide = (
            _UNKNOWN if share is None else share for share in shares
        )
        entries.append(
            _Entry(
                satellite=row.satellite,
                constellation=label if label in CONSTELLATION_NAMES else None,
                ura_m=_rounded_up(bound.shape.std()),
                ure_m=_rounded_up(_rms_about_zero_m(row, float(support.ure_m[index]))),
                b_nom_m=_rounded_up(bound.bias_m + support.b_nom_m),
                p_sat=used.prior.p_sat,
                p_const=used.prior.p_const,
                excess_mass=bound.excess_mass,
                origin=row.origin,
                sat_duration_h=used.prior.sat_duration_h,
                const_duration_h=used.prior.const_duration_h,
                priors=support.priors_name,
                p_sat_source=used.source("p_sat"),
                p_const_source=used.source("p_const"),
                wide_fault_share=wide,
                fault_share=faults,
                excluded_share=excluded,
                unchecked_share=unchecked,
                signals=row.signals,
                cautions=""
                if row in STANDARD_TABLE.values()
                else "; ".join(caution_topics(row, support.bound)),
            )
        )
    return entries


def support_csv(support: SupportData, _cautions: list[str]) -> str:
    """A row for each satellite, with the topics of its own cautions."""
    return format_csv([field.name for field in fields(_Entry)], map(astuple, _entries(support)))


def _maast_lines(suffix: str, members: list[_Entry]) -> list[str]:
    first = members[0]
    values = {
        "ura": max(member.ura_m for member in members),
        "ure": max(member.ure_m for member in members),
        "bias": max(member.b_nom_m for member in members),
        # MAAST multiplies a rate by a mean duration, and reads no probability.
        "rsat": first.p_sat / first.sat_duration_h,
        "rconst": (first.p_const or 0.0) / first.const_duration_h,
        "mfd_sat": first.sat_duration_h,
        "mfd_const": first.const_duration_h,
    }
    lines = [
        "",
        f"% P_sat {first.p_sat:g} ({first.p_sat_source}), "
        f"P_const {first.p_const:g} ({first.p_const_source}).",
        f"% Signals: {' and '.join(dict.fromkeys(m.signals or _UNKNOWN for m in members))}.",
        f"% Shares of time: faults {first.fault_share}, excluded {first.excluded_share}, "
        f"unchecked {first.unchecked_share}, several faults at once {first.wide_fault_share}.",
        *(f"isd.{name}_{suffix} = {value};" for name, value in values.items()),
    ]
    probabilities = {"psat": first.p_sat, "pconst": first.p_const}
    return lines + [
        f"isd.{name}_{suffix} = {value}; % For the record: MAAST does not read it."
        for name, value in probabilities.items()
    ]


def maast_script(support: SupportData, cautions: list[str]) -> str:
    """The `isd` block of MAAST for ARAIM 2, which has one value for a whole constellation."""
    entries = _entries(support)
    if strangers := [each.satellite for each in entries if each.constellation is None]:
        raise ValueError(
            "MAAST needs satellites of known constellations (SVN63, G01, GSAT0206, E01), and "
            f"{strangers[0]} is none; export the format isd instead"
        )
    lines = ["% Fitted to SIMULATED data."] if support.table.simulated else []
    lines += [
        f"% Integrity support data for main_maast_araim.m, from the {support.bound} overbounds.",
        "% Put these lines AFTER its own isd lines: before them, they are overwritten.",
        "% URA, URE and bias (m) are the largest of each constellation's satellites.",
        f"% Assumed, not fitted: {support.b_nom_m:g} m of the bias, and the "
        f"{support.priors_name} priors.",
        *(f"% Caution: {' '.join(caution.split())}." for caution in cautions),
    ]
    if excess_mass := max(each.excess_mass for each in entries):
        lines.append(
            f"% MAAST has no excess mass: divide prm.phmi_vert and prm.phmi_hor by "
            f"(1 + {excess_mass})^n, for n satellites in view."
        )
    for label, suffix in _MAAST_SUFFIXES.items():
        if members := [each for each in entries if each.constellation == label]:
            lines += _maast_lines(suffix, members)
    return "\n".join(lines) + "\n"
