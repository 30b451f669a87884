import copy
import itertools
import json
import math
import random

import pytest

from pipelines._cases.results import levels_json

CASE = {
    "id": "approach",
    "inputs": {
        "elevation_deg": [80, 55, 45, 35, 25, 20, 12, 8],
        "azimuth_deg": [10, 100, 220, 310, 160, 50, 260, 130],
        "constellation": ["GPS"] * 8,
        "var_int": 2.0,
        "p_sat": 1e-5,
        "p_const": [0],
    },
}

LISTED = {"removed": [[0], [1]], "prior": [1e-5] * 2}


def changed(top=(), **inputs):
    return CASE | dict(top) | {"inputs": CASE["inputs"] | inputs}


@pytest.fixture
def case_file(tmp_path):
    def write(*cases):
        (path := tmp_path / "cases.json").write_text(json.dumps({"cases": cases}))
        return path

    return write


@pytest.fixture
def compared(cli, shared):
    """Pairs of our result and the reference's case."""

    def run(name, count):
        path = shared / "reference" / name
        outcome = cli("pl", path, "--modes")
        assert outcome.status == 0
        assert outcome.stderr.count("ignored unknown keys") == outcome.stderr.count(name) == 1
        ours, cases = json.loads(outcome.stdout), json.loads(path.read_text())["cases"]
        assert [result["id"] for result in ours] == [case["id"] for case in cases]
        assert len(cases) == count
        return zip(ours, cases, strict=True)

    return run


def assert_same_modes(result, reference):
    assert result["modes"]["removed"] == reference["modes"]["removed"], result["id"]
    assert result["modes"]["prior"] == pytest.approx(reference["modes"]["prior"], rel=1e-9, abs=0)
    assert result["p_not_monitored"] == pytest.approx(reference["p_not_monitored"], 1e-6, 1e-14)


@pytest.mark.parametrize(
    ("name", "count"),
    [("maast_cases.json", 104), ("maast_fde_cases.json", 18), ("maast_optimised_cases.json", 40)],
)
def test_matches_maast(compared, agreement, name, count):
    for result, case in compared(name, count):
        reference = case["outputs"]
        for key in {"vpl", "hpl", "emt", "sigma_acc"} & reference.keys():
            expected = reference[key] and pytest.approx(reference[key], 1e-4, 0.01)
            assert result[key] == expected, (case["id"], key)
            if reference[key]:
                agreement(f"{name}, m", result[key] - reference[key])
        assert (result["reason"] is None) == (reference["vpl"] is not None)
        assert_same_modes(result, reference.get("all_in_view", reference))


def test_matches_the_pgo_cases(compared, agreement):
    for result, case in compared("pgo_cases.json", 40):
        reference = case["outputs"]
        for key in ("vpl", "hpl", "hpl_east", "hpl_north"):
            excess_m = agreement("pgo_cases.json, m", result[key] - reference[key])
            assert -0.001 <= excess_m <= 0.02, (case["id"], key)
        for ours, theirs in zip(result["thresholds"], reference["thresholds"], strict=True):
            assert ours == pytest.approx(theirs, abs=0.001)
        assert_same_modes(result, reference)


def test_the_cases_that_maast_gets_wrong_are_unavailable(compared):
    for result, _ in compared("maast_defect_cases.json", 3):
        assert (result["vpl"], result["hpl"], result["reason"]) == (
            None,
            None,
            "too few satellites",
        )


def test_reproduces_the_published_examples(cli, shared, case_file, agreement):
    first, _, last = json.loads((shared / "reference/add_example.json").read_text())["cases"]
    singles, wholes = [[i] for i in range(10)], [[0, 1, 2, 3, 4], [5, 6, 7, 8, 9]]
    pairs = list(itertools.combinations(range(10), 2))
    first["inputs"] |= {
        "modes": {"removed": singles + wholes + pairs, "prior": [1e-4] * 12 + [1e-8] * 45},
        "p_not_monitored": 1e-3**3 / 6 + 1e-4**2,
    }
    priors = [1e-5] * 10 + [1e-4] * 2
    none = math.prod(1 - p for p in priors)
    last["inputs"] |= {
        "modes": {"removed": singles + wholes, "prior": priors},
        "p_not_monitored": 1 - none - none * sum(p / (1 - p) for p in priors),
    }
    results = json.loads(cli("pl", case_file(first, last)).stdout)
    for result, case in zip(results, (first, last), strict=True):
        assert result["n_modes"] == case["published"]["n_modes"]
        for key in ("vpl", "hpl"):
            level_m = agreement(f"published example {case['id']}, {key}, m", result[key])
            assert level_m == pytest.approx(case["published"][key], abs=0.1)
    assert results[1]["emt"] == pytest.approx(last["published"]["emt"], abs=0.001)


