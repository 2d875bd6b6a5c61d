"""Tables of values, and the answers for their rows."""

from __future__ import annotations

import csv
import io
import json
import os
from typing import TYPE_CHECKING, Any, ClassVar

from ._errors import InputError
from ._formulas import formula
from ._record import Conversions, Record, Result, each
from ._results import Solutions
from ._states import SteadyStates

if TYPE_CHECKING:
    import pandas


def table_bytes(table: Any) -> bytes:
    """From a file, a DataFrame, or a dict of lists."""
    if isinstance(table, (str, os.PathLike)):
        try:
            with open(table, "rb") as file:
                return file.read()
        except OSError as error:
            raise InputError(f"cannot read the table: {error}", "check the path") from None
    if not hasattr(table, "items"):
        raise TypeError("table= takes a dict of lists, a DataFrame or a path")
    columns = [[formula(name), *map(_cell, values)] for name, values in table.items()]
    if len({len(column) for column in columns}) > 1:
        raise InputError("the columns of the table differ in length", "give each row every value")
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(zip(*columns, strict=True))
    return text.getvalue().encode()


def _cell(value: Any) -> str:
    return str(value) if isinstance(value, (int, str)) else repr(float(value))


class Row(Record):
    """The values of one row, with the keys of its answer, or else its `error`."""

    row: int
    values: dict[str, float]
    error: str | None

    @property
    def result(self) -> SteadyStates | Solutions | None:
        """The answer, as a single call gives it."""
        if self.error:
            return None
        kind = Solutions if self._fields["command"] == "solve" else SteadyStates
        return kind(json.dumps(self._fields))


class Table(Result):
    """One answer for each row of a table of values."""

    _conversions: ClassVar[Conversions] = {"rows": each(Row)}
    rows: list[Row]
    interrupted: bool | None

    def to_csv(self) -> str:
        """One line for each state or solution, beside the values of its row."""
        return self._render(f"{self.command} rows")

    def to_pandas(self) -> pandas.DataFrame:
        """The same as a DataFrame."""
        import pandas

        header, *rows = csv.reader(io.StringIO(self.to_csv()))
        return pandas.DataFrame([[_read(text) for text in row] for row in rows], columns=header)


def _read(text: str) -> object:
    """Reads a number to its last digit, which the CSV reader of pandas 2 does not."""
    try:
        return json.loads(text)
    except ValueError:
        return text or None
