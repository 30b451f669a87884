"""Events and large errors, held against other navigation files and precise products."""

import gzip

import numpy as np
import pandas as pd
import pytest

from pipelines import compute_errors
from pipelines._errors.second_opinions import days_to_check, wanting_days
from sisre import Status
from tests.pipelines.errors.sky_files import SkyFiles, hours, statuses
from tests.sisre.made_up import DAY, C, record


@pytest.fixture
def files(tmp_path):
    return SkyFiles(tmp_path)


def bad_upload(sky):
    """G01's record of 12:00, which is held from 10:15 until 12:15."""
    sky.find("G01", 12)["af0"] += 100 / C


def only_event(store):
    (event,) = store.summary().events.itertuples()
    return event


def test_an_event_with_no_other_file_is_a_fault_that_was_not_checked(files, cli):
    bad_upload(files.first)
    outcome = cli("errors", files.write(), "--out", files.store)
    assert "1 fault in" in outcome.stdout
    assert "SVN61 (G01) from 2022-03-09T10:15 for 120 min" in outcome.stdout
    (row,) = pd.read_csv(files.store / "events.csv").itertuples()
    assert (row.start, row.kind, row.verdict) == ("2022-03-09T10:15:00", "fault", "not checked")
    assert "no other" in row.evidence


@pytest.mark.parametrize("others", ["product", "navigation", "both"])
def test_a_bad_upload_is_confirmed_by_either_kind_of_file(files, others):
    bad_upload(files.first)
    if others != "product":
        (second := files.second()).records.reverse()
        files.add_navigation(second)
    if others != "navigation":
        files.add_product(files.second())
    store = files.compute()
    event = only_event(store)
    assert (event.kind, event.verdict, event.duration_s) == ("fault", "confirmed", 7200)
    assert ("b.sp3 gives 100.0 m" in event.evidence) == (others != "navigation")
    assert ("has the same healthy record" in event.evidence) == (others != "product")
    assert days_to_check(store) == ([] if others == "both" else [DAY])


def test_a_second_navigation_file_cannot_vouch_for_the_precise_product(files):
    files.first.clock_error_m[43:46, 0] = 100
    (second := files.second()).records.reverse()
    files.add_navigation(second)
    assert only_event(files.compute()).verdict == "not checked"


def test_a_second_product_cannot_vouch_for_health_beside_an_outage(files):
    bad_upload(files.first)
    files.first.find("G01", 14)["health"] = 63
    files.add_product(files.second())
    event = only_event(files.compute())
    assert (event.verdict, "outage" in event.evidence) == ("not checked", True)


@pytest.mark.parametrize("flagged_later", [True, False])
def test_the_onset_of_an_event_of_doubtful_health_goes_from_the_bound_to_the_prior(
    files, flagged_later
):
    files.first.clock_error_m[:, 0] = 0.3
    files.first.clock_error_m[44:49, 0] = 1, 4, 8, 30, 60
    if flagged_later:
        files.first.find("G01", 14)["health"] = 63
    (second := files.second()).clock_error_m[:] = files.first.clock_error_m
    files.add_product(second)
    onset = Status.UNCONFIRMED_FAULT if flagged_later else Status.NOMINAL
    store = files.compute()
    assert statuses(store, "G01")[44:48].tolist() == [Status.NOMINAL, onset, onset, Status.FAULT]
    assert only_event(store).duration_s == (4 if flagged_later else 2) * 900


@pytest.mark.parametrize("every", [1, 2])
def test_an_error_of_the_product_is_contradicted_and_leaves_the_fault_rate(files, every):
    files.add_product(files.second(), every=every)
    files.first.clock_error_m[41:46, 0] = 100
    store = files.compute()
    summary, event = store.summary(), only_event(store)
    assert (event.kind, event.verdict) == ("file_error", "contradicted")
    assert "b.sp3 gives at most 0.0 m" in event.evidence
    assert np.flatnonzero(statuses(store, "G01")).tolist() == list(range(41, 46))
    assert set(statuses(store, "G01")[41:46]) == {Status.CONTRADICTED}
    assert summary.faults.events == ()


