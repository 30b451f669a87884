import datetime
import gzip
import json
import random
from collections import Counter

import numpy as np
import pytest

from araim import Geometry, geodetic_to_ecef
from sisre import FormatError, built_in_almanac, read_precise
from sisre._almanacs.reader import read_almanac

NEAR = datetime.date(2020, 1, 1)
REAL = {
    "alm_gal_ed259.txt": ("E", 24, 0, "2017-01-01"),
    "alm_gps_ed259.txt": ("G", 24, 0, "2017-01-01"),
    "almgalileo24.txt": ("E", 24, 0, "2010-03-21"),
    "almmops.txt": ("G", 24, 0, "2013-02-13"),
    "almyuma_01jan2020.txt": ("G", 31, 1, "2020-01-03"),
    "current.al3": ("G", 31, 2, "2016-03-02"),
    "gal_almanac.xml": ("E", 22, 0, "2019-08-06"),
    "gps_almanac_2019-8-6.alm": ("G", 31, 0, "2019-08-08"),
    "yuma.txt": ("G", 31, 2, "2016-03-02"),
}


def yuma_entry(id=1, week=38, health=0, sqrt_a=5153.6, e=0.01, toa_s=61440.0, **angles):
    angles = {"i_rad": 0.96, "raan_rate_rad_s": -8e-9, "raan_rad": 1, "argp_rad": 0.5} | angles
    return f"""******** Week {week} almanac for PRN-{id:02d} ********
ID:                         {id:02d}
Health:                     {health:03d}
Eccentricity:               {e}
Time of Applicability(s):  {toa_s}
Orbital Inclination(rad):   {angles["i_rad"]}
Rate of Right Ascen(r/s):  {angles["raan_rate_rad_s"]}
SQRT(A)  (m 1/2):           {sqrt_a}
Right Ascen at Week(rad):  {angles["raan_rad"]}
Argument of Perigee(rad):   {angles["argp_rad"]}
Mean Anom(rad):             {angles.get("m0_rad", id / 10)}
Af0(s):                     0.0
Af1(s/s):                   0.0
week:                        {week}

"""


YUMA = yuma_entry(1) + yuma_entry(2, health=63)
SEM = "2 MADE.UP\n 38 61440\n" + "".join(
    f"\n{prn}\n{svn}\n0\n 1.0E-02 5.0E-03 -2.5E-09\n 5.1536E+03 -0.2 0.1\n 0.4 0 0\n{health}\n11\n"
    for prn, svn, health in [(1, 63, 0), (2, 0, 63)]
)
XML_ENTRY = """<svAlmanac><SVID>{}</SVID>
<almanac><aSqRoot>0.01</aSqRoot><ecc>0.0002</ecc><deltai>0.003</deltai>
<omega0>-0.1</omega0><omegaDot>-1.8e-09</omegaDot><w>-0.8</w>
<m0>0.5</m0><t0a>600</t0a><wna>2</wna></almanac>
<svFNavSignalStatus><statusE5a>{}</statusE5a></svFNavSignalStatus>
<svINavSignalStatus><statusE5b>1</statusE5b><statusE1B>0</statusE1B></svINavSignalStatus>
</svAlmanac>
"""
XML = f"""<?xml version="1.0" encoding="UTF-8"?>
<signalData><header><issueDate>2019-08-10T23:40:01.0Z</issueDate></header>
{XML_ENTRY.format("01", 0)}{XML_ENTRY.format("02", 3)}</signalData>
"""
FORMATS = pytest.mark.parametrize("text", [YUMA, SEM, XML], ids=["yuma", "sem", "xml"])


@pytest.fixture
def read(tmp_path):
    def read_content(content, near=NEAR):
        path = tmp_path / "almanac"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_almanac(path, near)

    return read_content


def test_every_real_almanac_loads(shared):
    found = {}
    for path in (shared / "data/almanacs").iterdir():
        almanac = read_almanac(path, NEAR)
        found[path.name] = (
            "".join({prn[0] for prn in almanac.prns}),
            len(almanac.prns),
            sum(not orbit.healthy for orbit in almanac.orbits),
            str(almanac.reference_time)[:10],
        )
    assert found == REAL


def test_sem_and_yuma_of_one_week_agree(shared):
    sem, yuma = (
        read_almanac(shared / "data/almanacs" / name) for name in ("current.al3", "yuma.txt")
    )
    times = sem.reference_time + np.arange(0, 24, 3).astype("m8[h]")
    assert np.abs(sem.positions_m(times) - yuma.positions_m(times)).max() < 100
    assert sem.orbits[0].satellite == "SVN63"