def test_a_gaussian_may_be_written_in_three_ways(cli, case_file):
    forms = [CASE] + [changed(var_int=1.0, pgo=[row] * 8) for row in ([1, 1, 0.5, 1], [1, 3, 1, 1])]
    results = json.loads(cli("pl", case_file(*forms)).stdout)
    assert results[0]["vpl"] == results[1]["vpl"] == results[2]["vpl"] > 0


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (changed(var_int=[1] * 7 + [-1]), "var_int[7] is -1"),
        (changed(var_int=[1, 2]), "var_int has shape (2,)"),
        (changed(p_sat=float("nan")), "p_sat is nan"),
        (changed(p_const=None), '"p_const" is missing'),
        (changed(pgo=[[2, 1, 0.9, 1]] * 8), "pgo[0]: sigma1"),
        (changed(G=[[0, 0, -1, 0]] * 8), "G must have"),
        (changed(modes={"removed": [[8]], "prior": [1e-5]}, p_not_monitored=0), "satellite 8"),
        (changed({"constants": {"phmi_vert": 2}}), "phmi_vert is 2"),
        (changed({"exclusion": {"candidates": [[1]]}}), "candidates"),
        (changed({"exclusion": {"candidates": [*([i] for i in range(8)), [0, 1]]}}), "candidates"),
        (changed({"exclusion": {"rho": 0.01}}), "rho must be 1/9"),
    ],
)
def test_a_bad_case_is_named_with_its_cause(cli, case_file, case, cause):
    outcome = cli("pl", case_file(case))
    assert (outcome.status, outcome.stdout) == (1, "")
    assert "cases.json, case approach: " in outcome.stderr
    assert cause in outcome.stderr


def test_case_and_blanks_in_a_label_do_not_make_another_constellation(cli, case_file):
    typed = changed(constellation=["GPS", " gps "] * 4, p_const=0)
    clean, spelt = json.loads(cli("pl", case_file(CASE, typed)).stdout)
    assert spelt == clean


@pytest.mark.parametrize(
    ("case", "remark"),
    [
        (changed({"constants": {"phmi_ver": 1}}), '"phmi_ver" (nearest: "phmi_vert")'),
        (changed({"exlusion": True}), '"exlusion" (nearest: "exclusion")'),
        (changed({"p_sat": 1e-3}), '"p_sat" (nearest: "p_sat", in inputs)'),
        (changed(B_nom=1), '"B_nom" (nearest: "b_nom")'),
        (
            changed({"exclusion": {"constellations": True}}),
            '"constellations" (nearest: "constellation_exclusion")',
        ),
        (changed(p_not_monitored=5e-8), '"p_not_monitored" without "modes"'),
        (changed(overbound_sigma=3), '"overbound_sigma" without "pgo"'),
        (changed(G=[[0, 0, -1, 1]] * 8), '"azimuth_deg" beside a different "G"'),
        (changed(modes=LISTED, p_not_monitored=0), '"p_sat" beside "modes"'),
        (changed(modes=LISTED | {"priors": []}, p_not_monitored=0), '(nearest: "prior")'),
        (
            changed({"constants": {"t_exp_h": 1}}, modes=LISTED, p_not_monitored=0),
            '"t_exp_h" beside "modes"',
        ),
    ],
)
def test_a_key_without_effect_is_accepted_and_named_once(cli, case_file, case, remark):
    outcome = cli("pl", case_file(case, case))
    assert outcome.status == 0
    assert " ".join(outcome.stderr.split()).count(remark) == 1


def test_an_exposure_time_takes_effect(cli, case_file):
    cases = CASE, changed({"constants": {"t_exp_h": 3}}), changed(tau_sat=3)
    outcome = cli("pl", case_file(*cases))
    snapshot, exposed, expected = json.loads(outcome.stdout)
    assert exposed == expected
    assert exposed["vpl"] > snapshot["vpl"]
    assert "taken to last 1 h" in " ".join(outcome.stderr.split())


def test_settings_beside_the_cases_are_their_defaults(cli, case_file):
    settings = {"constants": {"phmi_vert": 5e-9}, "exclusion": True}
    own = changed({"constants": {"phmi_vert": 9.8e-8}, "exclusion": False})
    expected = cli("pl", path := case_file(changed(settings), CASE)).stdout
    path.write_text(json.dumps(settings | {"cases": [CASE, own]}))
    outcome = cli("pl", path)
    assert outcome.stdout == expected
    assert "keys" not in outcome.stderr


