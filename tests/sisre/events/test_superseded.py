"""Where the files lack the record that users held, the span is named."""

import numpy as np
import pytest

from sisre import Status
from sisre._events import unchecked_spans
from tests.sisre import made_up as m
from tests.sisre.made_up import Sky, hours_with, record


@pytest.fixture
def sky(tmp_path):
    return Sky(tmp_path)


def superseded_h(errors):
    midnight, hour = np.datetime64(m.DAY), np.timedelta64(1, "h")
    assert (errors["status"] == Status.NOMINAL).sel(prn=m.PRNS[:6]).all()
    return {
        span.prn: ((span.start - midnight) / hour, (span.end - midnight) / hour)
        for span in unchecked_spans(errors)
        if span.reason == "superseded"
    }


def test_a_missing_record_leaves_its_turn_unchecked(sky):
    assert superseded_h(sky.errors()) == {}
    sky.drop(lambda prn, toe: (prn, toe) == ("G01", 12))
    assert superseded_h(sky.errors()) == {"G01": (10.25, 12.25)}


def test_an_upload_within_that_turn_ends_the_span(sky):
    sent_s = sky.find("G01", 12)["sent"] + 3600
    sky.drop(lambda prn, toe: (prn, toe) == ("G01", 12))
    sky.records.append(record("G01", 12 - 16 / 3600, iod=7, sent=sent_s))
    assert superseded_h(sky.errors()) == {"G01": (10.25, 11.25)}


@pytest.mark.parametrize("scheduled", [False, True])
def test_a_record_that_was_only_logged_late_was_checked(sky, scheduled):
    sky.find("G01", 12)["sent"] += 3600
    assert superseded_h(sky.errors(scheduled_times=scheduled)) == {}


def test_without_the_next_days_file_the_last_two_hours_are_unchecked(sky):
    sky.drop(lambda prn, toe: toe >= 24)
    assert superseded_h(sky.errors()) == dict.fromkeys(m.PRNS[:6], (22.25, 24))


def test_the_next_days_record_does_not_show_that_this_days_file_would_have_an_upload(sky):
    sky.drop(lambda prn, toe: (prn, toe) in [("G01", 22), ("G02", 20)])
    assert superseded_h(sky.errors()) == {"G01": (20.25, 24), "G02": (18.25, 20.25)}


def test_by_the_schedule_an_error_past_the_records_turn_is_not_nominal(sky):
    sky.drop(lambda prn, toe: (prn, toe) == ("G01", 12))
    errors = sky.errors(scheduled_times=True)
    assert hours_with(errors, "G01", Status.EXPIRED) == list(np.arange(10.25, 12.25, 0.25))
    assert [span.reason for span in unchecked_spans(errors) if span.prn == "G01"] == ["expired"]


def test_a_fault_past_the_records_turn_stays_one(sky):
    sky.drop(lambda prn, toe: (prn, toe) == ("G01", 12))
    sky.find("G01", 10)["af0"] += 1e-6
    faulty_h = hours_with(sky.errors(scheduled_times=True), "G01", Status.FAULT)
    assert faulty_h == list(np.arange(8.25, 12.25, 0.25))


def test_a_record_with_a_long_fit_interval_may_stay_on_the_air(sky):
    sky.drop(lambda prn, toe: (prn, toe) == ("G01", 12))
    sky.find("G01", 10)["fit"] = 6
    assert hours_with(sky.errors(scheduled_times=True), "G01", Status.EXPIRED) == []


@pytest.mark.parametrize("earlier_s", [0, 18])
def test_without_the_last_days_file_an_upload_may_have_been_held_at_midnight(sky, earlier_s):
    sky.find("G01", 2)["sent"] -= earlier_s
    sky.drop(lambda prn, toe: toe < 0)
    assert superseded_h(sky.errors()) == dict.fromkeys(m.PRNS[:6], (0, 0.25))


@pytest.mark.parametrize("scheduled", [False, True])
def test_midnight_is_unchecked_for_a_satellite_that_the_last_days_file_lost(sky, scheduled):
    sky.drop(lambda prn, toe: (prn, toe) in [("G01", -2), ("G02", -4)])
    assert superseded_h(sky.errors(scheduled_times=scheduled)) == {"G01": (0, 0.25)}


@pytest.mark.parametrize(("last_lost", "spans"), [(11, {}), (13, {"E01": (10.75, 13.75)})])
def test_a_galileo_record_that_is_held_unusually_long_may_hide_newer_ones(sky, last_lost, spans):
    sky.drop(lambda prn, toe: prn == "E01" and 10 < toe <= last_lost)
    assert superseded_h(sky.errors()) == spans
