"""When each record was first sent, by the files and by the rules of its signal.

A file's transmission time is at best the first reception at some station. It may also be missing,
filled in from the toe, or the time at which a receiver wrote its file. Most messages give each
routine record a *turn* on the air, which tells such times from true ones and bounds the truth.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sisre._basics.arrays import Booleans, Floats, Integers
from sisre._formats.navigation import PRN_CODES, of_message
from sisre._formats.record_arrays import RecordArrays

PROMPT_S = 120.0  # A record that is logged this near the start of its turn was sent then.
_TOE_GRID_S = 1800.0  # Routine GPS toes are multiples of this; an upload's lie a little before.
_PRN_SPACING_S = 2.0**33  # Longer than any GPS time, so that one number orders by PRN, then time.
_SCALES = {
    "af1": 1e15,
    "sqrt_a": 1e5,
    **dict.fromkeys(("e", "m0", "omega0", "omega", "i0"), 1e8),
    **dict.fromkeys(("x_m", "y_m", "z_m"), 10.0),
}


@dataclass(frozen=True, eq=False)
class Timeline:
    """Records, as `rows`, in order of PRN and of `sent_s`, the best estimate of their transmission.

    A user may have held one from `earliest_s` until before `until_s`. `estimated` marks the records
    whose file gives no time, or one that cannot be true, and `logged_late` those that the schedule
    would put on the air minutes sooner.
    """

    rows: Integers
    prn: Integers
    sent_s: Floats
    earliest_s: Floats
    until_s: Floats
    estimated: Booleans
    logged_late: Booleans
    upload: Booleans
    content: Floats  # (3, rows): equal for the repeats of a record.

    def held(self, time_s: Floats, prns: Sequence[str]) -> Integers:
        """The latest record sent, on (time, prn); -1 for none."""
        return np.append(self.rows, -1)[self._places(time_s, prns)]

    def also_held(self, time_s: Floats, prns: Sequence[str]) -> list[Integers]:
        """Like `held`, for the other records that a user may have held at ascending times."""
        places = self._places(time_s, prns)
        columns = {PRN_CODES.get(prn): column for column, prn in enumerate(prns)}
        first, end = (np.searchsorted(time_s, edge) for edge in (self.earliest_s, self.until_s))
        # An upload that came and went between two epochs is tried at the first of them.
        first[self.upload & (first == end) & (first > 0) & (end < len(time_s))] -= 1
        times_held = np.bincount(places[places >= 0], minlength=len(self.rows))
        repeated = np.append((self.content[:, :-1] == self.content[:, 1:]).all(axis=0), False)
        repeated[:-1] &= (
            (np.diff(self.prn) == 0) & (first[1:] <= first[:-1]) & (end[1:] >= end[:-1])
        )
        layers: list[Integers] = []
        for place in np.flatnonzero((end - first > times_held) & ~repeated).tolist():
            if (column := columns.get(int(self.prn[place]))) is None:
                continue
            epochs = np.arange(first[place], end[place])
            shown = places[epochs, column]
            other = (self.content[:, shown] != self.content[:, place, None]).any(axis=0)
            if len(epochs := epochs[other | (shown < 0)]):
                free = next((rows for rows in layers if (rows[epochs, column] < 0).all()), None)
                if free is None:
                    layers.append(free := np.full(places.shape, -1))
                free[epochs, column] = self.rows[place]
        return layers

    def _places(self, time_s: Floats, prns: Sequence[str]) -> Integers:
        places = np.full((len(time_s), len(prns)), -1)
        wanted = [PRN_CODES.get(prn, -1) for prn in prns]
        ends = np.searchsorted(self.prn, wanted, "right")
        for column, first in enumerate(np.searchsorted(self.prn, wanted).tolist()):
            count = np.searchsorted(self.sent_s[first : ends[column]], time_s, "right")
            places[:, column] = np.where(count > 0, first + count - 1, -1)
        return places


def timeline(records: RecordArrays, among: Booleans, scheduled: bool = False) -> Timeline:
    """The timeline of some records, which should be of one message for each satellite.

    If `scheduled`, a record that opens its turn is held from then, however late it was logged.
    """
    times = _Times(records, np.flatnonzero(among))
    times.doubt_impossible_times()
    times.drop_untimed_repeats()
    times.doubt_late_times()
    times.place_uploads()
    times.drop_untimed_repeats()
    if scheduled:
        times.follow_schedule()
    return times.in_order()


def upload_early_s(toe_s: Floats) -> Floats:
    """How far a GPS toe lies before the routine one, which marks an upload's first records."""
    early_s = -toe_s % _TOE_GRID_S
    return np.where(early_s <= _TOE_GRID_S / 2, early_s, 0)


