"""Real files, against gLAB and other programs' counts."""

import datetime
import functools
import gzip
import re

import ncompress
import numpy as np
import pandas as pd
import pytest

import sisre
from sisre import Status

read_navigation = functools.cache(sisre.read_navigation)


@pytest.fixture(scope="module")
def errors_of(shared):
    antennas = [sisre.read_antex(path) for path in (shared / "data/antex").iterdir()]

    def navigation_files(day):
        return [p for p in shared.glob(f"data/days/{day:%Y-%j}/*") if "SP3" not in p.name]

    @functools.cache
    def errors(name, product="COD*", days=(0,), navigation=None, **settings):
        day = datetime.datetime.strptime(name, "%Y-%j").date()
        around = [path for n in days for path in navigation_files(day + datetime.timedelta(n))]
        files = [shared / navigation] if navigation else around
        (orbits,) = shared.glob(f"data/days/{name}/{product}")
        merged = sisre.Navigation.merge(map(read_navigation, files))
        precise = sisre.read_precise(orbits)
        return sisre.daily_errors(merged, precise, antennas, day, sisre.Settings(**settings))

    return errors


def table(errors):
    return errors.drop_dims(["axis", "system", "source"]).to_dataframe().reset_index()


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(("day", "healthy_rows"), [("2022-001", 14587), ("2023-001", 15833)])
def test_raw_differences_are_glabs(shared, errors_of, agreement, day, healthy_rows):
    glab = pd.read_csv(shared / f"reference/glab-{day}.csv.gz", parse_dates=["time"])
    ours = table(errors_of(day))
    ours["raw_transverse_m"] = np.hypot(ours["raw_along_m"], ours["raw_cross_m"])
    both = glab.merge(ours, on=["time", "prn"], suffixes=("_glab", ""))
    assert (both.loc[~both["healthy"], "status"] == Status.UNHEALTHY).all()
    both = both[both["healthy"]]
    assert len(both) == glab["healthy"].sum() == healthy_rows
    assert (both["status"] == Status.NOMINAL).all()
    assert (ours["status"] == Status.NOMINAL).sum() == healthy_rows
    assert (both["iod"] == both["iod_glab"]).all()
    for column in ("raw_radial_m", "raw_transverse_m", "raw_clock_m"):
        assert (abs(agreement("gLAB, m", both[column] - both[f"{column}_glab"])) <= 0.001).all()


@pytest.mark.parametrize(
    ("day", "satellites", "gps_m", "galileo_m"),
    [("2022-001", 51, 0.423, 0.094), ("2023-001", 55, 0.495, 0.102)],
)
def test_rms_is_that_of_a_separate_program(
    shared, errors_of, agreement, day, satellites, gps_m, galileo_m
):
    reference = pd.read_csv(shared / f"reference/rms-{day}.csv", index_col="prn")
    nominal = table(errors_of(day)).query("status == 0")
    ours = nominal.groupby("prn")["sisre_m"].apply(rms)
    assert list(ours.index) == list(reference.index)
    assert len(ours) == satellites
    assert (abs(agreement("RMS of a satellite, m", ours - reference["sisre_rms_m"])) <= 0.05).all()
    by_system = nominal.groupby(nominal["prn"].str[0])["sisre_m"].apply(rms)
    apart_m = by_system[["G", "E"]].to_numpy() - (gps_m, galileo_m)
    assert (abs(agreement("RMS of a constellation, m", apart_m)) <= 0.02).all()
    numbers = nominal.groupby("prn")["satellite"].first().str.extract(r"(\d+)")[0].astype(int)
    assert numbers.tolist() == reference["svn"].str[1:].astype(int).tolist()


def test_the_rms_of_the_projected_errors_is_the_global_average(errors_of):
    errors = errors_of("2023-001")
    expected = table(errors).query("status == 0").groupby("satellite")["sisre_m"].apply(rms)
    histograms = sisre.project_histograms(errors)
    found = {name: np.sqrt(h.variance_m2 + h.mean_m**2) for name, h in histograms.items()}
    assert len(found) == 55
    assert found == pytest.approx(expected.to_dict(), rel=0.002)


@pytest.mark.parametrize("days", [(0,), (-1, 0, 1)])
def test_no_day_has_a_false_fault(shared, errors_of, days):
    products = sorted(shared.glob("data/days/*/*SP3*"))
    assert len(products) == 10
    sparse = set()
    for path in products:
        errors = errors_of(path.parent.name, path.name, days)
        assert not np.isin(errors["status"], [Status.FAULT, Status.SUSPECT_RECORD]).any()
        assert errors["worst_m"].where(errors["status"] == Status.NOMINAL).max() < 5
        assert sisre.datum_jumps(errors["datum_m"]) == []
        if (errors["status"] == Status.SPARSE_RECORDS).any():
            sparse.add(path.parent.name)
    assert sparse == {"2019-079", "2019-080", "2020-177"}


