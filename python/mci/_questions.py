"""One function for each command."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypedDict, cast, overload

from . import _native
from ._errors import InputError, call
from ._formulas import formula
from ._job import Common, Job, save
from ._model import Path, matrix_text, source_of
from ._record import Result
from ._results import (
    Cells,
    Count,
    Estimate,
    MinimalPolynomial,
    Patchwork,
    Polytope,
    Solutions,
    Tropicalization,
    Verification,
)
from ._states import PlaneScan, Scan, SteadyStates
from ._tables import Table, table_bytes

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

    _Values = Mapping[Any, Iterable[Any]] | pandas.DataFrame | Path


def _names(items: Any) -> list[str]:
    """From a list, one symbol, or a string with commas."""
    if isinstance(items, str):
        return items.split(",")
    return [formula(item) for item in (items if isinstance(items, Iterable) else [items])]


def _require(condition: object, **dependents: object) -> None:
    """Refuses keywords that would have no effect. The condition is a reason, or empty."""
    for keyword, value in dependents.items():
        if condition and value is not None and value is not False:
            raise InputError(f"{keyword}= has no effect {condition}", "leave it out")


class _Counter(Protocol):
    @overload
    def __call__(
        self,
        model: Any,
        *,
        estimate: Literal[False] = False,
        shard: tuple[int, int] | str | None = None,
        checkpoint: Path | None = None,
        **common: Unpack[Common],
    ) -> Count: ...
    @overload
    def __call__(
        self,
        model: Any,
        *,
        estimate: Literal[True],
        time_limit: float | None = None,
        **common: Unpack[Common],
    ) -> Estimate: ...


def _counter(command: str, summary: str) -> _Counter:
    def counter(
        model: Any,
        *,
        estimate: bool = False,
        time_limit: float | None = None,
        shard: tuple[int, int] | str | None = None,
        checkpoint: Path | None = None,
        **common: Unpack[Common],
    ) -> Count | Estimate:
        """

        `estimate=True` samples for `time_limit` seconds instead. `shard=(i, n)` counts part i of
        n, from 1, for `merge`. The same call resumes from the file `checkpoint`.
        """
        _require(estimate and "on an estimate", shard=shard, checkpoint=checkpoint)
        _require(not estimate and "without estimate=True", time_limit=time_limit)
        job = Job(model, common, [checkpoint])
        if estimate:
            return job.ask(Estimate, _native.estimate, command, time_limit)
        part = tuple(map(int, shard.split("/"))) if isinstance(shard, str) else shard
        return job.ask(Count, _native.count, command, part and tuple(part), _keeper(checkpoint))

    counter.__name__ = counter.__qualname__ = command.replace("-", "_")
    counter.__doc__ = f"{summary}{counter.__doc__}"
    return cast(_Counter, counter)


def _keeper(path: Path | None) -> tuple[str | None, Callable[[str], None]] | None:
    if path is None:
        return None
    earlier = None
    if os.path.exists(path):
        with open(path, encoding="utf-8", errors="replace") as file:
            earlier = file.read()
    return earlier, lambda text: save(path, lambda: text + "\n")


count = _counter(
    "count", "The solutions or steady states with no zero coordinate, for generic constants."
)
mixed_volume = _counter("mixed-volume", "Bernstein's bound, with every coefficient independent.")
volume = _counter("volume", "The normalised volume of the convex hull of all exponents.")


def merge(parts: Iterable[Count | Path]) -> Count:
    """Adds up the parts of a count: results, or files that `mci count --shard --json` wrote."""
    stored = [
        (f"result {number}", part.to_json())
        if isinstance(part, Result)
        else (os.fspath(part), source_of(part, None, None, None, ()).data.decode(errors="replace"))
        for number, part in enumerate(parts, 1)
    ]
    return Count(call(_native.merge, stored))


@overload
def steady_states(
    model: Any,
    *,
    table: None = None,
    within: tuple[float, float] | str | None = None,
    time_limit: float | None = None,
    csv: Path | None = None,
    **common: Unpack[Common],
) -> SteadyStates: ...
@overload
def steady_states(
    model: Any,
    *,
    table: _Values,
    within: tuple[float, float] | str | None = None,
    time_limit: float | None = None,
    csv: Path | None = None,
    **common: Unpack[Common],
) -> Table: ...
def steady_states(
    model: Any,
    *,
    table: _Values | None = None,
    within: tuple[float, float] | str | None = None,
    time_limit: float | None = None,
    csv: Path | None = None,
    **common: Unpack[Common],
) -> SteadyStates | Table:
    """Every steady state with no negative species, with its stability.

    By default the work is limited to a few seconds' worth, and `time_limit` allows more.
    `within=(1e-9, 1e6)` is the range of values to which the proof may be limited.
    `table` is a dict of lists, a DataFrame or a file, and asks for one answer for each row.
    """
    if within is not None and not isinstance(within, str):
        within = "..".join(repr(float(end)) for end in within)
    job = Job(model, common, [csv])
    if table is not None:
        rows = job.ask(Table, _native.steady_states, time_limit, within, table_bytes(table))
        save(csv, rows.to_csv)
        return rows
    result = job.ask(SteadyStates, _native.steady_states, time_limit, within, None)
    save(csv, lambda: result._render("states"))
    return result


def _ranges(vary: Any) -> list[str]:
    """Each as `NAME=LOW..HIGH`."""
    if isinstance(vary, str):
        return [vary]
    if isinstance(vary, Mapping):
        return [text for name, ends in vary.items() for text in _ranges((name, *ends))]
    parts = list(vary)
    if all(isinstance(part, (tuple, list)) or "=" in str(part) for part in parts):
        return [text for part in parts for text in _ranges(part)]
    if len(parts) != 3:
        raise InputError("a range has a name and two ends", "give it as in vary=('k1', 0.1, 10)")
    return [f"{formula(parts[0])}={float(parts[1])!r}..{float(parts[2])!r}"]


def scan(
    model: Any,
    *,
    vary: tuple[Any, float, float] | Mapping[Any, Sequence[float]] | str,
    time_limit: float | None = None,
    plot: Path | None = None,
    species: str | Sequence[str] | None = None,
    csv: Path | None = None,
    **common: Unpack[Common],
) -> Scan:
    """The bifurcation diagram over one constant or total.

    `vary` is `("k1", 0.1, 10)`, `{"k1": (0.1, 10)}` or `"k1=0.1..10"`. With two names, the
    result is that of `scan_plane`.
    """
    _require(plot is None and "without plot=", species=species)
    ranges = _ranges(vary)
    if len(ranges) != 1:
        _require("in two parameters", species=species)
        plane = scan_plane(model, vary=ranges, time_limit=time_limit, plot=plot, csv=csv, **common)
        return cast(Scan, plane)
    result = Job(model, common, [plot, csv]).ask(Scan, _native.scan, ranges[0], time_limit)
    save(plot, lambda: result.to_svg(_names(species or [])))
    save(csv, lambda: result._render("branches"))
    return result


def scan_plane(
    model: Any,
    *,
    vary: Mapping[Any, Sequence[float]] | Sequence[tuple[Any, float, float] | str],
    time_limit: float | None = None,
    plot: Path | None = None,
    csv: Path | None = None,
    **common: Unpack[Common],
) -> PlaneScan:
    """The bifurcation diagram over two constants or totals, as in `{"a": (0, 1), "b": (1, 5)}`."""
    ranges = _ranges(vary)
    if len(ranges) != 2:
        raise InputError("a scan has one name or two", "give them as in {'a': (0, 1), 'b': (1, 5)}")
    result = Job(model, common, [plot, csv]).ask(PlaneScan, _native.scan_plane, ranges, time_limit)
    save(plot, result.to_svg)
    save(csv, lambda: result._render("curves"))
    return result


@overload
def solve(
    model: Any,
    *,
    table: None = None,
    affine: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    **common: Unpack[Common],
) -> Solutions: ...
@overload
def solve(
    model: Any,
    *,
    table: _Values,
    affine: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    **common: Unpack[Common],
) -> Table: ...
def solve(
    model: Any,
    *,
    table: _Values | None = None,
    affine: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    **common: Unpack[Common],
) -> Solutions | Table:
    """The isolated solutions with no zero coordinate, or with `affine` all of them.

    `table` is a dict of lists, a DataFrame or a file, and asks for one answer for each row.
    """
    job, flags = Job(model, common), (affine, time_limit, memory_limit)
    if table is not None:
        return job.ask(Table, _native.solve, *flags, table_bytes(table))
    return job.ask(Solutions, _native.solve, *flags, None)


def cells(model: Any, *, plot: Path | None = None, **common: Unpack[Common]) -> Cells:
    """The mixed cells, at the model's heights or at random ones."""
    result = Job(model, common, [plot]).ask(Cells, _native.cells)
    save(plot, result.to_svg)
    return result