@pytest.mark.parametrize("theirs_m", [np.nan, 9.0], ids=["no truth", "just under the threshold"])
def test_only_evidence_removes_a_sample(files, theirs_m):
    (second := files.second()).clock_error_m[40:44, 0] = theirs_m
    files.add_product(second)
    files.first.clock_error_m[40:44, 0] = 12
    store = files.compute()
    assert set(statuses(store, "G01")[40:44]) == {Status.FAULT}
    assert only_event(store).verdict == ("not checked" if np.isnan(theirs_m) else "confirmed")


def test_products_that_disagree_neither_remove_nor_confirm_an_error(files):
    files.add_product(files.second(), "c.sp3")
    files.first.clock_error_m[40:44, 0] = 100
    files.add_product(files.second())
    event = only_event(files.compute())
    assert (event.kind, event.verdict) == ("fault", "not checked")


@pytest.mark.parametrize("name", ["a.rnx", "a.sp3"])
def test_a_packed_copy_is_no_second_opinion(files, name):
    bad_upload(files.first)
    files.first.find("G04", 20)["sqrt_a"] += 1
    original = files.write() / name
    original.with_name(f"{name}.gz").write_bytes(gzip.compress(original.read_bytes()))
    events = files.compute().summary().events
    assert events["kind"].tolist() == ["fault", "unconfirmed"]
    assert events["verdict"].tolist() == ["not checked"] * 2


def test_an_error_of_the_second_product_is_no_event(files):
    (second := files.second()).clock_error_m[40:44, 0] = 100
    files.add_product(second)
    store = files.compute()
    assert store.summary().events.empty
    assert not statuses(store, "G01").any()


@pytest.mark.parametrize("later_s", [-10, 0, 10])
def test_a_flag_that_one_file_lost_makes_the_satellite_unhealthy(files, later_s):
    bad_upload(files.first)
    flagged = (second := files.second()).find("G01", 12)
    flagged.update(health=63, sent=flagged["sent"] + later_s)
    files.add_navigation(second)
    store = files.compute()
    event = only_event(store)
    assert (event.verdict, hours(store.summary().events)) == ("contradicted", [[10.25, 12.25]])
    assert "b.rnx flags the satellite as unhealthy" in event.evidence
    assert set(statuses(store, "G01")[41:49]) == {Status.UNHEALTHY}


def test_a_flag_that_was_lifted_excuses_nothing_after_it(files):
    bad_upload(files.first)
    (second := files.second()).find("G01", 12)["health"] = 63
    files.add_navigation(second)
    files.first.find("G01", 12)["sent"] += 3600
    events = files.compute().summary().events
    assert hours(events[events["kind"] != "file_error"]) == [[11.25, 12.25]]


def test_a_file_that_has_the_record_flagged_at_an_unknown_time_does_not_vouch_for_it(files):
    bad_upload(files.first)
    files.add_product(files.second())
    (healthy := (second := files.second()).find("G01", 12))["sent"] = 0.9999e9
    second.records.append(healthy | {"health": 63})
    files.add_navigation(second)
    assert set(files.compute().summary().events["verdict"]) <= {"not checked", "contradicted"}


def test_a_late_copy_of_a_replaced_record_hides_no_fault(files):
    (second := files.second()).find("G01", 12)["sent"] += 2400
    files.add_navigation(second)
    upload = record("G01", 12 - 16 / 3600, iod=7, sent=files.first.find("G01", 12)["sent"] + 1200)
    files.first.records.append(upload | {"af0": upload["af0"] + 100 / C})
    events = files.compute().summary().events
    assert hours(events[events["kind"] != "file_error"]) == [[10.5, 12.25]]


def test_a_fault_whose_clock_one_product_withholds_is_found_by_the_other(files):
    (second := files.second()).clock_error_m[40:44, 0] = 100
    files.add_product(second)
    files.first.clock_error_m[40:48, 0] = np.nan
    summary = files.compute().summary()
    (event,) = summary.events.itertuples()
    assert (event.kind, event.verdict, event.duration_s) == ("unconfirmed", "not checked", 3600)
    assert event.peak_m == pytest.approx(100, abs=0.01)
    assert "only b.sp3" in event.evidence
    spans = summary.unchecked.query("prn == 'G01'")
    assert hours(spans) == [[11, 12]]
    assert "b.sp3 gives at most 0.0 m" in spans["evidence"].item()


