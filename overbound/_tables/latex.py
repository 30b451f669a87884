"""The table in LaTeX, in the form of the paper's Appendix B."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal

from overbound._shapes.bound import SYMMETRIC_KINDS
from overbound._tables.names import CONSTELLATION_NAMES, constellation_of
from overbound._tables.rounding import round_outward, row_decimals, significant
from overbound._tables.row import SHARE_COLUMNS, SatelliteBounds
from overbound._tables.row_cautions import cautions
from overbound._tables.table import OverboundTable

_PAPER_DECIMALS = 3
_ROWS_ON_A_PAGE = 36
_TITLES: dict[str | None, str] = {
    label: f"each {name} satellite" for label, name in CONSTELLATION_NAMES.items()
}
_TITLES[None] = "each set of errors"
_ESCAPES = str.maketrans(
    {letter: "\\" + letter for letter in "&%$#_{}"}
    | {letter: "{" + letter + "}" for letter in "[]*"}  # After \\ these would be options.
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)
_HEAD = r"""\begin{tabular}{|lc|rrr|r|rrrr|}
\hline
 & & \multicolumn{3}{c|}{SISRE} & Gaussian & \multicolumn{4}{c|}{PGO} \\
Satellite & Type & mean (cm) & std (cm) & bias (cm) & $\sigma$ (m) & $\sigma_1$ (m) & $\sigma_2$ (m) & $p_1$ & $x_{rp}$ (m) \\
\hline"""  # noqa: E501
_NOTE = (
    r"\par\smallskip Type: T, two heavy tails; O, one heavy tail; G, Gaussian-like. "
    "The bounds are centred on the bias, and rounded outward."
)


def _escaped(text: object) -> str:
    return " ".join(str(text).split()).translate(_ESCAPES)


def _exact(value: float | None, least_decimals: int, scale: int = 1) -> str:
    """Every digit of a number, since printing must not round a bound."""
    if value is None:
        return "--"
    whole, _, fraction = f"{Decimal(repr(value)) * scale:f}".partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(least_decimals, '0')}".replace("-", "$-$")


def _line(row: SatelliteBounds) -> str:
    digits = max(3, min(12, 3 + _PAPER_DECIMALS - row_decimals(row, 3)))
    row = round_outward(row, digits)
    decimals = max(2, 2 - math.floor(math.log10(row.std_cm or 1)))
    moments = [
        None if cm is None else round(cm, decimals) + 0.0 for cm in (row.mean_cm, row.std_cm)
    ]
    bias = _exact(row.bias_m, 2, scale=100)
    if row.bias_uncertainty_m:
        bias += r" $\pm$ " + _exact(row.bias_uncertainty_m, 1, scale=100)
    bounds = (row.gaussian_sigma_m, row.sigma1_m, row.sigma2_m, row.p1, row.x_rp_m)
    cells = [
        _escaped(row.satellite),
        _escaped(row.type or "--"),
        *(_exact(cm, 2) for cm in moments),
        bias,
        *(_exact(value, _PAPER_DECIMALS) for value in bounds),
    ]
    return " & ".join(cells) + r" \\"


def _caption(table: OverboundTable, subject: str) -> str:
    caption = f"Gaussian overbound and Principal Gaussian Overbound (PGO) of {subject}"
    first, last = table.provenance.get("first_day"), table.provenance.get("last_day")
    if first and last:
        caption += f", from {_escaped(first)} to {_escaped(last)}"
    return ("Simulated data. " if table.simulated else "") + caption + "."


def _share(rows: Sequence[SatelliteBounds], column: str) -> str:
    shares = [getattr(row, column) for row in rows]
    return "unknown" if None in shares else f"{significant(max(shares), 3, ROUND_CEILING):g}"


def _note(rows: Sequence[SatelliteBounds]) -> str:
    """What the columns leave out: the signals, the time that is not in the bounds, the cautions."""
    signals = ", ".join(dict.fromkeys(row.signals or "unknown" for row in rows))
    faults, excluded, unchecked, wide = (_share(rows, column) for column in SHARE_COLUMNS)
    offsets: dict[float, list[str]] = {}
    for row in rows:
        offsets.setdefault(row.clock_offset_m, []).append(row.satellite)
    sentences = [
        f"signals: {signals}",
        f"shares of healthy time that the bounds leave out: faults {faults}, excluded {excluded}, "
        f"unchecked {unchecked}"
        + f", several faults at once {wide}"
        * (wide not in ("0", "unknown")),
        *(
            f"add a clock offset of {offset_m} m to the bias of {', '.join(names)}"
            for offset_m, names in offsets.items()
            if offset_m
        ),
        *cautions(rows, SYMMETRIC_KINDS),
    ]
    return " ".join([_NOTE, *(_escaped(f"{text[0].upper()}{text[1:]}.") for text in sentences)])


def table_latex(table: OverboundTable) -> str:
    """One `table` environment for each constellation. It needs no packages."""
    floats = []
    for constellation, subject in _TITLES.items():
        rows = [row for name, row in table.items() if constellation_of(name) == constellation]
        for start in range(0, len(rows), _ROWS_ON_A_PAGE):
            page = rows[start : start + _ROWS_ON_A_PAGE]
            lines = [
                r"\begin{table}[htbp]",
                r"\centering\scriptsize",
                rf"\caption{{{_caption(table, subject)}}}",
                _HEAD,
                *map(_line, page),
                r"\hline",
                r"\end{tabular}",
                _note(page),
                r"\end{table}",
            ]
            floats.append("\n".join(lines) + "\n")
    return "\n".join(floats)