def verify(stored: Cells | Path, **common: Unpack[Common]) -> Verification:
    """Rechecks a result of `cells` or `patchwork`, or its JSON, from the definitions."""
    source = stored.to_json().encode() if isinstance(stored, Result) else stored
    return Job(source, common).ask(Verification, _native.verify)


def patchwork(
    model: Any,
    *,
    search: bool = False,
    positive: bool = False,
    target: int | None = None,
    budget: int | None = None,
    witness: bool | Path = False,
    plot: Path | None = None,
    **common: Unpack[Common],
) -> Patchwork:
    """Counts real roots by patchworking, or with `search` looks for a system with many.

    `witness` certifies one such system. If it is a path, the system is written there for msolve.
    """
    _require(not search and "without search=True", positive=positive, target=target, budget=budget)
    file = None if isinstance(witness, bool) else witness
    job = Job(model, common, [plot, file])
    result = job.ask(Patchwork, _native.patchwork, search, positive, target, budget, bool(witness))
    save(file, lambda: result._render("witness"))
    save(plot, result.to_svg)
    return result


def tropicalize(
    model: Any,
    *,
    at: Iterable[int] | None = None,
    complex: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    plot: Path | None = None,
    **common: Unpack[Common],
) -> Tropicalization:
    """The tropical variety, its `complex` for the heights, or its multiplicity `at` a covector."""
    _require(at is not None and "with at=", plot=plot)
    job = Job(model, common, [plot])
    flags = (None if at is None else _names(at), complex, time_limit, memory_limit)
    result = job.ask(Tropicalization, _native.tropicalize, *flags)
    save(plot, result.to_svg)
    return result


