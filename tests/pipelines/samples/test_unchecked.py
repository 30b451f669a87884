"""What was not checked, the notices beside it, and where each healthy hour went."""

from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest

from pipelines._basics.executors import SerialExecutor
from pipelines._samples.exclusions import read_exclusions
from pipelines._samples.gather import Projection, StorePass, daily_histograms
from pipelines._samples.summary import SummaryRider
from pipelines._store.day_file import DayFile
from tests.pipelines.errors.sky_files import SkyFiles, hours
from tests.sisre.made_up import written
from tests.sisre.metadata.test_notices import nanu

SERIAL = SerialExecutor()
FEW_USERS = 20


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    files = SkyFiles(tmp_path_factory.mktemp("unchecked"))
    sky = files.first
    sky.clock_error_m[8:16, 0] = 50  # A fault of two hours, with no truth for half an hour of it.
    sky.clock_error_m[10:12, 0] = np.nan
    sky.clock_error_m[40:52, 1] = np.nan
    sky.drop(lambda prn, toe: prn == "G03" and 10 <= toe <= 14)
    sky.find("G04", 20)["sqrt_a"] += 1
    sky.find("G05", 4)["health"] = 63
    del sky.antenna_m["E06"]
    notices = nanu(2022010, 61, "09 MAR 2022 0230", "09 MAR 2022 0300")
    notices += nanu(2022011, 62, "09 MAR 2022 1200", None, "UNUSUFN")
    notices += nanu(2022012, 63, "09 MAR 2022 0200", "09 MAR 2022 0300")
    written(files.inputs / "notices.txt", notices)
    return files


@pytest.fixture(scope="module")
def store(files):
    return files.compute()


def test_each_span_in_which_a_fault_could_hide_is_named_with_its_reason(store):
    spans = store.summary().unchecked
    assert sorted(zip(spans["prn"], spans["reason"], hours(spans), strict=True)) == [
        ("E06", "no_antenna", [0, 24]),
        ("G01", "no_truth", [2.5, 3]),
        ("G02", "no_truth", [10, 13]),
        ("G03", "expired", [10.25, 14.25]),
        ("G03", "superseded", [8.25, 10.25]),
    ]


def test_a_notice_stands_beside_what_it_overlaps_and_excuses_nothing(store):
    summary = store.summary()
    assert summary.faults.rate("G").events == 1
    for table, expected in (
        (summary.events, {"G01": "NANU 2022010", "G04": ""}),
        (summary.unchecked, {"E06": "", "G01": "NANU 2022010", "G02": "NANU 2022011", "G03": ""}),
    ):
        assert dict(zip(table["prn"], table["notices"].str[:12], strict=True)) == expected


def test_the_command_says_what_was_not_checked_beside_the_fault_rate(store, files, cli):
    text = cli("errors", files.inputs, "--out", files.store).stdout
    assert "not checked: 3.5 h of 2 vehicles while healthy, and 6.0 h of 1 vehicle without" in text
    assert "SVN62 (G02) from 2022-03-09T10:00 for 180 min: no_truth\n    NANU 2022011" in text
    assert "midnight" not in text
    rows = pd.read_csv(files.store / "unchecked.csv").set_index("prn")
    assert rows.loc["G02", ["satellite", "end"]].tolist() == ["SVN62", "2022-03-09T13:00:00"]


@pytest.mark.parametrize("flags", [(), ("--scheduled-times",)])
def test_without_the_day_after_the_summary_asks_for_it(tmp_path, cli, flags):
    files = SkyFiles(tmp_path)
    files.first.drop(lambda prn, toe: prn[0] == "G" and toe >= 24)
    text = cli("errors", files.write(), "--out", files.store, *flags).stdout
    assert "10.5 h of 6 vehicles adjoin a midnight: give the navigation files of the days" in text


@pytest.mark.parametrize(
    ("keep_faults", "spans", "fault_h", "excluded_h"),
    [
        (False, "", 2, 0),
        (True, "", 0.5, 0),
        (False, "SVN61,2022-03-09 00:00,2022-03-09 05:59", 2, 4),
        (True, "SVN61,2022-03-09 00:00,2022-03-09 02:14", 0.75, 2),
    ],
)
def test_every_healthy_hour_is_in_the_fit_or_accounted_for(
    store, tmp_path, keep_faults, spans, fault_h, excluded_h
):
    path = written(tmp_path / "spans.csv", f"satellite,start,end\n{spans}\n")
    projection = Projection(FEW_USERS, keep_faults=keep_faults, exclusions=read_exclusions(path))
    (day,) = daily_histograms(store, projection, SERIAL)
    assert astuple(day.hours["SVN61"]) == ("GPS", 24, 1.5, 0.5, fault_h, excluded_h, 0)
    assert astuple(day.hours["SVN62"]) == ("GPS", 24, 0, 0, 0, 0, 3)
    assert astuple(day.hours["SVN64"]) == ("GPS", 24, 0, 2, 2, 0, 0)
    assert (day.hours["SVN65"].healthy_h, day.hours["E06"].checked_h) == (22, 0)
    for name, series in day.series.items():
        own = day.hours[name]
        fitted_h = np.isfinite(series).sum() / 4
        assert fitted_h + own.fault_h + own.excluded_h + own.unchecked_h == own.healthy_h


def test_an_excluded_event_is_still_listed(store, tmp_path):
    path = written(tmp_path / "spans.csv", "satellite,start,end\nG01,2022-03-09,2022-03-09\n")
    summary = store.summary(exclude=path)
    assert summary.events.set_index("prn")["excluded"].to_dict() == {"G01": True, "G04": False}
    assert summary.faults.rate("G").events == 0


def test_one_reading_of_the_store_gives_the_histograms_and_the_summary(store, monkeypatch):
    reads, read = [], DayFile.read
    monkeypatch.setattr(DayFile, "read", lambda file: reads.append(file) or read(file))
    rider = SummaryRider(store, Projection())
    days = StorePass(store, Projection(FEW_USERS), SERIAL, [rider])
    assert len(list(days.histograms())) == 1
    days.finish()
    assert len(reads) == 1
    list(days.histograms())
    for table in "days", "satellites", "events", "unchecked", "largest":
        pd.testing.assert_frame_equal(
            *(getattr(s, table) for s in (rider.summary(), store.summary()))
        )


def test_vehicles_with_one_cause_are_all_named_and_hide_no_other(tmp_path, cli):
    files = SkyFiles(tmp_path)
    files.first.drop(lambda prn, toe: prn[0] == "E" and toe % 2)
    files.first.clock_error_m[40, 1] = np.nan
    outcome = cli("errors", files.write(), "--out", files.store)
    assert outcome.stdout.count("min: sparse_records") == 3
    assert all(f"GSAT021{n} (E0{n})" in outcome.stdout for n in range(1, 7))
    assert "SVN62 (G02) from 2022-03-09T10:00 for 15 min: no_truth" in outcome.stdout
    assert outcome.stderr.count("sparse") == 1


def test_a_lone_file_says_where_it_may_have_lost_a_flag(tmp_path):
    files = SkyFiles(tmp_path)
    files.first.clock_error_m[30:34, :2] = 50
    files.first.find("G01", 10)["health"] = 63
    events = files.compute().summary().events.set_index("prn")
    assert events["evidence"].str.contains("flag may be lost").to_dict() == {
        "G01": True,
        "G02": False,
    }
