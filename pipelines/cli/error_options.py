"""The options that say how errors are formed, for `errors` and `run`."""

from typing import Annotated

import typer

Systems = Annotated[
    str,
    typer.Option(metavar="LETTERS", help="Any of G (GPS), E (Galileo), C (BeiDou), R (GLONASS)."),
]
Signals = Annotated[
    str | None,
    typer.Option(
        metavar="PAIRS",
        help="Such as G:L1/L5,E:E1/E5b,C:B1C/B2a; these need a bias file among the inputs. "
        "[default: G:L1/L2,E:E1/E5a,C:B1I/B3I,R:L1/L2]",
    ),
]
BeidouFault = Annotated[
    float,
    typer.Option(
        min=0.1, metavar="METRES", help="Worst-user error that is a BeiDou fault (unconfirmed)."
    ),
]
GlonassFault = Annotated[
    float,
    typer.Option(
        min=0.1, metavar="METRES", help="Worst-user error that is a GLONASS fault (unconfirmed)."
    ),
]
IgnoreL5Health = Annotated[
    bool,
    typer.Option(
        "--ignore-l5-health/--heed-l5-health",
        help="Use GPS L5 though it is flagged unhealthy, as it is while pre-operational.",
    ),
]
GlonassDelay = Annotated[
    bool, typer.Option("--glonass-delay", help="Apply GLONASS's broadcast L1-L2 delay.")
]
OtherDayBiases = Annotated[
    bool,
    typer.Option("--other-day-biases", help="Let the nearest bias file serve a day without one."),
]
ScheduledTimes = Annotated[
    bool,
    typer.Option(
        "--scheduled-times",
        help="Hold a routine GPS record for its two hours, not from when a station logged it.",
    ),
]