class _Parts(TypedDict, total=False):
    polynomial: bool
    affine: bool
    vertex: Iterable[int] | None
    lattice_points: bool
    f_vector: bool
    memory_limit: int | None
    output: Path | None
    export: Path | Sequence[Path] | None
    list_lattice_points: Path | None
    plot: Path | None


class PolytopeKeywords(_Parts, Common, total=False):
    pass


def _polytope(
    model: Any, keywords: PolytopeKeywords, question: Callable[..., str], *arguments: object
) -> Polytope:
    vertex, polynomial = keywords.get("vertex"), keywords.get("polynomial", False)
    output, plot, listing = (
        keywords.get("output"),
        keywords.get("plot"),
        keywords.get("list_lattice_points"),
    )
    export = keywords.get("export") or []
    exports = [export] if isinstance(export, str | os.PathLike) else export
    counts = {
        "lattice_points": keywords.get("lattice_points", False),
        "f_vector": keywords.get("f_vector", False),
    }
    _require(
        not polynomial and "without polynomial=True",
        output=output,
        memory_limit=keywords.get("memory_limit"),
    )
    _require(
        vertex is not None and "with vertex=",
        plot=plot,
        list_lattice_points=listing,
        export=exports or None,
        **counts,
    )
    wanted = {
        **counts,
        "vertex": None if vertex is None else _names(vertex),
        "polynomial": polynomial,
        "affine": keywords.get("affine", False),
        "with_polytope": bool(exports or plot or listing),
        "memory_limit": keywords.get("memory_limit"),
    }
    common = {key: value for key, value in keywords.items() if key not in _Parts.__annotations__}
    job = Job(model, cast(Common, common), [output, plot, listing, *exports])
    result = job.ask(Polytope, question, *arguments, wanted)
    save(output, lambda: result.to_text() + "\n")
    save(listing, lambda: call(_native.lattice_points, result.to_json()))
    for path in exports:
        save(path, partial(result._render, "export", os.path.splitext(path)[1][1:]))
    save(plot, result.to_svg)
    return result


def eliminant(
    model: Any, *, eliminate: Any = (), distance: bool = False, **keywords: Unpack[PolytopeKeywords]
) -> Polytope:
    """The Newton polytope of what is left when some variables are eliminated.

    With `polynomial=True` it is the eliminant itself, at the model's own coefficients. `affine`,
    `vertex`, `lattice_points`, `f_vector`, `memory_limit` and the files `output`, `export`,
    `list_lattice_points` and `plot` are the flags of the command.
    """
    return _polytope(model, keywords, _native.eliminant, _names(eliminate), distance)


def discriminant(model: Any, **keywords: Unpack[PolytopeKeywords]) -> Polytope:
    """The discriminant of one polynomial, or of a matrix whose columns are points.

    The keywords are those of `eliminant`.
    """
    return _polytope(matrix_text(model) or model, keywords, _native.discriminant)


def minimal_polynomial(
    model: Any,
    *,
    of: Any,
    memory_limit: int | None = None,
    output: Path | None = None,
    **common: Unpack[Common],
) -> MinimalPolynomial:
    """The differential equation of least order, then least degree, of the output `of`."""
    job = Job(model, common, [output])
    result = job.ask(MinimalPolynomial, _native.minimal_polynomial, formula(of), memory_limit)
    save(output, lambda: result.to_text() + "\n")
    return result
