"""Everything that can stand for a model."""

import pickle
from fractions import Fraction
from pathlib import Path

import antimony
import libsbml
import mci
import numpy as np
import pytest
import roadrunner
import sympy
from sympy import Eq, Function, I, Rational, Symbol, symbols

MAPK = Path("fixtures/models/mapk.ant")
t, x, y, a = symbols("t x y a")


def points(result):
    return np.array([state.point for state in result.states])


def roots(result):
    return sorted((own.point.round(12).tolist() for own in result.solutions), key=str)


def sbml():
    antimony.clearPreviousLoads()
    antimony.loadAntimonyString(MAPK.read_text())
    return antimony.getSBMLString(antimony.getMainModuleName())


def test_each_kind_of_source_gives_the_same_states():
    expected = points(mci.steady_states(MAPK))
    assert expected.shape == (3, 3)
    document = libsbml.readSBMLFromString(sbml())
    model = pickle.loads(pickle.dumps(mci.Model(MAPK)))
    sources = [str(MAPK), MAPK.read_text(), MAPK.read_bytes(), model, document, document.getModel()]
    for source in sources:
        assert np.allclose(points(mci.steady_states(source)), expected)


@pytest.mark.parametrize("moieties", [False, True])
def test_a_roadrunner_is_read_at_its_current_values(moieties):
    runner = roadrunner.RoadRunner(sbml())
    runner.conservedMoietyAnalysis = moieties
    runner["MAPKK"] = 45
    runner["Mp"] = 20
    found = mci.steady_states(runner).to_pandas()
    total = runner["M"] + runner["Mp"] + runner["Mpp"]
    expected = mci.steady_states(MAPK, set={"MAPKK": 45, "M + Mp + Mpp": total}).to_pandas()
    assert np.allclose(sorted(found["Mpp"]), sorted(expected["Mpp"]))


def test_sympy_keeps_its_meaning():
    assert roots(mci.solve([Eq(x, Rational(1, 3) * y), y - 3])) == [[1, 3]]
    assert roots(mci.solve(x - 2 * I)) == [[2j]]
    assert roots(mci.solve([Symbol("I") - 2, Symbol("E") - 3, Symbol("pi") - 4])) == [[3, 2, 4]]
    assert roots(mci.solve([-(x**-2) + 0.25, y - x], variables=[y, x])) == [[-2, -2], [2, 2]]
    assert roots(mci.solve(sympy.Matrix([x - a]), set={a: Fraction(1, 4)})) == [[0.25]]
    assert roots(mci.solve(sympy.Poly(x - 0.1, x))) == [[0.1]]
    indexed = sympy.IndexedBase("z")
    assert mci.solve([indexed[10] - 1, indexed[2] - 5]).variables == ["z[2]", "z[10]"]
    with pytest.warns(mci.ModelWarning, match="rounded"):
        assert np.allclose(roots(mci.solve(x - sympy.pi * sympy.E)), np.pi * np.e)


def test_sympy_differential_equations_are_a_model():
    u, v = Function("u")(t), Function("v")(t)
    system = [Eq(u.diff(t), v), Eq(v.diff(t), -(u**2) + a)]
    assert mci.minimal_polynomial(system, of=u, set={a: 1}).to_text() == "1 - u_2 - u^2"


@pytest.mark.parametrize(
    ("equations", "cause"),
    [
        ([x > 1], "no equation"),
        ([Eq(x, x)], "no equation"),
        ([x - sympy.oo], "no finite"),
        ([Symbol("a+b") - 1], "no plain name"),
        ([x - Symbol("x", positive=True)], "two different symbols"),
        ([Eq(Function("u")(t).diff(t), t)], "time"),
        ([Eq(Function("u")(t).diff(t, 2), 1)], "first derivative"),
        ([x - sympy.pi * Symbol("pi")], "named `pi`"),
    ],
)
def test_sympy_that_would_be_misread_is_refused(equations, cause):
    with pytest.raises(mci.InputError, match=cause):
        mci.solve(equations)


def test_points_come_as_lists_and_arrays():
    for matrix in ([0, 1, 2], [[0, 1, 2]], np.arange(3), sympy.Matrix([[1, 1, 1], [0, 1, 2]])):
        assert mci.discriminant(matrix, polynomial=True).to_text() == "a1^2 - 4*a0*a2"
    assert len(mci.discriminant([[2, 2], [0, 1], [1, 0]]).variables) == 2


def test_a_missing_file_is_not_read_as_a_formula():
    with pytest.raises(mci.InputError, match=r"my model\.xml: cannot read"):
        mci.count("my model.xml")
    with pytest.raises(TypeError, match="no model"):
        mci.count(3)


def test_a_function_of_time_keeps_its_argument():
    t, x = sympy.Symbol("t"), sympy.Function("x")
    for model in (
        [x(t) ** 2 - 1],
        [sympy.Eq(x(t).diff(t), 1 - x(t - 1))],
        [sympy.Eq(x(t).diff(t), sympy.Function("u")(t) - x(t))],
    ):
        with pytest.raises(mci.InputError, match="no differential equation of its own"):
            mci.Model(model)