def test_yuma_almanac_finds_the_precise_orbits(shared):
    almanac = read_almanac(shared / "data/almanacs/almyuma_01jan2020.txt", NEAR)
    precise = read_precise(next((shared / "data/days/2020-001").glob("*SP3*")))
    truth_m = precise.position_m[:, [precise.prn.index(prn) for prn in almanac.prns]]
    assert np.linalg.norm(almanac.positions_m(precise.time) - truth_m, axis=-1).max() < 10_000


def test_galileo_almanac_finds_the_precise_orbits_months_later(shared):
    """No orbits of its own day are at hand. A wrong week, unit or offset would be far worse."""
    almanac = read_almanac(shared / "data/almanacs/gal_almanac.xml")
    precise = read_precise(next((shared / "data/days/2019-365").glob("*SP3*")))
    prns = sorted(set(almanac.prns) & set(precise.prn))
    ours_m = almanac.positions_m(precise.time)[:, [almanac.prns.index(prn) for prn in prns]]
    truth_m = precise.position_m[:, [precise.prn.index(prn) for prn in prns]]
    highest_m = ours_m[..., 2].max(axis=0) - truth_m[..., 2].max(axis=0)
    assert len(prns) >= 20
    assert np.abs(highest_m).max() < 60_000  # A degree of inclination is 290 km.
    # The Earth's flattening adds 0.015 degrees a day to Kepler's motion: 1,100 km by now.
    assert np.median(np.linalg.norm(ours_m - truth_m, axis=-1)) < 1_500_000


def test_maast_geometries_are_rebuilt_from_its_almanacs(shared, read, agreement):
    reference = json.loads((shared / "reference/maast_cases.json").read_text())
    sunday = np.datetime64("2017-01-01")
    for case in reference["cases"]:
        scenario, inputs = case["scenario"], case["inputs"]
        angles = dict(
            zip(
                inputs["sat_id"], np.c_[inputs["azimuth_deg"], inputs["elevation_deg"]], strict=True
            )
        )
        user_m = geodetic_to_ecef(scenario["lat_deg"], scenario["lon_deg"], scenario["height_m"])
        for name in scenario["almanacs"]:
            entries = sorted(reference["almanacs"][name], key=lambda entry: entry["id"])
            ids = np.array([entry["id"] for entry in entries])
            # GLONASS is not read, so its orbits go in under GPS's numbers.
            shift = 37 if name.startswith("glo") else 0
            text = "".join(yuma_entry(**e | {"id": e["id"] - shift}, week=1930) for e in entries)
            satellites_m = read(text).positions_m(sunday + np.timedelta64(scenario["time_s"], "s"))
            geometry = Geometry.from_positions(
                user_m, satellites_m, ["GPS"] * len(ids), scenario["mask_deg"]
            )
            assert set(ids[geometry.in_view]) == set(ids) & set(angles), case["id"]
            for number, (east, north, up) in zip(
                ids[geometry.in_view], geometry.line_of_sight[geometry.in_view], strict=True
            ):
                ours_deg = np.degrees([np.arctan2(east, north), np.arcsin(up)])
                apart_deg = np.abs((ours_deg - angles[number] + 180) % 360 - 180).max()
                assert agreement("almanac directions, deg", apart_deg) < 0.01
    assert len(reference["cases"]) == 104


@pytest.mark.parametrize(
    ("week", "near", "day"),
    [
        (38, "2020-01-01", "2019-12-29"),
        (38, "2000-01-01", "2000-05-14"),
        (1023, "2019-04-08", "2019-03-31"),
        (0, "2019-04-05", "2019-04-07"),
        (1000, "1980-02-01", "1999-03-07"),
        (1930, "2040-01-01", "2017-01-01"),
    ],
)
def test_week_is_put_in_the_nearest_era(read, week, near, day):
    almanac = read(yuma_entry(week=week), datetime.date.fromisoformat(near))
    assert str(almanac.reference_time)[:10] == day


@pytest.mark.parametrize(("weeks_ahead", "weeks_ago"), [(1, -1), (-900, 900), (100, 924)])
def test_without_a_date_the_week_is_the_latest_not_in_the_future(read, weeks_ahead, weeks_ago):
    this_week = (datetime.date.today() - datetime.date(1980, 1, 6)).days // 7
    almanac = read(yuma_entry(week=(this_week + weeks_ahead) % 1024), near=None)
    assert almanac.orbits[0].week == this_week - weeks_ago


def test_galileo_week_may_follow_that_of_its_issue(read):
    assert read(XML).reference_time == np.datetime64("2019-08-11T00:10")


