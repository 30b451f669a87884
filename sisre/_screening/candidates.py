"""Trying every record that users may have held, so that none covers a fault of another."""

from dataclasses import dataclass

import numpy as np

from sisre._basics.arrays import Booleans, Integers
from sisre._basics.status import Status
from sisre._basics.time import gps_seconds
from sisre._errors.differences import Broadcast, Differences, differences
from sisre._errors.settings import Settings
from sisre._errors.truth import Truth
from sisre._formats.record_arrays import RecordArrays
from sisre._orbits.selection import Selection, User, held
from sisre._orbits.timeline import Timeline, timeline
from sisre._screening.doubts import PROVEN
from sisre._screening.suspects import Judge, Suspect


@dataclass(frozen=True, eq=False)
class Screened:
    """The errors of the records to show: the likeliest, unless another candidate gives a fault.

    On (time, prn), `record_doubt` is the verdict on a suspect record, `disputed` marks the faults
    that only some candidates give, `estimated` the records without a true transmission time, and
    `logged_late` those that users had sooner than the files say.
    """

    found: Differences
    suspects: list[Suspect]
    record_doubt: Integers
    disputed: Booleans
    estimated: Booleans
    logged_late: Booleans


@dataclass(frozen=True, eq=False)
class _Trial:
    likeliest: Differences
    others: list[tuple[Selection, Booleans]]  # Each with its faults.
    sent: Timeline

    def used_and_faulty(self) -> tuple[Integers, Integers]:
        tried = [(self.likeliest.selection, self.likeliest.past_threshold), *self.others]
        faulty = np.concatenate([selection.rows[faults] for selection, faults in tried])
        shown = self.likeliest.selection
        return shown.rows[shown.usable], np.unique(faulty)


class Screening:
    """One day's records, held against its truth."""

    def __init__(
        self,
        records: RecordArrays,
        user: User,
        broadcast: Broadcast,
        truth: Truth,
        settings: Settings,
    ) -> None:
        self._records, self._user, self._broadcast = records, user, broadcast
        self._truth, self._settings = truth, settings

    def run(self) -> Screened:
        among = self._user.among.copy()
        judge = Judge(self._records, among, self._broadcast, self._truth)
        first = sound = self._try(among)
        suspects: list[Suspect] = []
        # A bad record must not cover the record that it displaced, which may be bad in its turn.
        while True:
            new = judge.suspects(*sound.used_and_faulty(), sound.likeliest.datum_m)
            suspects += new
            if not (proven := [suspect.rows for suspect in new if suspect.doubt in PROVEN]):
                break
            among[np.concatenate(proven)] = False
            sound = self._try(among)

        faulty, likeliest = sound.likeliest.past_threshold, sound.likeliest.selection
        shown = first.likeliest.selection.replaced(faulty, likeliest)
        disputed = np.zeros_like(faulty)
        for other, other_faulty in sound.others:
            shown = shown.replaced(other_faulty & ~faulty & ~disputed, other)
            disputed |= (other.rows >= 0) & (other_faulty != faulty)
        found = first.likeliest
        if not np.array_equal(shown.rows, found.selection.rows):
            found = differences(self._broadcast, shown, self._truth, self._settings)
        doubt = np.zeros(len(self._records), np.int8)
        for suspect in suspects:
            doubt[suspect.rows] = suspect.doubt
        estimated, late = (
            np.isin(first.likeliest.selection.rows, first.sent.rows[marked])
            for marked in (first.sent.estimated, first.sent.logged_late)
        )
        return Screened(found, suspects, held(doubt, shown.rows, 0), disputed, estimated, late)

    def _try(self, among: Booleans) -> _Trial:
        truth, time_s = self._truth, gps_seconds(self._truth.time)
        sent = timeline(self._records, among, self._settings.scheduled_times)
        selection = self._select(sent.held(time_s, truth.prn))
        likeliest = differences(self._broadcast, selection, truth, self._settings)
        others = []
        for rows in sent.also_held(time_s, truth.prn):
            other, faults = self._select(rows), np.zeros(rows.shape, bool)
            if len(columns := np.flatnonzero(other.usable.any(axis=0))):
                part = (other.of_columns(columns), truth.of_columns(columns))
                found = differences(self._broadcast, *part, self._settings, likeliest.datum_m)
                faults[:, columns] = found.past_threshold
            others.append((other, faults))
        return _Trial(likeliest, others, sent)

    def _select(self, rows: Integers) -> Selection:
        selection = self._user.judge(rows)
        selection.status[:, self._truth.each("sends_pair") == 0] = Status.NO_SIGNAL
        return selection
