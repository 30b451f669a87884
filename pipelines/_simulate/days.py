"""Writing a scenario's files."""

import hashlib
from collections.abc import Callable
from concurrent.futures import Executor
from datetime import date, timedelta
from functools import partial
from importlib.metadata import version
from pathlib import Path

from isal import igzip

import sisre
from overbound._text import atomic_path
from pipelines._basics import reporting
from pipelines._basics.executors import ordered_map
from pipelines._errors.inputs import SIMULATED_LABEL, Inputs
from pipelines._simulate import defects
from pipelines._simulate.antex_text import antenna_text
from pipelines._simulate.navigation import navigation_records
from pipelines._simulate.precise import as_another_centres, precise_product
from pipelines._simulate.rinex_text import navigation_text
from pipelines._simulate.scenario import Scenario
from pipelines._simulate.sp3_text import precise_text

AGENCIES = ("SIM", "SIX")  # The makers of a day's files, and of its second opinion.
_SOFTWARE = version("sisre-araim")
_OTHER_CENTRE_STREAM = 30


def simulate_days(folder: Path, scenario: Scenario, executor: Executor) -> Inputs:
    """Write the scenario's files, keeping those that are already there, and return them."""
    defects.check_names(scenario)
    folder = folder.absolute()
    causes = scenario.systems, bool(scenario.defects)
    antenna = _write(folder / "simulated.atx.gz", partial(antenna_text, *causes), causes)
    eve = _write_navigation(folder, scenario.around(scenario.start - timedelta(1)), 0)
    written = ordered_map(
        executor, partial(_write_day, folder), map(scenario.around, scenario.dates)
    )
    days = reporting.progress(written, "Simulating", scenario.days)
    paths = [antenna, eve, *(path for paths in days for path in paths)]
    morrow = scenario.start + timedelta(scenario.days)  # Its first records are held from 22:00.
    return Inputs([*paths, _write_navigation(folder, scenario.around(morrow), 0)])


def simulate_second_opinion(folder: Path, scenario: Scenario, day: date) -> tuple[Path, Path]:
    """Write another navigation file and another precise product, with defects of their own."""
    return _write_day(folder.absolute(), scenario.around(day), 1)


def _write_day(folder: Path, scenario: Scenario, maker: int = 0) -> tuple[Path, Path]:
    day = scenario.start
    path = folder / f"{day:%Y}/{AGENCIES[maker]}0MGXFIN_{day:%Y%j}0000_01D_ORB.SP3.gz"
    precise = _write(path, partial(_precise, scenario, maker), scenario)
    return _write_navigation(folder, scenario, maker), precise


def _write_navigation(folder: Path, scenario: Scenario, maker: int) -> Path:
    day = scenario.start
    path = folder / f"{day:%Y}/BRDC00{AGENCIES[maker]}_R_{day:%Y%j}0000_01D_MN.rnx.gz"
    causes = (scenario.systems if scenario.is_plain else scenario, maker)
    return _write(path, partial(_navigation, scenario, maker), causes)


def _write(path: Path, text_with_label: Callable[[str], bytes], causes: object) -> Path:
    """The label ends with a digest of all that the content depends on."""
    digest = hashlib.sha256(repr((_SOFTWARE, causes)).encode()).hexdigest()
    label = f"{SIMULATED_LABEL}, not of real satellites: {digest[:12]}"
    if not (path.is_file() and label in sisre.identify(path).comments):
        with atomic_path(path) as temporary:
            temporary.write_bytes(igzip.compress(text_with_label(label), mtime=0))
    return path


def _navigation(scenario: Scenario, maker: int, label: str) -> bytes:
    tables = navigation_records(scenario, scenario.start)
    defects.spoil_navigation(tables, scenario, scenario.start, maker)
    return navigation_text(tables.values(), scenario.start, label)


def _precise(scenario: Scenario, maker: int, label: str) -> bytes:
    product = precise_product(scenario, scenario.start)
    if maker:
        as_another_centres(product, scenario.random(scenario.start, _OTHER_CENTRE_STREAM))
    defects.spoil_precise(product, scenario, scenario.start, maker)
    return precise_text(product, AGENCIES[maker], label)