def test_yuma_systems_are_told_apart(read):
    almanac = read(
        yuma_entry(3)
        + yuma_entry(3, sqrt_a=5440.6)
        + yuma_entry(76, sqrt_a=5440.6)
        + yuma_entry(193)
    )
    assert almanac.prns == ("E02", "E03", "G03")
    assert almanac.skipped == {"other system": 1}


@FORMATS
def test_health_is_read(read, text):
    assert [orbit.healthy for orbit in read(text).orbits] == [True, False]


@FORMATS
def test_the_way_a_file_was_saved_does_not_matter(read, text):
    for content in (
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.encode("utf-16"),
        gzip.compress(text.encode()),
        "\n" + text.replace("\n", " \t\n").rstrip(),
    ):
        assert read(content) == read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (YUMA.replace("5153.6", "51x3.6"), "line 8: SQRT.A. is '51x3.6', not a number"),
        (YUMA.replace("0.96", "55.0"), "line 2: G01 has inclination_rad = 55"),
        (YUMA.replace("0.96", "nan"), "line 6: inclination is 'nan'"),
        (YUMA + yuma_entry(1), "line 32: G01 is already given on line 2"),
        (YUMA.rstrip()[:-1], "line 29: the file ends inside a week number"),
        (YUMA[: YUMA.rindex("Mean")], "line 17: the entry that starts here has no"),
        (yuma_entry(193), "no GPS or Galileo satellite"),
        (SEM.replace("2 MADE", "3 MADE"), "3 satellites are announced, but 2 follow"),
        (SEM[:-6], "line 13: the file ends inside this entry"),
        (XML[:-20], "line 16: broken XML"),
        (XML.replace("2019-08-10", "10/08/2019"), "line 2: issueDate"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "line 1: a DOCTYPE"),
        ("Not found\n", "not the start of a YUMA, SEM or Galileo XML almanac"),
        (gzip.compress(b"\n" * 2**22), "more than 1 MiB"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "packed",
)
def test_bad_almanacs_are_refused_with_line_and_cause(read, text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


@FORMATS
@pytest.mark.usefixtures("capped")
def test_damage_gives_a_clear_error_or_sound_orbits(read, text):
    chance = random.Random(6)
    refused = 0
    for _ in range(300):
        lines = text.split("\n")
        first, second = chance.sample(range(len(lines)), 2)
        place = chance.randrange(len(text))
        lines[first], lines[second] = lines[second], lines[chance.choice([first, second])]
        noise = chance.choice(["9e999", "-", "\n", "<", ":", "²", "٣", "9" * 400, "\x0c"])
        damaged = [text[:place], "\n".join(lines), text[:place] + noise + text[place + 1 :]]
        try:
            almanac = read(chance.choice(damaged))
        except FormatError:
            refused += 1
            continue
        radii_m = np.linalg.norm(almanac.positions_m(almanac.reference_time), axis=-1)
        assert ((radii_m > 1.7e7) & (radii_m < 4.1e7)).all()
    assert refused > 100


def test_yuma_holds_any_system_by_maasts_ids_or_by_its_orbit(tmp_path):
    entries = [
        yuma_entry(1),
        yuma_entry(38, sqrt_a=5050.7),
        yuma_entry(174, sqrt_a=5282.6),
        yuma_entry(45, sqrt_a=5282.6),
        yuma_entry(3, sqrt_a=6493.4, i_rad=0.02),
        yuma_entry(14, sqrt_a=5289.3, e=0.16),
    ]
    (path := tmp_path / "all.alm").write_text("".join(entries))
    assert read_almanac(path, NEAR, "GECR").prns == ("C01", "C03", "C45", "E14", "G01", "R01")
    default = read_almanac(path, NEAR)
    assert (default.prns, default.skipped) == (("E14", "G01"), {"other system": 4})
    path.write_text(yuma_entry(1) + yuma_entry(194, sqrt_a=6493.4, e=0.075))
    assert read_almanac(path, NEAR, "GECR").skipped == {"other system": 1}  # QZSS.


def test_the_four_system_sky_is_that_of_its_day(shared):
    sky = built_in_almanac("2023-01-01-all")
    precise = read_precise(next(shared.glob("data/days/2023-001/GFZ*")), "GECR")
    truth_m = precise.position_m[::24, [precise.prn.index(prn) for prn in sky.prns]]
    assert np.abs(sky.positions_m(precise.time[::24]) - truth_m).max() < 2000
    assert Counter(prn[0] for prn in sky.prns) == {"G": 30, "E": 24, "C": 36, "R": 20}
    assert set(built_in_almanac("2023-01-01").orbits) < set(sky.orbits)