def test_the_corrupt_g07_record_is_named_and_kept_out(errors_of):
    name = "BRD400DLR_S_20220010000_01D_MN.rnx.gz"
    errors = errors_of("2022-001", navigation=f"data/formats/{name}")
    (line,) = errors.attrs["suspect_records"].splitlines()
    assert line.startswith(f"{name}, line 3327: the G07 record of 2022-01-01 14:00:00")
    suspect = table(errors).query(f"status == {Status.SUSPECT_RECORD:d}")
    assert suspect[["prn", "source_line"]].to_numpy().tolist() == [["G07", 3327]] * 8
    assert sisre.FaultLog.of_day(errors).events == ()
    histogram = sisre.project_histograms(errors)["SVN48"]
    assert max(-histogram.minimum_m, histogram.maximum_m) < 2


def test_the_corrupt_g07_record_is_caught_without_its_twin(shared, errors_of, tmp_path):
    packed = (shared / "data/formats/BRD400DLR_S_20220010000_01D_MN.rnx.gz").read_bytes()
    lines = gzip.decompress(packed).splitlines(keepends=True)
    del lines[3316:3325]
    (path := tmp_path / "alone.rnx").write_bytes(b"".join(lines))
    errors = errors_of("2022-001", navigation=path)
    assert errors.attrs["suspect_records"].endswith("through sqrt_a alone")
    assert not (errors["status"] == Status.FAULT).any()


def described(shared, kind):
    """Each file of a kind, with what an independent reader counted in it."""
    rows = re.findall(
        r"^\| `(\S+)` .*\| ([^|]+) \|$", (shared / "data/SOURCES.md").read_text(), re.M
    )
    return [(shared / "data" / name, text) for name, text in rows if re.match(kind, text)]


def test_every_navigation_file_gives_all_its_records(shared):
    files = described(shared, r"RINEX \S+ nav")
    assert len(files) == 25
    for path, text in files:
        counts = re.search(r"LNAV (\d+), Galileo F/NAV (\d+), I/NAV (\d+)", text).groups()
        navigation = read_navigation(path)
        assert sisre.identify(path).kind == "navigation"
        assert navigation.records["message"].value_counts(sort=False).tolist() == list(
            map(int, counts)
        )
        assert navigation.warnings == ()


def test_every_sp3_file_gives_all_its_positions(shared):
    files = described(shared, "SP3")
    assert len(files) == 23
    for path, text in files:
        orbits, info = sisre.read_precise(path), sisre.identify(path)
        epochs, step_s = map(int, re.search(r"(\d+) epochs at (\d+) s", text).groups())
        assert (len(orbits.time), info.epochs, info.step_s) == (epochs, epochs, step_s)
        assert len(orbits.prn) == sum(
            map(int, re.findall(r" [GE](\d+)[ ,]", text.replace(" ", "  ")))
        )
        unpack = {".gz": gzip.decompress, ".Z": ncompress.decompress}.get(path.suffix, bytes)
        lines = re.findall(rb"^P[GE ].*", unpack(path.read_bytes()), re.M)
        total_km = sum(abs(float(line[32:46])) for line in lines if line[79:80] != b"P")
        assert np.nansum(np.abs(orbits.position_m[..., 2])) == pytest.approx(
            total_km * 1e3, rel=1e-12
        )


def test_every_antex_file_is_read_or_refused(shared):
    models = {sisre.read_antex(path).model for path in (shared / "data/antex").iterdir()}
    assert models == {"IGS14_2247", "IGS20_2417"}
    real = sisre.read_antex(shared / "data/formats/igs14_2247_samples_cut.atx.gz")
    assert [entry.prn[0] for entry in real.entries] == ["G", "E"]
    # The test file's value comes from CODE's table, not from this block of five frequencies.
    day, (path,) = datetime.date(2022, 1, 1), shared.glob("data/antex/igs14*")
    expected_m = sisre.read_antex(path).on(day)["E02"].offset_m
    assert real.on(day)["E02"].offset_m == pytest.approx(expected_m, abs=0.001)
    with pytest.raises(sisre.FormatError, match="line 512: this antenna has no END OF ANTENNA"):
        sisre.read_antex(shared / "data/formats/igs14_small.atx.gz")


def test_the_schedule_gives_the_records_that_another_makers_file_has_from_their_hour(errors_of):
    dlr = errors_of("2022-001", navigation="data/formats/BRD400DLR_S_20220010000_01D_MN.rnx.gz")

    def others_held(**settings):
        """Where another record is held, and whether either is an upload's."""
        ours = errors_of("2022-001", systems="G", **settings)
        differs = (ours["iod"] != dlr["iod"]) & (ours["status"] == Status.NOMINAL)
        differs[::24] = False  # DLR gives some records the very second at which their turn begins.
        is_upload = (ours["age_s"] % 300 != 0) | (dlr["age_s"] % 300 != 0)
        return is_upload.to_numpy()[differs.to_numpy()]

    assert len(others_held()) == 513
    assert others_held(scheduled_times=True).tolist() == [True] * 15


def test_the_schedule_ends_a_record_only_where_another_makers_file_has_a_newer_one(errors_of):
    dlr = errors_of("2022-001", navigation="data/formats/BRD400DLR_S_20220010000_01D_MN.rnx.gz")
    ours = errors_of("2022-001", systems="G", days=(-1, 0), scheduled_times=True)
    ended = (ours["status"] == Status.EXPIRED) & (ours["age_s"] <= 7200)
    ended &= ours["time"].dt.hour < 22  # Neither file has the next day's records.
    assert ended.sum() == (ended & (dlr["age_s"] < ours["age_s"])).sum() == 3
