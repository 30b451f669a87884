"""What an update tells the user about what it used, and what it did not."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import sisre
from pipelines._basics import reporting
from pipelines._basics.messages import count, warn_of_each
from pipelines._basics.names import systems_in_words
from pipelines._errors.inputs import InputFile, SkippedFile
from pipelines._errors.planning import DayPlan
from pipelines._store.records import DayRecord
from sisre._services import SYSTEMS, services_of, signals_text

_MOST_CHOICES = 3
# What differs between days in one kind of warning: a count, or a list of PRNs.
_DETAIL = re.compile(r"((?<![^ ])(?:\d+(?= )|[A-Z]\d\d(?:, [A-Z]\d\d)*(?![\w.])))")


def warn_of_idle_settings(settings: sisre.Settings) -> None:
    """Name each setting that was changed, and bears on none of the chosen signals."""
    services = [each for pair in settings.pairs.values() for each in services_of(pair)]
    in_use = {
        **{system.fault_setting: letter in settings.systems for letter, system in SYSTEMS.items()},
        "ignore_l5_health": any(service.waived_bits for service in services),
        "glonass_delay": any(service.optional_delays for service in services),
        "other_day_biases": any(service.needs_biases for service in services),
        "scheduled_times": any(service.message.whole_after_s for service in services),
    }
    for name, is_used in in_use.items():
        if not is_used and getattr(settings, name) != getattr(sisre.Settings, name):
            reporting.warn(f"{name} has no effect on the signals {signals_text(settings.pairs)}")


def warn_of_unreadable(files: list[SkippedFile]) -> None:
    warn_of_each([f"skipped {f.path}: {f.reason}" for f in files if f.unreadable], "such file")


def warn_of_days(skipped: dict[date, str]) -> None:
    warn_of_each([f"{day} is left out: {why}" for day, why in skipped.items()], "skipped day")


def warn_of_findings(provenance: dict[str, Any]) -> None:
    warn_of_each(provenance["damaged_records"], "damaged record")
    warn_of_each([f"suspect record: {s}" for s in provenance["suspect_records"]], "suspect record")
    warn_of_each(list(_each_kind_once(provenance["warnings"])), "warning")


def warn_of_notices(files: list[InputFile]) -> None:
    warnings = [w for f in files if f.record.kind == "notice" for w in f.record.warnings]
    warn_of_each(warnings, "skipped notice")


def report_products(plans: list[DayPlan], records: dict[date, DayRecord]) -> None:
    choices = [
        f"{plan.day}: {_choice(plan, records[plan.day])}."
        for plan in plans
        if plan.day in records and len(plan.products) > 1
    ]
    for choice in choices[:_MOST_CHOICES]:
        reporting.note(choice)
    if more := choices[_MOST_CHOICES:]:
        reporting.note(f"There was a choice of product on {count(len(more), 'more day')}.")


def report_totals(
    path: Path,
    records: Mapping[date, DayRecord],
    computed: int,
    skipped: tuple[int, int],
    others: int,
) -> None:
    """`skipped` counts files and days, and `others` the stored days that these inputs lack."""
    products = Counter(record.product for record in records.values())
    shares = ", ".join(f"{name} ({count(days, 'day')})" for name, days in products.most_common())
    reporting.note(
        f"{count(products.total(), 'day')} in {path}: {computed:,} computed, "
        f"{products.total() - computed:,} unchanged. Precise orbits: {shares}."
    )
    if any(skipped):
        reporting.note(
            f"Skipped {count(skipped[0], 'file')} and "
            f"{count(skipped[1], 'day')}; {path / 'store.json'} gives the reasons."
        )
    if others:
        reporting.note(f"The store also holds {count(others, 'day')} from earlier runs.")


def _choice(plan: DayPlan, record: DayRecord) -> str:
    used, others = [], []
    for product in plan.products:
        file = product.precise.record
        letters = [key for key, sha256 in record.precise_files.items() if sha256 == file.sha256]
        if letters:
            share = f", for {systems_in_words(letters)}" * (
                len(letters) < len(record.precise_files)
            )
            used.append(f"{product.agency}'s precise product, {file.name}{share}")
        elif file.sha256 in record.joined_files:
            used.append(f"{file.name}, for more of the day")
        else:
            others.append(file.name)
    rest = f", not {', '.join(others)}" if others else ""
    return f"using {'; and '.join(used)}{rest}"


def _each_kind_once(days_by_warning: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Else a long run's first days would fill the list, with one thing said many times."""
    kinds = defaultdict(list)
    for warning in days_by_warning:
        parts = _DETAIL.split(warning)
        kinds[tuple(parts[::2]), tuple(map(str.isdigit, parts[1::2]))].append(parts)
    for alike in kinds.values():
        days = sorted({day for parts in alike for day in days_by_warning["".join(parts)]})
        yield f"{_some_days(days)}: {''.join(map(_together, zip(*alike, strict=True)))}"


def _together(parts: Sequence[str]) -> str:
    if len(set(parts)) == 1:
        return parts[0]
    if parts[0].isdigit():
        return f"{min(map(int, parts))} to {max(map(int, parts))}"
    return ", ".join(sorted({prn for part in parts for prn in part.split(", ")}))


def _some_days(days: list[str]) -> str:
    return f"{days[0]} and {count(len(days) - 1, 'more day')}" if days[1:] else days[0]
