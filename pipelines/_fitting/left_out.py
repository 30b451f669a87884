"""What a store's samples leave out, which a table must carry: time, and clock offsets."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from decimal import ROUND_CEILING
from functools import reduce
from operator import add
from typing import Any

import scipy

from overbound import OverboundTable, SatelliteBounds
from overbound._tables import constellation_of, significant
from pipelines._samples.gather import DayHistograms
from pipelines._samples.hours import Hours

_DIGITS = 4
_SHARE_WORDS = {
    "fault_share": "faults",
    "wide_fault_share": "several faults at once",
    "excluded_share": "excluded",
    "unchecked_share": "unchecked",
}


def _share(part_h: float, whole_h: float) -> float | None:
    return min(significant(part_h / whole_h, _DIGITS, ROUND_CEILING), 1.0) if whole_h else None


def _wide_h(at_once_h: Mapping[int, float], hours: Hours) -> float:
    """The hours with k or more faults at once, for the least k > 1 that chance does not explain.

    P_sat covers as much of that as independent faults would give, and no more.
    """
    whole_h = sum(at_once_h.values())
    for least in range(2, max(at_once_h, default=0) + 1):
        seen_h = sum(h for faulty, h in at_once_h.items() if faulty >= least)
        others = hours.checked_h / whole_h - least + 1  # The binomial tail, for a mean number.
        p_sat = hours.fault_h / hours.checked_h
        if others <= 0 or seen_h > whole_h * scipy.special.betainc(least, others, p_sat):
            return seen_h
    return 0.0


@dataclass
class LeftOut:
    """The sums of a pass over a store, by vehicle."""

    hours: dict[str, Hours] = field(default_factory=dict)
    clock_offsets_m: dict[str, float] = field(default_factory=dict)
    faulty_at_once_h: dict[str, dict[int, float]] = field(default_factory=dict)

    def add(self, day: DayHistograms) -> None:
        for label, at_once_h in day.faulty_at_once_h.items():
            sums_h = self.faulty_at_once_h.setdefault(label, {})
            for faulty, part_h in at_once_h.items():
                sums_h[faulty] = sums_h.get(faulty, 0.0) + part_h
        for name, hours in day.hours.items():
            self.hours[name] = self.hours[name] + hours if name in self.hours else hours
        for name, offset_m in day.clock_offsets_m.items():
            self.clock_offsets_m[name] = max(offset_m, self.clock_offsets_m.get(name, 0))

    def _totals(self, vehicles: Collection[str]) -> dict[str, Hours]:
        parts: dict[str, list[Hours]] = {}
        for name in vehicles:
            if hours := self.hours.get(name):
                parts.setdefault(hours.constellation, []).append(hours)
        return {label: reduce(add, hours) for label, hours in parts.items()}

    def shares(self, bounded: Collection[str]) -> dict[str, dict[str, float | None]]:
        """The shares, by constellation, for a table with rows for the `bounded` vehicles.

        Time that was not checked may hide faults, so it does not dilute those that were seen.
        A vehicle with no row gets no bound from what is left of it, so its exclusions do not count.
        """
        every = self._totals(self.hours)
        return {
            label: {
                "fault_share": _share(every[label].fault_h, every[label].checked_h),
                "excluded_share": _share(own.excluded_h, own.checked_h),
                "unchecked_share": _share(every[label].unchecked_h, every[label].healthy_h),
                "wide_fault_share": _share(
                    _wide_h(self.faulty_at_once_h[label], every[label]),
                    sum(self.faulty_at_once_h[label].values()),
                ),
            }
            for label, own in self._totals(bounded).items()
        }

    def provenance(self) -> dict[str, Any]:
        """The hours behind the shares."""
        return {
            label: {k: round(v, 4) for k, v in asdict(hours).items() if k != "constellation"}
            for label, hours in self._totals(self.hours).items()
        }

    def entered(self, table: OverboundTable, signals: Mapping[str, str]) -> OverboundTable:
        """The table with the signals, the shares and the clock offsets in its rows."""
        shares = self.shares(table)

        def completed(row: SatelliteBounds, members: list[str]) -> SatelliteBounds:
            label = self.hours[members[0]].constellation
            offset_m = max(self.clock_offsets_m.get(name, 0.0) for name in members)
            cells: dict[str, Any] = {"signals": signals.get(label), **shares[label]}
            return replace(
                row, clock_offset_m=significant(offset_m, _DIGITS, ROUND_CEILING), **cells
            )

        def members_of(pool: str) -> list[str]:
            return [
                name for name, row in table.items() if pool in (row.block, constellation_of(name))
            ]

        return OverboundTable(
            [completed(row, [name]) for name, row in table.items()],
            [completed(row, members_of(name)) for name, row in table.pooled.items()],
            {**table.provenance, "hours": self.provenance()},
        )

    def understated_by(self, rows: Iterable[SatelliteBounds]) -> list[str]:
        """Cautions, if more was left out of these errors than the rows allow for."""
        by_name = {row.satellite: row for row in rows if row.satellite in self.hours}
        shares, short, wide = self.shares(by_name), {}, {}
        for name, row in by_name.items():
            label = self.hours[name].constellation
            cut = (shares[label]["fault_share"] or 0) + (shares[label]["excluded_share"] or 0)
            if cut > (row.fault_share or 0) + (row.excluded_share or 0):
                short[label] = f"{cut:.2e} of {label}'s time"
            if (share := shares[label]["wide_fault_share"] or 0) > (row.wide_fault_share or 0):
                wide[label] = f"{share:.2e} of {label}'s time"
        lines = []
        if short:
            lines.append(
                f"faults and exclusions cut {' and '.join(short.values())} from these errors, "
                "which is more than the table records; P_sat must allow for it"
            )
        if wide:
            lines.append(
                f"several satellites had faults at once for {' and '.join(wide.values())}, "
                "which is more than the table records; P_const must allow for it"
            )
        offsets_m = {n: m for n, m in self.clock_offsets_m.items() if n in by_name}
        if lacking := [n for n, m in offsets_m.items() if m > by_name[n].clock_offset_m]:
            worst = max(lacking, key=lambda name: offsets_m[name])
            lines.append(
                f"a clock offset of up to {offsets_m[worst]:.2f} m ({worst}) was taken out of "
                "these errors, which is more than the table's clock_offset_m"
            )
        return lines


def shares_in_words(rows: Iterable[SatelliteBounds]) -> str | None:
    """A sentence on the time that the rows' bounds leave out, if they leave out any."""
    by_label = {constellation_of(row.satellite): row for row in rows}
    parts = {
        label: [
            f"{word} {share:.2e}"
            for column, word in _SHARE_WORDS.items()
            if (share := getattr(row, column))
        ]
        for label, row in by_label.items()
    }
    if not (words := [f"{label} {', '.join(each)}" for label, each in parts.items() if each]):
        return None
    is_wide = any(row.wide_fault_share for row in by_label.values())
    return (
        f"Shares of healthy time that the bounds leave out: {'; '.join(words)}. "
        "Levels count faults and exclusions towards P_sat"
        f"{', and faults at once towards P_const' * is_wide}."
    )
