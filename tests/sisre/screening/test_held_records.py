"""Whatever a file makes of transmission times and health, no fault is lost or invented."""

import numpy as np
import pytest

from sisre import Status
from sisre._screening import Doubt
from tests.sisre import made_up as m
from tests.sisre.daily.uploads import missed_uploads
from tests.sisre.made_up import Sky, events, hours_with, record, span

FAULT_S = 100 / m.C
ESTIMATED = "transmission times are missing or cannot be true"


@pytest.fixture
def sky(tmp_path):
    return Sky(tmp_path)


def at(hours):
    return m.seconds_of_week(m.MIDNIGHT) + 3600 * hours


def upload(sent, early_s=16, faulty=True):
    """An upload that replaces G01's record of 12:00, whose turn is from 10:00."""
    values = record("G01", 12 - early_s / 3600, iod=early_s + 100, sent=sent)
    return values | {"af0": values["af0"] + FAULT_S * faulty}


def faulty_hours(errors, prn="G01"):
    return sorted(
        hours_with(errors, prn, Status.FAULT) + hours_with(errors, prn, Status.UNCONFIRMED_FAULT)
    )


def test_an_upload_with_its_true_time_is_a_confirmed_fault_from_then(sky):
    sky.records.append(upload(at(11.4)))
    errors = sky.errors()
    assert hours_with(errors, "G01", Status.FAULT) == faulty_hours(errors) == span(11.5, 12.25)
    assert errors.attrs["warnings"] == ""


@pytest.mark.parametrize(
    "sent",
    [None, 0, 0.9999e9, at(10) - 16, at(10) - 76, at(10) + 18, at(12) - 16, at(-5)],
    ids=["blank", "zero", "unknown", "toe-2h", "toe-2h-1min", "as routine", "toe", "far before"],
)
def test_an_upload_without_a_true_time_is_tried_all_through_its_turn(sky, sent):
    sky.records.append(upload(sent))
    errors = sky.errors()
    assert hours_with(errors, "G01", Status.UNCONFIRMED_FAULT) == span(10.25, 12.25)
    assert errors["doubt"].sel(prn="G01")[42] == Doubt.MAYBE_HELD
    assert ESTIMATED in errors.attrs["warnings"]


def test_the_record_that_such_an_upload_replaced_is_tried_too(sky):
    sky.find("G01", 12)["af0"] += FAULT_S
    sky.records.append(upload(None, faulty=False))
    assert hours_with(sky.errors(), "G01", Status.UNCONFIRMED_FAULT) == span(10.25, 12.25)


def test_a_fault_that_every_candidate_gives_is_confirmed(sky):
    sky.records.append(upload(None, faulty=False))
    sky.clock_error_m[42:46, 0] = 100
    assert hours_with(sky.errors(), "G01", Status.FAULT) == span(10.5, 11.5)


def test_without_a_fault_an_upload_of_unknown_time_takes_half_of_the_turn(sky):
    sky.records.append(upload(None, faulty=False))
    errors = sky.errors()
    assert (errors["status"] == Status.NOMINAL).all()
    assert (np.flatnonzero(errors["iod"].sel(prn="G01") == 116) / 4).tolist() == span(11.25, 12.25)


@pytest.mark.parametrize("faulty", [16, 32])
def test_each_of_two_uploads_in_a_turn_is_tried(sky, faulty):
    sky.records += [upload(None, early_s, early_s == faulty) for early_s in (16, 32)]
    assert faulty_hours(sky.errors())[:7] == span(10.25, 12)


def test_another_file_with_the_true_time_settles_it(sky):
    sky.records.append(upload(None))
    errors = sky.errors([upload(at(11.4))])
    assert hours_with(errors, "G01", Status.FAULT) == faulty_hours(errors) == span(11.5, 12.25)


def test_a_routine_record_that_was_logged_late_does_not_cover_an_upload(sky):
    sky.find("G01", 12)["sent"] = at(10.7)
    sky.records.append(upload(at(10.6)))
    assert hours_with(sky.errors(), "G01", Status.UNCONFIRMED_FAULT) == span(10.75, 12.25)


