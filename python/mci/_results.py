"""The answers about polynomial systems. `docs/output.md` explains each key."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeAlias

from ._errors import InputError
from ._record import Conversions, Drawable, Record, Result, complexes, each, rationals

if TYPE_CHECKING:
    import numpy
    import pandas
    from numpy.typing import NDArray

Stability: TypeAlias = Literal["stable", "unstable", "undecided"]


class Shard(Record):
    index: int
    count: int
    input: str
    settings: list[str]
    version: str
    partition: str | None


class Count(Result):
    """A count, or with `shard` one part of it."""

    _conversions: ClassVar[Conversions] = {"shard": Shard}
    count: int | None
    partial_count: int | None
    shard: Shard | None
    meaning: str
    reason: str | None
    variables: int
    monomials: int
    seed: int
    conservation_laws: list[str] | None
    left_out: list[str] | None


class Estimate(Result):
    """A count by sampling. It has no `count`, so that nothing can take it for one."""

    estimate: float
    standard_error: float | None
    interval: list[float] | None
    expected_seconds: float
    meaning: str
    seed: int


class Cell(Record):
    _conversions: ClassVar[Conversions] = {"root": rationals, "root_levels": rationals}
    blocks: list[list[int]]
    volume: int
    root: list[Fraction]
    root_levels: list[list[Fraction]] | None
    real: int | None
    positive: int | None


class Cells(Drawable):
    """The mixed cells at some heights."""

    _picture = "cells"
    _conversions: ClassVar[Conversions] = {
        "cells": each(Cell),
        "coefficients": rationals,
        "heights": rationals,
    }
    count: int
    variables: list[str]
    exponents: list[list[int]]
    coefficients: list[list[int | Fraction | str]]
    heights: list[int | Fraction | list[int | Fraction]]
    tied: bool
    cells: list[Cell]


class Orthant(Record):
    signs: str
    roots: int


class Witness(Record):
    powers_of_two: list[int]
    real: int
    positive: int


class Parameter(Record):
    _conversions: ClassVar[Conversions] = {"value": rationals}
    name: str
    of: str
    value: Fraction


class Patchwork(Cells):
    """The real roots of the cells."""

    _picture = "patchwork"
    _conversions: ClassVar[Conversions] = {
        **Cells._conversions,
        "orthants": each(Orthant),
        "witness": Witness,
        "parameters": each(Parameter),
    }
    real: int
    positive: int
    orthants: list[Orthant] | None
    auxiliary: int | None
    seed: int | None
    interrupted: bool | None
    target_reached: bool | None
    signs: list[int] | None
    witness: Witness | None
    parameters: list[Parameter] | None


class Verification(Result):
    """What was checked in stored cells."""

    valid: bool
    cells: int
    count: int
    real: int | None
    positive: int | None
    witness: bool | None
    parameters: bool | None
    scope: str
    unchecked: list[str] | None


class Ray(Record):
    direction: list[int]
    multiplicity: int | None


class Cone(Record):
    vertices: list[int] | None
    rays: list[int]
    multiplicity: int


class CancellationPart(Record):
    elements: list[int]
    degree: int
    rank: int


class Tropicalization(Drawable):
    """A tropical variety, or its multiplicity at one covector."""

    _picture = "rays"
    _conversions: ClassVar[Conversions] = {
        "vertices": lambda rows: [[Fraction(entry) for entry in row] for row in rows],
        "rays": each(Ray),
        "cones": each(Cone),
        "cancellation": each(CancellationPart),
    }
    variables: list[str]
    dimension: int | None
    degree: int | None
    may_be_special: bool | None
    lineality: list[list[int]] | None
    vertices: list[list[Fraction]] | None
    rays: list[Ray] | None
    cones: list[Cone] | None
    multiplicity: int | None
    cancellation: list[CancellationPart] | None

    def export(self, program: Literal["gfan", "polymake"]) -> str:
        """The text of a file that this program reads."""
        return self._render("fan", program)


class Term(Record):
    coefficient: int
    exponent: list[int]


class Constraint(Record):
    normal: list[int]
    offset: int


class _WithPolynomial(Result):
    variables: list[str]

    def _terms(self) -> list[dict[str, Any]]:
        terms: list[dict[str, Any]] | None = self._fields.get("terms")
        if terms is None:
            raise InputError("the result holds no polynomial", "ask for it with polynomial=True")
        return terms

    def to_text(self) -> str:
        """The polynomial, as Singular, sympy and this package read it."""
        self._terms()
        return self._render("polynomial")

    def to_sympy(self) -> Any:
        """The polynomial, as a sympy expression in plain symbols with the names in `variables`."""
        import sympy

        terms = {tuple(term["exponent"]): term["coefficient"] for term in self._terms()}
        return sympy.Poly.from_dict(terms, *map(sympy.Symbol, self.variables)).as_expr()


class Polytope(_WithPolynomial, Drawable):
    """The Newton polytope of an eliminant or a discriminant, or the polynomial itself."""

    _picture = "polytope"
    _conversions: ClassVar[Conversions] = {
        "facets": each(Constraint),
        "equations": each(Constraint),
        "terms": each(Term),
    }
    vertex: list[int] | None
    hypersurface: bool | None
    dimension: int | None
    vertices: list[list[int]] | None
    facets: list[Constraint] | None
    equations: list[Constraint] | None
    lattice_points: int | None
    f_vector: list[int] | None
    terms: list[Term] | None


class MinimalPolynomial(_WithPolynomial):
    """The differential equation of one output."""

    _conversions: ClassVar[Conversions] = {"terms": each(Term)}
    order: int
    terms: list[Term]


class Paths(Record):
    total: int
    found: int
    left_torus: int
    singular: int
    failed: int


class Solution(Record):
    _conversions: ClassVar[Conversions] = {"point": complexes}
    point: NDArray[numpy.complex128]
    certified: bool
    real: bool | None
    positive: bool | None
    relative_radius: float | None
    paths: int
    untested: bool | None
    multiplicity: int | None
    stability: Stability | None


class Family(Record):
    _conversions: ClassVar[Conversions] = {"point": complexes}
    dimension: int
    point: NDArray[numpy.complex128]


class Solutions(Result):
    """The isolated solutions at the model's own numbers."""

    _conversions: ClassVar[Conversions] = {
        "paths": Paths,
        "solutions": each(Solution),
        "families": each(Family),
    }
    variables: list[str]
    real: int
    positive: int
    seed: int
    complete: bool
    interrupted: bool | None
    paths: Paths
    solutions: list[Solution]
    families: list[Family] | None
    conservation_laws: list[str] | None
    left_out: list[str] | None

    def to_pandas(self) -> pandas.DataFrame:
        """One row for each solution, and one column for each variable."""
        import pandas

        return pandas.DataFrame([own.point for own in self.solutions], columns=self.variables)
