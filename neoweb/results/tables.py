"""Result tables into PostgreSQL and out again."""

from collections.abc import Collection, Iterator
from itertools import pairwise, starmap
from typing import Any

import numpy as np
from django.db.models import QuerySet

from analysis.result import Column, Table
from neoweb.results.models import Block, StoredResult, StoredTable

BLOCK_ROWS = 32768
_DESCRIBED = ("name", "unit", "description", "labels", "decimals")


def store_table(result: StoredResult, table: Table) -> StoredTable:
    columns = [
        {"dtype": column.values.dtype.str, **{field: getattr(column, field) for field in _DESCRIBED}}
        for column in table.columns
    ]
    stored = result.tables.create(
        name=table.name, key=table.key or "", format=table.format, columns=columns, rows=len(table)
    )
    firsts = np.arange(0, len(table), BLOCK_ROWS)
    if "time_s" in table:  # The rows of one instant stay together.
        firsts = np.unique(np.searchsorted(table["time_s"], table["time_s"][firsts]))
    for position, rows in enumerate(starmap(slice, pairwise([*firsts, len(table)]))):
        times = table["time_s"][rows] if "time_s" in table else None
        span = {} if times is None else {"start_s": float(times[0]), "end_s": float(times[-1])}
        Block.objects.bulk_create(
            Block(table=stored, column=column.name, position=position, data=column.values[rows].tobytes(), **span)
            for column in table.columns
        )
    return stored


def load_table(
    stored: StoredTable, columns: Collection[str] | None = None, span_s: tuple[float, float] | None = None
) -> Table:
    """The named columns, or all. With `span_s`, the rows in it and those of the instant just outside each end, so
    that a line drawn through them reaches the edges."""
    blocks = stored.blocks.all()
    if span_s is None:
        return _assemble(stored, blocks, columns)
    start, end = span_s
    timed = blocks.filter(column="time_s").order_by("position").values_list("position", flat=True)
    first = timed.filter(start_s__lt=start).last() or 0
    last = timed.filter(end_s__gt=end).first()
    blocks = blocks.filter(position__gte=first) if last is None else blocks.filter(position__range=(first, last))
    table = _assemble(stored, blocks, columns and {*columns, "time_s"})
    return table.rows(_rows_around(table["time_s"], start, end))


def table_pieces(stored: StoredTable) -> Iterator[Table]:
    """The whole table a block at a time, for a download whose memory does not grow with it."""
    for position in range(max(stored.blocks.count() // len(stored.columns), 1)):
        yield _assemble(stored, stored.blocks.filter(position=position), None)


def _rows_around(times: np.ndarray[Any, Any], start: float, end: float) -> slice:
    if not len(times):
        return slice(0)
    before = times[max(int(np.searchsorted(times, start)) - 1, 0)]
    after = times[min(int(np.searchsorted(times, end, "right")), len(times) - 1)]
    return slice(int(np.searchsorted(times, before)), int(np.searchsorted(times, after, "right")))


def _assemble(stored: StoredTable, blocks: QuerySet[Block], names: Collection[str] | None) -> Table:
    columns = []
    for spec in stored.columns:
        if names is None or spec["name"] in names or spec["name"] == stored.key:
            data = b"".join(blocks.filter(column=spec["name"]).order_by("position").values_list("data", flat=True))
            described = {field: spec[field] for field in _DESCRIBED}
            described["labels"] = None if spec["labels"] is None else tuple(spec["labels"])
            columns.append(Column(values=np.frombuffer(data, spec["dtype"]), **described))
    return Table(stored.name, tuple(columns), stored.key or None, stored.format)
