import csv
import io
import json
from decimal import Decimal

import polars as pl

from lenite.commands.shared.output import show


def printed(capsys, columns, format):
    show(pl.DataFrame(columns), format)
    return capsys.readouterr().out


def test_a_table_lines_up_and_leaves_missing_values_blank(capsys):
    out = printed(capsys, {"rule": ["FL1", "SL4"], "probability": [0.87, None]}, "table")
    assert out.splitlines() == ["rule  probability", "----  -----------", "FL1         0.870", "SL4"]


def test_a_table_disarms_control_characters(capsys):
    assert "a\\x1b[2J\\nb" in printed(capsys, {"speaker": ["a\x1b[2J\nb"]}, "table")


def test_a_spreadsheet_cannot_take_text_for_a_formula(capsys):
    out = printed(capsys, {"=x": ["=1+1", "@a", "+FL1", "-5", "a=b"], "n": [-1, 2, 3, 4, 5]}, "csv")
    assert list(zip(*csv.reader(io.StringIO(out)), strict=True)) == [
        ("'=x", "'=1+1", "'@a", "'+FL1", "-5", "a=b"),
        ("n", "-1", "2", "3", "4", "5"),
    ]


def test_json_is_a_list_of_rows_with_plain_numbers(capsys):
    out = printed(capsys, {"sum": [Decimal(3)], "p": [float("nan")], "tags": [["+FL1"]]}, "json")
    assert json.loads(out) == [{"sum": 3, "p": None, "tags": ["+FL1"]}]


def test_lists_fit_in_a_csv_cell(capsys):
    assert printed(capsys, {"edges": [[1, 2]]}, "csv") == 'edges\n"[1, 2]"\n'


def test_a_tiny_rate_is_0_but_a_tiny_p_value_is_not(capsys):
    out = printed(capsys, {"probability": [1e-5], "low": [-1e-5], "p_value": [1e-5]}, "table")
    assert out.splitlines()[2].split() == ["0.000", "0.000", "1.0e-05"]