def test_an_upload_between_two_epochs_is_tried(sky):
    sky.find("G01", 14)["sent"] = at(12)
    sky.records.append(upload(at(11.9)))
    assert events(sky.errors()) == [("G01", False)]


@pytest.mark.parametrize("logged", [11.9, 12, 13])
def test_a_record_that_was_logged_late_is_tried_from_the_start_of_its_turn(sky, logged):
    sky.find("G01", 12).update(sent=at(logged), af0=sky.find("G01", 12)["af0"] + FAULT_S)
    assert set(faulty_hours(sky.errors())) >= set(span(10.25, 12))


@pytest.mark.parametrize(("prn", "hours", "logged"), [("G01", 10, 12), ("E01", 2, 12)])
def test_an_old_record_with_its_logging_time_outranks_no_valid_one(sky, prn, hours, logged):
    expected = sky.errors()
    sky.records.append(sky.find(prn, hours) | {"sent": at(logged + 0.2)})
    errors = sky.errors()
    assert errors["status"].equals(expected["status"])
    assert errors["iod"].equals(expected["iod"])


def test_a_fault_of_a_galileo_record_that_came_out_of_order_is_unconfirmed(sky):
    sky.find("E01", 9).update(sent=at(12.2), af0=sky.find("E01", 9)["af0"] + FAULT_S)
    assert events(sky.errors()) == [("E01", False)]


def test_of_two_files_that_differ_in_health_neither_is_believed_alone(sky):
    sky.clock_error_m[42:46, 0] = 100
    errors = sky.errors([sky.find("G01", 12) | {"health": 63}])
    assert hours_with(errors, "G01", Status.UNCONFIRMED_FAULT) == span(10.5, 11.5)
    later = sky.errors([sky.find("G01", 12) | {"health": 63, "sent": at(10.4)}])
    assert events(later) == []


@pytest.mark.parametrize(("health", "expected"), [(0b010, span(6.25, 9.25)), (0b010_000_000, [])])
def test_e1_must_be_healthy_too_which_only_inav_tells(sky, health, expected):
    flagged = range(18, 27)
    sky.records += [
        record("E01", slot / 3, sources=517, health=health * (slot in flagged))
        for slot in range(72)
    ]
    assert hours_with(sky.errors(), "E01", Status.UNHEALTHY) == expected


def test_a_stale_flag_in_inav_hides_no_fault(sky):
    sky.records.append(record("E01", 6, sources=517, health=0b010))
    sky.clock_error_m[32:34, 6] = 100
    assert events(sky.errors()) == [("E01", True)]


@pytest.mark.parametrize("year", [2022, 2023])
def test_a_fault_on_a_real_upload_is_an_event_without_any_transmission_time(shared, year):
    tried, missed = missed_uploads(shared, year, every=6, scheduled=year == 2023)
    assert tried >= 10
    assert missed == []


@pytest.mark.parametrize("healthy_sent", [at(10) - 60, at(10) + 18, None])
@pytest.mark.parametrize("flagged_sent", [at(10), None])
def test_a_flag_of_unknown_time_neither_hides_nor_confirms_a_fault(sky, healthy_sent, flagged_sent):
    sky.clock_error_m[42:46, 0] = 100
    sky.find("G01", 12)["sent"] = healthy_sent
    errors = sky.errors([sky.find("G01", 12) | {"health": 63, "sent": flagged_sent}])
    assert hours_with(errors, "G01", Status.UNCONFIRMED_FAULT) == span(10.5, 11.5)


def test_a_copy_without_a_time_does_not_make_a_late_time_true(sky):
    sky.find("G01", 12).update(sent=at(11.9), af0=sky.find("G01", 12)["af0"] + FAULT_S)
    assert faulty_hours(sky.errors([sky.find("G01", 12) | {"sent": None}])) == span(10, 12.25)


def held_from_h(errors, iod):
    return np.flatnonzero(errors["iod"].sel(prn="G01") == iod)[0] / 4


@pytest.mark.parametrize("sent", [at(10), at(10) + 18, at(11.1), None])
def test_by_the_schedule_a_routine_record_is_held_once_its_turn_has_begun(sky, sent):
    sky.find("G01", 12)["sent"] = sent
    assert held_from_h(sky.errors(scheduled_times=True), 72) == 10.25
    if sent == at(11.1):
        assert held_from_h(sky.errors(), 72) == 11.25


