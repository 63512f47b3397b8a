import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.export.tables import csv_chunks
from analysis.result import Column, Table


def written(*columns, **options):
    return b"".join(csv_chunks(Table("table", columns), **options)).decode()


def cells_of(column):
    text = written(Column("row", np.arange(len(column.values))), column, header=False)
    return [row[1] for row in csv.reader(io.StringIO(text, newline=""))]


def test_numbers_text_and_absent_values_are_written_plainly():
    text = written(
        Column("frame", np.array([0, 10, -200])),
        Column("site", np.uint8([1, 0, 1]), labels=("a,b", "Füß")),
        Column("x", np.float32([-0.004, np.nan, -12.5]), decimals=2),
    )
    assert text == 'frame,site,x\n0,Füß,0.00\n10,"a,b",\n-200,Füß,-12.50\n'


def test_an_empty_table_is_its_header():
    assert written(Column("x", np.array([]))) == "x\n"


def test_a_long_table_comes_in_chunks_of_whole_rows():
    chunks = list(csv_chunks(Table("table", (Column("n", np.arange(50_000)),)), header=False))
    assert len(chunks) > 1
    assert [int(line) for chunk in chunks for line in chunk.split()] == list(range(50_000))


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats() | st.floats(-1e4, 1e4), min_size=1), st.integers(0, 6))
def test_any_number_reads_back_to_its_last_decimal(values, decimals):
    read = [float(cell or "nan") for cell in cells_of(Column("x", np.array(values), decimals=decimals))]
    expected = np.where(np.isfinite(values), values, np.nan)
    assert read == pytest.approx(expected, abs=0.5001 / 10**decimals, rel=1e-15, nan_ok=True)


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.text(st.sampled_from('aÿ ,;"\n=手')), min_size=1))
def test_any_text_reads_back_but_for_apostrophes(labels):
    cells = cells_of(Column("site", np.arange(len(labels)), labels=tuple(labels)))
    assert [cell.replace("'", "") for cell in cells] == labels


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t1", " =1", "＝1"])
def test_a_formula_is_made_text(text):
    assert cells_of(Column("site", np.array([0]), labels=(text,))) == ["'" + text]


def test_a_formula_after_a_semicolon_is_made_text():
    assert cells_of(Column("site", np.array([0]), labels=("a;=1+1",))) == ["a;'=1+1"]
