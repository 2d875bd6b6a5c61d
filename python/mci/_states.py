"""The answers about steady states. `docs/output.md` explains each key."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from ._record import Conversions, Drawable, Record, Result, each, floats
from ._results import Stability

if TYPE_CHECKING:
    import numpy
    import pandas
    from numpy.typing import NDArray

# A notebook's table shows at most so many states and families.
_COLUMNS = 12


def _table(rows: list[list[Any]], columns: list[str], variables: list[str]) -> pandas.DataFrame:
    import pandas

    # A species keeps its own name, so a column of ours gives way.
    def free(name: str) -> str:
        return free(name + "_") if name in variables else name

    return pandas.DataFrame(rows, columns=[*map(free, columns), *variables])


class State(Record):
    _conversions: ClassVar[Conversions] = {"point": floats}
    point: NDArray[numpy.float64]
    certified: bool
    stability: Stability


class StateFamily(Record):
    _conversions: ClassVar[Conversions] = {"point": floats}
    zero: list[str]
    dimension: int
    point: NDArray[numpy.float64]


class SteadyStates(Result):
    """The steady states with no negative species."""

    _conversions: ClassVar[Conversions] = {"states": each(State), "families": each(StateFamily)}
    variables: list[str]
    seed: int
    complete: bool
    complete_within: list[float] | None
    open: str | None
    interrupted: bool | None
    states: list[State]
    families: list[StateFamily]
    conservation_laws: list[str]
    left_out: list[str]

    def to_pandas(self) -> pandas.DataFrame:
        """One row for each isolated state, with dimension 0, and one for each family's point."""
        rows: list[list[Any]] = [
            [0, own.stability, own.certified, *own.point] for own in self.states
        ]
        rows += [[own.dimension, None, None, *own.point] for own in self.families]
        return _table(rows, ["dimension", "stability", "certified"], self.variables)

    def _repr_html_(self) -> str:
        columns = [
            (f"{own.stability}{'' if own.certified else ', not certified'}", own.point)
            for own in self.states
        ]
        columns += [
            (f"on a family of dimension {own.dimension}", own.point) for own in self.families
        ]
        shown = columns[:_COLUMNS]
        head = "".join(f"<th>{title}</th>" for title, _ in shown)
        cells = (
            "".join(f"<td>{point[k]:.6g}</td>" for _, point in shown)
            for k in range(len(self.variables))
        )
        body = "".join(
            f"<tr><th>{escape(name)}</th>{row}</tr>"
            for name, row in zip(self.variables, cells, strict=True)
        )
        table = f"<table><tr><th></th>{head}</tr>{body}</table>" if shown else "<p>None found.</p>"
        more = (
            f" <code>to_pandas()</code> has all {len(columns)}." if len(columns) > _COLUMNS else ""
        )
        if self.complete:
            return f"{table}<p>It is proven that no isolated state is missing.{more}</p>"
        if self.complete_within:
            low, high = self.complete_within
            return (
                f"{table}<p>It is proven that no isolated state is missing in which each species"
                f" is 0 or between {low:g} and {high:g}, and no other variable exceeds {high:g}"
                f" in size.{more}</p>"
            )
        return f"{table}<p>The list is not proven complete: {escape(self.open or '')}.{more}</p>"


class Bifurcation(Record):
    _conversions: ClassVar[Conversions] = {"point": floats}
    kind: Literal["fold", "boundary", "branch", "hopf"]
    value: float
    point: NDArray[numpy.float64]


class Branch(Record):
    _conversions: ClassVar[Conversions] = {"values": floats, "points": floats}
    stability: Stability
    values: NDArray[numpy.float64]
    points: NDArray[numpy.float64]


class Multistability(Record):
    range: list[float]
    stable: int


class Section(Record):
    value: float
    complete: bool
    complete_within: list[float] | None


class Scan(Drawable):
    """The bifurcation diagram over one constant or total."""

    _conversions: ClassVar[Conversions] = {
        "bifurcations": each(Bifurcation),
        "multistable": each(Multistability),
        "sections": each(Section),
        "branches": each(Branch),
    }
    variables: list[str]
    parameter: str
    range: list[float]
    seed: int
    bifurcations: list[Bifurcation]
    multistable: list[Multistability]
    sections: list[Section]
    folds_solved: bool
    interrupted: bool | None
    branches: list[Branch]

    def to_svg(self, species: str | Sequence[str] = ()) -> str:
        """The diagram of some species, or else of the one that tells the branches apart best."""
        return self._render("diagram", *([species] if isinstance(species, str) else species))

    def to_pandas(self) -> pandas.DataFrame:
        """One row for each point of each branch. Branches are numbered from 1."""
        rows = [
            [number, branch.stability, value, *point]
            for number, branch in enumerate(self.branches, 1)
            for value, point in zip(branch.values, branch.points, strict=True)
        ]
        return _table(rows, ["branch", "stability", self.parameter], self.variables)


class BifurcationCurve(Record):
    _conversions: ClassVar[Conversions] = {"values": floats}
    kind: Literal["fold", "boundary", "branch", "hopf"]
    values: NDArray[numpy.float64]


class SpecialPoint(Record):
    _conversions: ClassVar[Conversions] = {"point": floats}
    kind: Literal["cusp", "bogdanov_takens"]
    values: list[float]
    point: NDArray[numpy.float64]


class Region(Record):
    sample: list[float]
    states: int
    stable: int
    undecided: int
    proven: bool
    patches: list[list[list[float]]]


class PlaneScan(Drawable):
    """The bifurcation diagram over two constants or totals."""

    _picture = "plane"
    _conversions: ClassVar[Conversions] = {
        "curves": each(BifurcationCurve),
        "special": each(SpecialPoint),
        "regions": each(Region),
    }
    variables: list[str]
    parameters: list[str]
    ranges: list[list[float]]
    seed: int
    special: list[SpecialPoint]
    interrupted: bool | None
    regions: list[Region]
    curves: list[BifurcationCurve]

    def to_pandas(self) -> pandas.DataFrame:
        """One row for each point of each curve. Curves are numbered from 1."""
        rows = [
            [number, curve.kind, *values]
            for number, curve in enumerate(self.curves, 1)
            for values in curve.values
        ]
        return _table(rows, ["curve", "kind"], self.parameters)
