"""What days of errors show: fault events with their verdicts and rates, and what was not seen."""

from sisre._events.datum import DatumJump
from sisre._events.events import FaultEvent, FaultRate, cells_of, events_in, joined_logs
from sisre._events.findings import Finding
from sisre._events.opinions import NO_OTHER_FILE, findings_of, with_second_opinion
from sisre._events.superseded import SUPERSEDED
from sisre._events.unchecked import (
    ALL,
    NO_EPOCH,
    UNRECORDED_REASONS,
    UncheckedSpan,
    joined_spans,
    unchecked_cells,
    unchecked_spans,
)

__all__ = [
    "ALL",
    "NO_EPOCH",
    "NO_OTHER_FILE",
    "SUPERSEDED",
    "UNRECORDED_REASONS",
    "DatumJump",
    "FaultEvent",
    "FaultRate",
    "Finding",
    "UncheckedSpan",
    "cells_of",
    "events_in",
    "findings_of",
    "joined_logs",
    "joined_spans",
    "unchecked_cells",
    "unchecked_spans",
    "with_second_opinion",
]
