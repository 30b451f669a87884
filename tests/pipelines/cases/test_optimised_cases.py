import json

import numpy as np
import pytest

from overbound import PrincipalGaussian
from tests.araim.plain import ConvolvedSum, GaussianSum, plain_level


def optimised(cli, tmp_path, cases):
    (path := tmp_path / "cases.json").write_text(
        json.dumps({"cases": [case | {"estimator": "optimised"} for case in cases]})
    )
    return json.loads(cli("pl", path, "--modes").stdout)


def assert_follows_from_its_rows(result, case, sums, tolerance_m):
    inputs, constants, modes = case["inputs"], case["constants"], result["modes"]
    gains, design = np.array(result["gains"]), np.array(inputs["G"])
    assert np.abs(gains @ design - np.eye(3, design.shape[1])).max() < 1e-7
    for rows, removed in zip(gains[1:], modes["removed"], strict=True):
        assert not rows[:, removed].any()

    algorithm, priors = case.get("algorithm", "baseline"), np.array(modes["prior"])
    samples = constants["n_es_int"] if constants["cap_by_exposure"] else 1
    caps = np.minimum(1, np.array(modes["prior_exposure"]) / priors / samples)
    spent = result["p_not_monitored"] / (constants["phmi_vert"] + constants["phmi_hor"])
    one_test = [algorithm == "jackknife" and len(removed) == 1 for removed in modes["removed"]]
    for axis, key in enumerate(("hpl_east", "hpl_north", "vpl")):
        risk, alerts = constants["phmi_hor"] / 2, constants["pfa_hor"] / 2
        if key == "vpl":
            risk, alerts = constants["phmi_vert"], constants["pfa_vert"]
        alerts = np.where(one_test, constants["pfa_vert"] + constants["pfa_hor"], alerts)
        level_m, thresholds_m = plain_level(
            gains[:, axis],
            alerts / (2 * len(priors) * constants["n_es_cont"]),
            priors,
            caps,
            risk * (1 - spent) / constants["n_es_int"],
            1 if algorithm == "baseline" else 2,
            sums,
            (inputs["b_nom"], inputs["b_acc"]),
        )
        assert result[key] == pytest.approx(level_m, abs=tolerance_m), (case["id"], key)
        printed_m = np.array(result["thresholds"])[:, axis]
        assert printed_m == pytest.approx(thresholds_m, abs=tolerance_m), (case["id"], key)


def test_levels_are_below_maasts_and_follow_from_their_rows(cli, shared, tmp_path, agreement):
    cases = json.loads((shared / "reference/maast_optimised_cases.json").read_text())["cases"]
    ratios = []
    for result, case in zip(optimised(cli, tmp_path, cases), cases, strict=True):
        key = "hpl" if case["preset"] == "horizontal" else "vpl"
        ratios.append(result[key] / min(case["outputs"][key], case["outputs_optimised"][key]))
        sums = [GaussianSum(case["inputs"][name]) for name in ("var_int", "var_acc")]
        assert_follows_from_its_rows(result, case, sums, 2e-4)
    assert agreement("optimised / MAAST, largest", max(ratios)) < 1.01
    assert agreement("optimised / MAAST, median", np.median(ratios)) < 0.95


def test_pgo_levels_follow_from_their_rows(cli, shared, tmp_path):
    cases = json.loads((shared / "reference/pgo_cases.json").read_text())["cases"]
    kinds = {
        (case["algorithm"], len(case["inputs"]["constellations"])): case
        for case in sorted(cases, key=lambda case: -case["outputs"]["n_modes"])
        if case["allocation"] == "optimal"
    }
    cases = list(kinds.values())
    assert len(cases) >= 3
    for result, case in zip(optimised(cli, tmp_path, cases), cases, strict=True):
        bounds = [PrincipalGaussian(*row) for row in case["inputs"]["pgo"]]
        sums = [ConvolvedSum(case["inputs"]["var_int"], bounds)] * 2
        assert_follows_from_its_rows(result, case, sums, 3e-3)
        assert result["vpl"] < case["outputs"]["vpl"]
