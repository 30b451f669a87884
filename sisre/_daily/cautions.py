"""What the user should hear about a day's errors."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sisre._basics.arrays import Booleans, Integers
from sisre._basics.status import Status
from sisre._basics.time import gps_seconds
from sisre._daily.services import studied_services
from sisre._errors.settings import Settings
from sisre._errors.truth import Truth
from sisre._formats.precise import CLOCK_EVENT, MANOEUVRE, PreciseOrbits
from sisre._formats.record_arrays import RecordArrays
from sisre._orbits.selection import held
from sisre._screening.candidates import Screened
from sisre._services.messages import MESSAGES
from sisre._services.services import PAIRS, Service
from sisre._services.systems import SYSTEMS

_LATE_S = 900.0  # Galileo's last stored record takes over after three hours, and a few minutes.
_CAUSES = {
    Status.UNHEALTHY: "its satellites are flagged unhealthy",
    Status.EXPIRED: "its records have expired; give the day's own navigation file",
    Status.NO_RECORD: "its records were sent after the precise epochs",
    Status.NO_TRUTH: "the precise product has no clocks or no orbits for it; give another",
    Status.SUSPECT_RECORD: "its records are suspect",
    Status.SPARSE_RECORDS: "",  # The search for gaps has said so, with its evidence.
    Status.NO_ANTENNA: "the ANTEX file has none of its vehicles",
    Status.NO_DATUM: "too few of its satellites are usable to align the clocks",
    Status.EXCLUDED: "its vehicles are excluded",
    Status.UNCONFIRMED_FAULT: "all its errors are past the fault threshold",
    Status.NO_BIAS: "a group delay or a bias that it needs is missing",
    Status.NO_SIGNAL: "none of its vehicles sends these signals",
}


@dataclass(frozen=True, eq=False)
class Cautions:
    """A day's inputs and outcome, which `lines` puts into words."""

    records: RecordArrays
    precise: PreciseOrbits
    day: datetime.date
    settings: Settings
    services: Mapping[str, Service]
    truth: Truth
    screened: Screened
    status: Integers

    def lines(self) -> Iterator[str]:
        yield from self._of_records()
        yield from self._of_truth()
        for letter, service in self.services.items():
            own = self.truth.of_system(letter)
            if (self._sampled & own).any():
                yield from self._of_service(service, self._sampled & own)
            elif cause := self._lack_of_records(service) or self._lack_of_samples(service, own):
                yield f"{SYSTEMS[letter].name} has no samples: {cause}"

    @cached_property
    def _sampled(self) -> Booleans:
        return np.asarray(self.status <= Status.FAULT)

    def _names(self, where: Booleans) -> str:
        return ", ".join(np.array(self.truth.prn)[where.any(axis=0)])

    @cached_property
    def _hours(self) -> tuple[Booleans, Booleans]:
        """The records of the last hours of the day before, and those of the day."""
        hours = (self.records.toe_s - gps_seconds(self.day)) / 3600
        return (hours >= -6) & (hours < -0.5), (hours >= 0) & (hours < 24)

    def _of_records(self) -> Iterator[str]:
        if not self._hours[0].any():
            yield (
                "there are no records of the day before, so in the first two hours "
                "some satellites have no record, or an older one than users held"
            )
        selection = self.screened.found.selection
        if (self.screened.estimated & selection.usable).any():
            yield (
                "some transmission times are missing or cannot be true, and were estimated; "
                "a fault on any record that users may have held is an unconfirmed event"
            )
        if (self.screened.logged_late & self._sampled).any():
            yield (
                "some routine GPS records were logged late, so older ones are held too long, which "
                "can make a fitted sigma too small; --scheduled-times (scheduled_times) mends that"
            )
        good_s = np.array([each.service.message.good_until_s for each in self.truth.satellites])
        old = (
            self._sampled & self.truth.by_message("full_day") & (selection.age_s > good_s + _LATE_S)
        )
        if old.any():
            yield (
                f"records of {self._names(old)} were held for over three hours; their errors are "
                "kept, but would be false if the files lack newer records"
            )

    def _of_truth(self) -> Iterator[str]:
        if lacking := self._names(self.status == Status.NO_ANTENNA):
            yield f"the ANTEX file has no vehicle for {lacking}; give a newer one"
        usable = self.screened.found.selection.usable & (self.status != Status.EXCLUDED)
        for flag, event in ((MANOEUVRE, "a manoeuvre"), (CLOCK_EVENT, "a clock jump")):
            if flagged := self._names(usable & (self.truth.flags & flag > 0)):
                yield f"the precise product marks {event} of {flagged} while flagged healthy"

    def _of_service(self, service: Service, sampled: Booleans) -> Iterator[str]:
        system, pair = SYSTEMS[service.system], service.pair
        own = self.truth.of_system(service.system)
        if lacking := self._names((self.status == Status.NO_BIAS) & own):
            yield f"a broadcast group delay or a measured bias is missing for {lacking}: unchecked"
        if lacking := self._names(sampled & (self.truth.each("lacks_band") > 0)):
            yield (
                f"the biases call for antenna offsets on {pair.name}, which the ANTEX file lacks "
                f"for {lacking}; those of the precise clocks' signals are used"
            )
        best = studied_services(pair)[0].message
        if service.message != best:
            yield (
                f"{system.name} {pair.name} is taken from {service.message.title}, for the files "
                f"have no {best.title}; its users' errors may differ"
            )
        rows = self.screened.found.selection.rows[sampled]
        if (held(self.records["health"], rows, 0) & service.waived_bits).any():
            yield (
                f"{system.name} flags {pair.second.name} unhealthy, as a signal that is not yet "
                "operational; the flag is ignored (ignore_l5_health)"
            )
        older = system.older
        if (
            older
            and sampled[:, self.truth.clock_index == self.truth.clocks.index(older.clock)].any()
        ):
            yield (
                f"{older.name} has a clock datum of its own, whose offset a fit adds to its bias; "
                "precise products differ by metres in its antenna offsets"
            )

    def _lack_of_records(self, service: Service) -> str | None:
        message, wanted = self.records.message[self._hours[1]], service.message
        if (message == wanted.code).any():
            return None
        found = [
            each
            for each in MESSAGES.values()
            if each.system == service.system and (message == each.code).any()
        ]
        if not found:
            return "the navigation files have no record of it on this day"
        others = [
            f", or choose the signals {pair.system}:{pair.name}"
            for pair in PAIRS
            if studied_services(pair)[0].message in found
        ]
        kind = "a RINEX 4 file, such as BRD400DLR" if wanted.rinex4_only else "a merged file"
        return (
            f"its records are all {' or '.join(each.title for each in found)}, and "
            f"{service.pair.name} needs {wanted.title}; give {kind}{''.join(others[:1])}"
        )

    def _lack_of_samples(self, service: Service, own: Booleans) -> str:
        if not any(prn[0] == service.system for prn in self.precise.prn):
            if service.system in self.precise.header.systems:
                return f"{self.precise.source} was read without it, or has no line for it"
            return f"{self.precise.source} does not hold it; give a multi-GNSS product"
        counts = np.bincount(self.status[:, own].ravel(), minlength=len(Status))
        # Satellites without records or signals are there on any day, so they are the last cause.
        telling = np.where(np.isin(list(Status), (Status.NO_RECORD, Status.NO_SIGNAL)), 0, counts)
        status = Status(int((telling if telling.any() else counts).argmax()))
        if (
            status == Status.UNHEALTHY
            and service.waived_bits
            and not self.settings.ignore_l5_health
        ):
            return f"{service.pair.second.name} is flagged unhealthy, and ignore_l5_health is off"
        if status == Status.NO_BIAS and service.optional_delays:
            return "its records lack the delay between its signals, which needs RINEX 3.05 or 4"
        return _CAUSES[status]
