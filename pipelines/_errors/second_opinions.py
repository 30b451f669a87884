"""Which days are worth the download of a second navigation file and a second product."""

from concurrent.futures import Executor
from datetime import date

import pandas as pd

from pipelines._basics.executors import SerialExecutor
from pipelines._errors.products import ENOUGH_OF_THE_FULLEST
from pipelines._samples.gather import Projection
from pipelines._samples.summary import Summary, summarise
from pipelines._store import Store
from sisre import Status
from sisre._basics import DAY_S
from sisre._events import NO_EPOCH

# What other files can mend.
_WANTING = [
    status.label
    for status in (
        *(Status.NO_TRUTH, Status.NO_DATUM),
        *(Status.NO_RECORD, Status.EXPIRED, Status.SPARSE_RECORDS),
    )
]


def days_to_check(store: Store, executor: Executor | None = None) -> list[date]:
    """Those with an event, a vehicle's largest nominal error or a constellation largely unchecked.

    Days that have a second opinion are left out. An error that the new files contradict makes way
    for the next largest, so ask again after the update, until no day comes up that was not tried.
    """
    summary = summarise(store, Projection(), executor or SerialExecutor())
    findings = pd.concat([summary.events, summary.largest])
    days = _days_of(findings[findings["verdict"] != "contradicted"]) | wanting_days(summary)
    return [
        day for day, record in store.records().items() if day in days and not record.second_opinion
    ]


def wanting_days(summary: Summary) -> set[date]:
    """Where the files leave out so much of a constellation that fuller ones would be chosen."""
    days, spans, most = summary.days, summary.unchecked, 1 - ENOUGH_OF_THE_FULLEST
    cells = days[[status.label for status in Status]].sum(axis=1)
    without_cells = (spans["reason"] == NO_EPOCH) | (
        (spans["satellite"] == spans["constellation"]) & spans["reason"].isin(_WANTING)
    )
    return {
        *days["day"][days[_WANTING].sum(axis=1) > most * cells],
        *_days_of(spans[without_cells & (spans["duration_s"] > most * DAY_S)]),
    }


def _days_of(spans: pd.DataFrame) -> set[date]:
    return {
        day.date()
        for start, end in zip(spans["start"], spans["end"], strict=True)
        for day in pd.date_range(start.floor("D"), max(start, end - pd.Timedelta(1, "ms")))
    }