def test_an_emt_that_tests_nothing_says_so(cli, case_file):
    idle, real = json.loads(cli("pl", case_file(CASE, changed(p_sat=1.001e-5))).stdout)
    assert (idle["emt"], idle["emt_note"]) == (0, "no mode reaches p_emt")
    assert (real["emt"] > 5, real["emt_note"]) == (True, None)


def test_a_string_of_letters_labels_each_satellite(cli, case_file):
    forms = [changed(constellation=c, p_const=0) for c in ("GGGGGEEE", list("GGGGGEEE"), "GPS")]
    letters, listed, one_clock = json.loads(cli("pl", case_file(*forms)).stdout)
    assert letters == listed != one_clock


def test_a_level_tried_where_none_holds_fails(cli, case_file):
    path = case_file(changed(constellation=["GPS", "GAL"] * 4, p_const=1e-3))
    outcome = cli("verify", path, "--vpl", 0.01, "--hpl", 0.01)
    assert outcome.status == 1
    assert "unmonitored" in outcome.stderr
    assert cli("verify", case_file(), "--vpl", 30).status == 1


def test_broken_json_is_reported_with_its_line(cli, tmp_path):
    (path := tmp_path / "cases.json").write_text('{"cases": [\n\n{"id": }]}')
    assert "cases.json, line 3: not valid JSON" in cli("pl", path).stderr


def test_how_the_file_was_saved_does_not_matter(cli, case_file):
    path = case_file(CASE)
    expected, text = cli("pl", path).stdout, path.read_text()
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_text(text, encoding=encoding)
        assert cli("pl", path).stdout == expected


@pytest.mark.usefixtures("capped")
def test_values_of_any_wrong_kind_give_a_result_or_a_clear_error(case_file):
    full = changed(
        {
            "algorithm": "jackknife",
            "allocation": "equal",
            "estimator": "least-squares",
            "exclusion": {"candidates": [[i] for i in range(8)]},
        },
        pgo=[[0.4, 2, 0.9, 1]] * 8,
        modes={"removed": [[0], [1]], "prior": [1e-5] * 2},
        p_not_monitored=0,
        weights=[1] * 8,
        b_nom=0.5,
        constellations=["GPS"],
    ) | {"constants": {"p_thres": 8e-8, "cap_by_exposure": True}}
    junk = [None, True, "x", "", -1, 0, 1e-300, 1e300, 10**400, 0.5, [], [[]], {}, [{}], [1, [2]]]
    rng, messages = random.Random(0), []
    for _ in range(400):
        case = parent = json.loads(json.dumps(full))
        while True:
            key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
            if not isinstance(parent[key], dict | list) or rng.random() < 0.2:
                break
            parent = parent[key]
        parent[key] = copy.deepcopy(rng.choice(junk))
        try:
            levels_json(case_file(case), with_modes=True)
        except ValueError as error:
            messages.append(str(error))
    assert 200 < len(messages) < 400
    assert all("cases.json, case " in message for message in messages)


def test_the_short_form_takes_a_place_a_time_and_a_table(cli):
    arguments = "pl", "--at", "22.3,114.2", "--time", "2023-01-01T12:00", "--table", "published"
    pgo, gaussian = cli(*arguments), cli(*arguments, "--bound", "gaussian")
    assert "2023-01-01T12:00:00" in pgo.stdout
    vpl_m = [float(run.stdout.split("VPL")[1].split()[0]) for run in (pgo, gaussian)]
    assert 5 < vpl_m[0] < vpl_m[1] < 50
    assert "no row for G11 (SVN78)" in pgo.stderr
    assert "unmonitored" in cli(*arguments, "--systems", "E").stdout


@pytest.mark.parametrize(
    "arguments", [(), ("--at", "north"), ("--at", "91,0"), ("cases.json", "--bound", "pgo")]
)
def test_wrong_usage_has_status_two(cli, arguments):
    assert cli("pl", *arguments).status == 2


def test_verify_passes_our_levels_and_fails_smaller_ones(cli, case_file):
    path = case_file(CASE, changed({"id": "blind"}, p_const=[1e-4]))
    outcome = cli("verify", path, "--samples", 500)
    checked, unavailable = json.loads(outcome.stdout)
    assert (outcome.status, checked["vertical"]["verdict"]) == (0, "within")
    assert unavailable["vpl"] is None
    outcome = cli(
        "verify", path, "--case", "approach", "--vpl", 0.7 * checked["vpl"], "--samples", 500
    )
    assert outcome.status == 1
    assert json.loads(outcome.stdout)[0]["vertical"]["verdict"] == "exceeded"
    assert "has no case other" in cli("verify", path, "--case", "other").stderr