class _Times:
    """Each record's estimated, earliest and latest transmission, as the rules narrow them."""

    def __init__(self, records: RecordArrays, rows: Integers) -> None:
        self.rows, self.prn, message = rows, records.prn[rows], records.message[rows]
        self.toe_s, self.sent_s = records.toe_s[rows], records.sent_s[rows]
        self.valid_from_s = records.valid_from_s[rows]
        self.valid_until_s = records.valid_until_s[rows]
        self.estimated = records["transmission_estimated"][rows].astype(bool)
        self.healthy = records["healthy"][rows].astype(bool)
        self.content = _content(records, rows)
        self.has_turns = of_message(message, "full_day") == 0
        self.receptions = of_message(message, "reception_times") > 0
        self.early_s = np.where(of_message(message, "marks_uploads"), upload_early_s(self.toe_s), 0)
        self.start_s = self.toe_s + self.early_s + of_message(message, "sent_s")
        self.end_s = np.where(
            self.has_turns, self.start_s + of_message(message, "update_s"), np.inf
        )
        whole_after_s = of_message(message, "whole_after_s")
        self.whole_s = np.where(whole_after_s > 0, self.start_s + whole_after_s, np.nan)
        self.turn = self.prn * _PRN_SPACING_S + self.start_s
        self.rank = self.turn + self.early_s  # The order in which a satellite should send them.
        self.kept = np.ones(len(rows), bool)
        self.earliest_s, self.latest_s = self.sent_s.copy(), self.sent_s.copy()

    def doubt_impossible_times(self) -> None:
        """No satellite begins to send a record before its turn and validity, or after the latter.

        An upload at its very toe is as good as impossible too, and is how some files fill a gap.
        """
        early = self.sent_s < np.minimum(self.start_s, self.valid_from_s) - PROMPT_S
        filled = (self.early_s > 0) & (self.sent_s == self.toe_s)
        expired = self.healthy & (self.sent_s > self.valid_until_s)
        self._move_to_start(np.where(self.has_turns, self.estimated | early | filled, expired))

    def drop_untimed_repeats(self) -> None:
        """A record without a true time tells nothing, if the files have a repeat with one."""
        near = np.flatnonzero(self.kept & np.isin(self.turn, self.turn[self.estimated]))
        if len(near):
            keys = np.vstack([self.prn[near], self.content[:, near]])
            repeat = np.unique(keys, axis=1, return_inverse=True)[1].ravel()  # 2-D in NumPy 2.0.0.
            timed = ~self.estimated[near]
            self.kept[near] = timed | ~np.isin(repeat, repeat[timed])

    def doubt_late_times(self) -> None:
        """A station receives a record only once it sees the satellite, and may log it later yet."""
        own = np.flatnonzero(self.has_turns & self.kept)
        own = own[np.lexsort((self.sent_s[own], self.turn[own]))]
        turn, sent = self.turn[own], self.prn[own] * _PRN_SPACING_S + self.sent_s[own]
        first, outranks = np.zeros((2, len(self.rows)), bool)
        first[own] = np.diff(turn, prepend=-1) != 0
        outranks[own] = _least_from(sent)[np.searchsorted(turn, turn, "right")] <= sent

        self._move_to_start(outranks & (self.sent_s >= self.end_s - PROMPT_S))
        self._move_to_start(first & self.receptions, estimated=False)
        missed = first & (self.sent_s >= self.end_s)
        late = first & (self.early_s == 0) & (self.sent_s > self.start_s + PROMPT_S)
        self.earliest_s[late | missed] = self.start_s[late | missed]
        self.sent_s[missed] = self.start_s[missed]
        self.estimated |= missed

    def place_uploads(self) -> None:
        """An upload's first record replaces a routine one at any moment of its turn.

        If both claim the start of the turn, the upload's time is unknown, and is spread evenly.
        """
        own = np.flatnonzero(self._prompt())
        own = own[np.lexsort((self.early_s[own], self.turn[own]))]
        turn = self.turn[own]
        rivals = own[self.early_s[own] > self.early_s[own[np.searchsorted(turn, turn)]]]
        # Nor does a missing time of an upload put it before a routine record that was logged late.
        routine = self.turn[self.has_turns & (self.early_s == 0)]
        lost = np.flatnonzero(self.kept & self.estimated & (self.early_s > 0))
        uploads = np.union1d(rivals, lost[np.isin(self.turn[lost], routine)])
        self.estimated[uploads] = True
        for row in uploads.tolist():
            same_turn = self.turn == self.turn[row]
            after_s = self.sent_s[same_turn & ~self.estimated].max(initial=self.start_s[row])
            order = np.unique(self.early_s[uploads[same_turn[uploads]]])
            share = (np.searchsorted(order, self.early_s[row]) + 1) / (len(order) + 1)
            self.sent_s[row] = min(
                after_s + share * (self.end_s[row] - after_s), self.end_s[row] - 1
            )
            self.earliest_s[row], self.latest_s[row] = self.start_s[row] + 1, self.end_s[row]

    def follow_schedule(self) -> None:
        """Only an upload's first record, or a change of health, goes on the air within a turn.

        The record before stays a candidate up to the logged time, so no fault on it is lost.
        """
        unfinished = self.sent_s < self.whole_s
        unfinished &= self.sent_s >= self.start_s - PROMPT_S  # A longer fit goes on the air sooner.
        for times_s in (self.sent_s, self.earliest_s, self.latest_s):
            times_s[unfinished] = np.maximum(times_s, self.whole_s)[unfinished]
        own = self._kept_in_order()
        moved = own[self._behind_schedule(own)]
        self.sent_s[moved] = self.earliest_s[moved] = self.whole_s[moved]

    def in_order(self) -> Timeline:
        kept, rank = self._kept_in_order(), self.rank
        offset_s = self.prn[kept] * _PRN_SPACING_S
        earliest, latest = offset_s + self.earliest_s[kept], offset_s + self.latest_s[kept]
        # A record is gone once any other, which was surely sent after it, has surely been sent.
        turn_over = np.maximum(offset_s + self.end_s[kept] - 1, earliest)
        passed = np.where(self._in_unknown_order()[kept], turn_over, np.minimum(latest, turn_over))
        # The time of one that comes out of order may be only when it was logged.
        latest[rank[kept] < np.maximum.accumulate(rank[kept])] = np.inf
        order = np.argsort(earliest, kind="stable")
        until = _least_from(latest[order])[np.searchsorted(earliest[order], passed, "right")]
        return Timeline(
            rows=self.rows[kept],
            prn=self.prn[kept],
            sent_s=self.sent_s[kept],
            earliest_s=self.earliest_s[kept],
            until_s=until - offset_s,
            estimated=(self.estimated & ~self.receptions)[kept],
            logged_late=self._behind_schedule(kept) & ~self._prompt()[kept],
            upload=self.early_s[kept] > 0,
            content=self.content[:, kept],
        )

    def _kept_in_order(self) -> Integers:
        kept = np.flatnonzero(self.kept)
        # Of records sent at once, one that is flagged unhealthy counts as the later.
        keys = (~self.healthy, self.rank, self.prn * _PRN_SPACING_S + self.sent_s)
        return np.asarray(kept[np.lexsort([key[kept] for key in keys])])

    def _behind_schedule(self, own: Integers) -> Booleans:
        """Of the records in order, those that open their turn but are timed after its start."""
        prn, turn, early_s = self.prn[own], self.turn[own], self.early_s[own]
        sent_s, whole_s = self.sent_s[own], self.whole_s[own]

        def before(values: Floats, absent: float) -> Floats:
            return np.where(np.diff(prn, prepend=-1) == 0, np.roll(values, 1), absent)

        late = np.zeros(len(own), bool)
        late[np.unique(turn, return_index=True)[1]] = True  # The first of each turn.
        late &= (sent_s > whole_s) & (before(sent_s, -np.inf) < whole_s)
        late &= self.healthy[own] & (before(self.healthy[own].astype(float), 1) > 0)
        # An upload's second record may keep the early toe of its first.
        second = (before(early_s, 0) == early_s) & ~np.isin(turn, turn[early_s == 0])
        second &= before(self.end_s[own], np.nan) == self.start_s[own]
        return np.asarray(late & ((early_s == 0) | second))

    def _prompt(self) -> Booleans:
        return np.asarray(self.has_turns & self.kept & (self.sent_s <= self.start_s + PROMPT_S))

    def _move_to_start(self, which: Booleans, estimated: bool = True) -> None:
        self.estimated |= which & estimated
        for times_s in (self.sent_s, self.earliest_s, self.latest_s):
            times_s[which] = self.start_s[which]

    def _in_unknown_order(self) -> Booleans:
        """The records that share their toe with another that has no time.

        Nor has one of a healthy and a flagged record that both claim the start of the turn.
        """
        prompt = self._prompt()
        filled = np.intersect1d(self.rank[prompt & self.healthy], self.rank[prompt & ~self.healthy])
        untimed = np.append(self.rank[self.kept & self.estimated & self.has_turns], filled)
        if not len(untimed):
            return np.zeros_like(prompt)
        rows = np.flatnonzero(self.kept & np.isin(self.rank, untimed))
        ranks = np.unique(np.vstack([self.rank[rows], self.content[:, rows]]), axis=1)[0]
        return np.isin(self.rank, ranks[1:][np.diff(ranks) == 0])


def _content(records: RecordArrays, rows: Integers) -> Floats:
    """Numbers that tell a satellite's records apart, at scales that a file's rounding spares."""
    issue = (records.toe_s[rows] * 2048 + records["iod"][rows]) * 2 + records["healthy"][rows]
    clock = np.rint(records["af0"][rows] * 1e12) + records.toc_s[rows]
    others = np.rint([records[name][rows] * scale for name, scale in _SCALES.items()])
    return np.array([issue, clock, np.nansum(others, axis=0)])


def _least_from(values: Floats) -> Floats:
    """The least value from each position on, and infinity after the last."""
    return np.asarray(np.minimum.accumulate(np.append(values, np.inf)[::-1])[::-1])