def test_largest_nominal_errors_go_only_where_they_stand_out_from_the_usual_difference(files):
    files.first.clock_error_m[20, 0] = 6  # Both products have it.
    files.add_product(files.second())
    files.first.clock_error_m[30, 1] = 6
    files.first.clock_error_m[50, 3] = 2.5  # Products do differ by that much.
    files.first.clock_error_m[:, 2] = 4  # The products differ all day, and either may be wrong.
    store = files.compute()
    large = store.summary().largest.query("peak_m > 1")
    assert dict(zip(large["prn"], large["verdict"], strict=True)) == {
        "G01": "confirmed",
        "G02": "contradicted",
        "G03": "not checked",
        "G04": "not checked",
    }
    removed = [np.flatnonzero(statuses(store, prn)).tolist() for prn in ("G01", "G02", "G03")]
    assert removed == [[], [30], []]


def test_a_real_lost_flag_is_unconfirmed_alone_and_contradicted_by_dlrs_file(shared, cli, tmp_path):
    day = shared / "data/days/2022-001"
    inputs = [day, shared / "data/antennas/igs14_five_systems_test.atx.gz", "--systems", "GECR"]
    dlr = shared / "data/formats/BRD400DLR_S_20220010000_01D_MN.rnx.gz"
    for more, kind, status in (
        ([], "unconfirmed", "unconfirmed_fault"),
        ([dlr], "file_error", "unhealthy"),
    ):
        outcome = cli("errors", *more, *inputs, "--out", tmp_path, "--workers", 1)
        assert outcome.stdout.count(" 0 faults in ") == 4
        events = pd.read_csv(tmp_path / "events.csv")
        assert list(zip(events.prn, events.kind, strict=True)) == [("C06", kind)]
        assert "contradicted" not in set(pd.read_csv(tmp_path / "largest.csv").verdict)
        assert "T07:25" in cli("explain", tmp_path, "C005", "--status", status, "--top", 99).stdout


@pytest.mark.parametrize("lack", ["clocks", "records", "epochs", "one clock"])
def test_a_day_that_leaves_much_of_a_constellation_unchecked_wants_other_files(files, lack):
    sky = files.first
    if lack == "clocks":
        sky.clock_error_m[:, 6:] = np.nan
    elif lack == "one clock":
        sky.clock_error_m[:, 6] = np.nan
    elif lack == "records":
        sky.records[:] = [each for each in sky.records if each["prn"][0] == "G"]
    files.write()
    if lack == "epochs":
        files.add_product(sky, "a.sp3", part=slice(48))
    summary = compute_errors([files.inputs], files.store, workers=1).summary()
    assert wanting_days(summary) == (set() if lack == "one clock" else {DAY})


@pytest.mark.parametrize("every", [1, 2])
def test_an_error_of_the_product_goes_for_as_long_as_it_lasts_unless_it_is_borne_out(files, every):
    files.first.clock_error_m[40:51, 0] = 0.3, 0.3, 0.3, -0.4, -0.4, -0.4, 1.4, 1.4, 1.4, 1.4, 6
    files.add_product(files.second(), every=every)
    files.first.clock_error_m[40:51, 0] += 3.1
    files.first.clock_error_m[60, 0] = 2.7  # As large as some of those, but on its own.
    assert np.flatnonzero(statuses(files.compute(), "G01")).tolist() == list(range(40, 50))


def test_another_products_error_on_a_damaged_copy_confirms_nothing(files):
    files.add_product(files.second())
    files.add_navigation(files.second())
    sound = files.first.find("G01", 12)
    files.first.records.append(sound | {"m0": sound["m0"] + 4e-5, "sent": sound["sent"] + 60})
    files.first.clock_error_m[42:46, 0] = 100
    events = files.compute().summary().events
    assert "confirmed" not in set(events["verdict"])
    assert hours(events[events["kind"] == "fault"]) == [[10.5, 11.5]]
