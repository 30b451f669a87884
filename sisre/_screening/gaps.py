"""Missing records.

A Galileo orbit drifts by metres within its four hours, so a record that is missing from a file
looks like a large error. Old records that a satellite really kept sending are real errors, though.
Only evidence about the files is used here, never the size of an error.
"""

import datetime
from dataclasses import dataclass

import numpy as np

from sisre._basics.arrays import Booleans, Floats
from sisre._basics.time import DAY_S, gps_seconds
from sisre._errors.truth import Truth
from sisre._formats.navigation import PRN_CODES, PRN_NAMES, PRNS_PER_SYSTEM, of_message
from sisre._formats.record_arrays import RecordArrays
from sisre._orbits.selection import Selection, held
from sisre._orbits.timeline import PROMPT_S, timeline, upload_early_s
from sisre._services.messages import MESSAGES, Message
from sisre._services.systems import SYSTEMS

FRESH_S = 1800.0  # Until this age, a record is the current one or nearly so.
_LONGEST_UPDATE_S = max(message.update_s for message in MESSAGES.values())
_SIBLING_LEAD_S = 7200.0  # In full files, I/NAV is at times logged 80 minutes ahead of F/NAV.


@dataclass(frozen=True, eq=False)
class Gaps:
    """Where on (time, prn) the files cannot tell which record was held, and why."""

    unknown: Booleans
    warnings: list[str]


def find_gaps(
    records: RecordArrays, selection: Selection, truth: Truth, fewest_per_day: float
) -> Gaps:
    unknown, warnings = np.zeros_like(selection.usable), []
    for message in dict.fromkeys(satellite.service.message for satellite in truth.satellites):
        cells = selection.usable & truth.of_system(message.system)
        if message.full_day and fewest_per_day and cells.any():
            gaps = _Stream(records, message, truth).gaps(cells, selection.age_s, fewest_per_day)
            unknown |= gaps.unknown
            warnings += gaps.warnings
    return Gaps(unknown, warnings)


def past_their_turn(records: RecordArrays, selection: Selection) -> Booleans:
    """Where on (time, prn) the schedule has taken the held record off the air.

    A record with a longer fit interval than the usual two turns may really stay on it.
    """
    sent_s, turn_s, whole_after_s = (
        of_message(records.message, name) for name in ("sent_s", "update_s", "whole_after_s")
    )
    scheduled = (whole_after_s > 0) & (records.valid_until_s - records.valid_from_s <= 2 * turn_s)
    last_age_s = upload_early_s(records.toe_s) + sent_s + turn_s + PROMPT_S
    return np.asarray(
        selection.age_s > held(np.where(scheduled, last_age_s, np.inf), selection.rows, np.inf)
    )


def heard_day_before(records: RecordArrays, day: datetime.date) -> list[str]:
    """The GPS satellites that have the last routine record of the day before's own file.

    For any other, that file would also lack a later upload, which users still held at midnight.
    """
    turn_toe_s = records.toe_s + upload_early_s(records.toe_s)
    is_last = turn_toe_s == gps_seconds(day) - of_message(records.message, "update_s")
    is_last &= of_message(records.message, "marks_uploads") > 0
    return [PRN_NAMES[code] for code in np.unique(records.prn[is_last])]


class _Stream:
    """The records of one message, among the others."""

    def __init__(self, records: RecordArrays, message: Message, truth: Truth) -> None:
        self._records, self._message, self._truth = records, message, truth
        self._prn, self._kind = records.prn, records.message
        self._own = self._kind == message.code
        self._toe_s, self._time_s = records.toe_s, gps_seconds(truth.time)

    def gaps(self, cells: Booleans, age_s: Floats, fewest_per_day: float) -> Gaps:
        message, name = self._message, SYSTEMS[self._message.system].name
        midnight_s = self._time_s[0] // DAY_S * DAY_S
        if (per_day := self._records_per_day(midnight_s)) < fewest_per_day:
            cause = (
                f"the median satellite has {per_day:.0f} {message.title} records a day, "
                f"a full file about {message.full_day}"
            )
            return Gaps(cells, [f"{name} is left out as sparse: {cause}; use a merged file"])
        toe_s = self._time_s[:, None] - age_s
        inherited = cells & (toe_s < midnight_s) & (age_s > FRESH_S)
        sparse_yesterday = self._records_per_day(midnight_s - DAY_S) < fewest_per_day
        causes = {
            "the day before is sparse": inherited & sparse_yesterday,
            "the files have a gap for all satellites": cells & self._unrecorded()[:, None],
        }
        for sibling in MESSAGES.values():
            if sibling.system == message.system and sibling != message:
                newer = self._superseded(sibling, cells & (age_s > _SIBLING_LEAD_S), toe_s)
                causes[f"{sibling.title} shows newer records"] = newer
        warnings = [
            f"{np.count_nonzero(where)} {name} samples are left out as sparse: {cause}"
            for cause, where in causes.items()
            if where.any()
        ]
        return Gaps(np.logical_or.reduce(list(causes.values())), warnings)

    def _records_per_day(self, midnight_s: float) -> float:
        """The median satellite's rate. The longest silence, perhaps an outage, does not count."""
        toe_s = self._toe_s - midnight_s
        today = self._own & (toe_s >= 0) & (toe_s < DAY_S)
        if not today.any():
            return np.inf  # All of it is one silence.
        distinct = np.unique(self._prn[today] * DAY_S + toe_s[today])
        _, counts = np.unique(distinct // DAY_S, return_counts=True)
        silence_s = np.diff(np.unique(toe_s[today]), prepend=0, append=DAY_S).max()
        return float(np.median(counts) * DAY_S / max(DAY_S - silence_s, FRESH_S))

    def _unrecorded(self) -> Booleans:
        """Epochs long after the last record of any satellite.

        If a file with such records went on collecting another system's then, the silence was real.
        """
        source, time_s = self._records.source, self._time_s
        sent_s = self._records.sent_s
        own_s: Floats = np.sort(np.append(sent_s[self._own], [-np.inf, np.inf]))
        following = np.searchsorted(own_s, time_s, "right")
        silent_from_s = own_s[following - 1] + FRESH_S
        first_s = np.maximum(silent_from_s, time_s - _LONGEST_UPDATE_S)
        last_s = np.minimum(own_s[following] - FRESH_S, time_s + _LONGEST_UPDATE_S)
        others = self._prn // PRNS_PER_SYSTEM != list(SYSTEMS).index(self._message.system)
        others_s = np.sort(sent_s[others & np.isin(source, source[self._own])])
        recording = np.searchsorted(others_s, last_s, "right") > np.searchsorted(others_s, first_s)
        return np.asarray((time_s > silent_from_s) & ~recording)

    def _superseded(self, sibling: Message, old: Booleans, toe_s: Floats) -> Booleans:
        """Where a satellite's other message is much newer than the `old` record that is held."""
        if not old.any():
            return old
        prns = np.array(self._truth.prn)
        concerned = np.isin(self._prn, [PRN_CODES[prn] for prn in prns[old.any(axis=0)]])
        sent = timeline(self._records, concerned & (self._kind == sibling.code))
        newer_toe_s = held(self._toe_s, sent.held(self._time_s, self._truth.prn), np.nan)
        return np.asarray(old & (newer_toe_s - toe_s > _SIBLING_LEAD_S))