@pytest.mark.parametrize("sent", [at(10), at(10) + 60, at(11.1), None])
@pytest.mark.parametrize("scheduled", [False, True])
def test_a_record_held_from_a_late_time_draws_a_warning(sky, sent, scheduled):
    sky.find("G01", 12)["sent"] = sent
    warned = "--scheduled-times" in sky.errors(scheduled_times=scheduled).attrs["warnings"]
    assert warned == (sent == at(11.1) and not scheduled)


def test_an_upload_within_a_turn_is_not_taken_for_a_late_record(sky):
    sky.records.append(upload(at(11.4), faulty=False))
    assert "logged late" not in sky.errors().attrs["warnings"]


def test_the_schedule_moves_the_second_record_of_an_upload_and_not_the_first(sky):
    sky.records.remove(sky.find("G01", 14))
    sky.records += [
        upload(at(11.4), faulty=False),
        record("G01", 14 - 16 / 3600, iod=7, sent=at(13)),
    ]
    errors = sky.errors(scheduled_times=True)
    assert (held_from_h(errors, 116), held_from_h(errors, 7)) == (11.5, 12.25)


@pytest.mark.parametrize(("flagged", "hours"), [(10, span(8.25, 11.25)), (12, span(11.25, 12.25))])
def test_the_schedule_moves_no_change_of_health(sky, flagged, hours):
    sky.find("G01", 12)["sent"] = at(11.1)
    sky.find("G01", flagged)["health"] = 63
    assert hours_with(sky.errors(scheduled_times=True), "G01", Status.UNHEALTHY) == hours


@pytest.mark.parametrize(("bad", "hours"), [(10, span(8.25, 11.25)), (12, span(10.25, 12.25))])
def test_the_schedule_loses_no_fault_on_either_record(sky, bad, hours):
    sky.find("G01", 12)["sent"] = at(11.1)
    sky.find("G01", bad)["af0"] += FAULT_S
    assert faulty_hours(sky.errors(scheduled_times=True)) == hours


def test_by_the_schedule_a_time_filled_in_too_early_does_not_end_an_outage(sky):
    sky.find("G01", 10)["health"] = 63
    sky.find("G01", 12)["sent"] = at(10) - 16
    assert hours_with(sky.errors(scheduled_times=True), "G01", Status.UNHEALTHY)[-1] == 10


@pytest.mark.parametrize("repeat_s", [0, 6, 18])
def test_by_the_schedule_no_copy_of_a_record_is_held_before_it_is_whole(sky, repeat_s):
    sky.find("G01", 12)["sent"] = at(10)
    sky.records.append(record("G01", 12, sent=at(10) + repeat_s))
    assert held_from_h(sky.errors(scheduled_times=True), 72) == 10.25


def test_the_schedule_does_not_delay_a_record_with_a_longer_fit(sky):
    sky.find("G01", 12).update(sent=at(9.1), fit=6)
    assert held_from_h(sky.errors(scheduled_times=True), 72) == 9.25


@pytest.mark.parametrize("seed", range(25))
def test_within_the_turns_the_schedule_keeps_every_faulty_epoch(sky, seed):
    random = np.random.default_rng(seed)
    own = [sky.find("G01", toe_h) for toe_h in (10, 12, 14)]
    own += [record("G01", toe_h - 16 / 3600, iod=200 + toe_h) for toe_h in (12, 14)]
    sky.records += own[3 : random.integers(3, 6)]
    for each in own:
        start_s = np.ceil(each["toe"] / 3600) * 3600 - 7200
        each["sent"] = random.choice(
            [None, start_s, start_s + 18, *start_s + random.integers(0, 7200, 3)]
        )
        each["health"] = 63 * (random.random() < 0.15)
        each["af0"] += FAULT_S * (random.random() < 0.4)
    logged, scheduled = (faulty_hours(sky.errors(scheduled_times=on)) for on in (False, True))
    # An upload in a turn's last minutes is tried at the epoch before, or held at the one after.
    assert {hour for hour in logged if hour % 2} <= {
        *scheduled,
        *(h - 0.25 for h in scheduled if not h % 2),
    }
