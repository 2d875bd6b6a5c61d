"""Each function, and the types of what it returns."""

import json
import pickle
from fractions import Fraction

import mci
import numpy as np
import pytest
import sympy

MAPK = "fixtures/models/mapk.ant"
HEXAGON = "fixtures/systems/hexagon.json"
CURVE = "fixtures/systems/parametric-curve.eci"

CUSP = "x' = a + b*x - x^3"

QUESTIONS = [
    (mci.count, "fixtures/networks/wnt.crn", {}),
    (mci.count, "fixtures/networks/wnt.crn", {"shard": (1, 2)}),
    (mci.mixed_volume, "x^5 + x + 1", {"estimate": True, "time_limit": 5}),
    (mci.volume, HEXAGON, {}),
    (mci.cells, HEXAGON, {}),
    (mci.verify, "fixtures/compatibility/v1/search.json", {}),
    (
        mci.patchwork,
        "fixtures/networks/2-site.crn",
        {"search": True, "positive": True, "target": 3},
    ),
    (mci.tropicalize, "x^2 + y^2 + 1", {}),
    (mci.tropicalize, "x^2 + y^2 + z + x + 1", {"time_limit": 10}),
    (mci.tropicalize, "fixtures/fans/cubic.json", {"complex": True}),
    (mci.tropicalize, "x^2 + y^2 + 1", {"at": (1, 1)}),
    (mci.eliminant, CURVE, {"eliminate": "t", "lattice_points": True, "f_vector": True}),
    (mci.eliminant, CURVE, {"eliminate": ["t"], "vertex": [1, -1]}),
    (mci.discriminant, "0 1 2 3", {"polynomial": True}),
    (mci.minimal_polynomial, "u' = v; v' = -u", {"of": "u"}),
    (mci.solve, "(x + y - 1)*(x - 2); (x + y - 1)*(y - 3)", {"affine": True}),
    (mci.steady_states, "2, S + I -> 2 I\n1, I -> R\nS = 9\nI = 1\nR = 0", {}),
    (mci.scan, MAPK, {"vary": {"MAPKK": (30, 70)}}),
    (mci.scan_plane, CUSP, {"vary": {"a": (-1, 1), "b": (-1, 2)}}),
    (mci.steady_states, "X' = exp(-X) - time", {"at_time": 0.5, "within": (1e-3, 1e3)}),
]


def assert_declared(record, fields):
    for key, value in fields.items():
        assert key in record._declared(), f"{type(record).__name__} has no type for {key}"
        own = getattr(record, key)
        if isinstance(value, dict):
            assert_declared(own, value)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            assert_declared(own[0], value[0])


@pytest.mark.parametrize(("question", "model", "keywords"), QUESTIONS)
def test_each_key_is_a_typed_attribute_and_survives_pickling(question, model, keywords):
    result = question(model, **keywords)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert repr(copy).startswith(type(result).__name__)
    assert_declared(copy, json.loads(result.to_json()))


def test_numbers_stay_exact():
    assert mci.count([f"x{k}^{10**18} - 2" for k in range(300)]).count == 10 ** (18 * 300)
    line = '{"exponents": [[0], [3]], "coefficients": [[1, "-1/2"]], "heights": [1, 0]}'
    cells = mci.cells(line)
    assert (cells.cells[0].root, cells.coefficients) == ([Fraction(1, 3)], [[1, Fraction(-1, 2)]])
    assert mci.verify(cells).count == 3


def test_an_estimate_and_a_part_are_no_count():
    assert not hasattr(mci.count("x^3 - 2", estimate=True), "count")
    parts = [mci.count("fixtures/networks/wnt.crn", shard=(k, 2)) for k in (1, 2)]
    assert (parts[0].count, mci.merge(parts).count) == (None, 9)
    with pytest.raises(mci.InputError, match=r"shard=\(2, 2\)"):
        mci.merge(parts[:1])
    assert mci.merge(f"fixtures/compatibility/v1/count-{k}.json" for k in (1, 2)).count == 19380


def test_tables_keep_the_names_of_the_species():
    result = mci.steady_states("stability' = 2 - stability")
    assert result.to_pandas().to_dict("records") == [
        {"dimension": 0, "stability_": "stable", "certified": True, "stability": 2.0}
    ]
    assert "<td>2</td>" in result._repr_html_()
    table = mci.scan("X' = k - X", vary="k=1..2").to_pandas()
    assert np.allclose(table["k"], table["X"])
    assert np.allclose(mci.solve("x^2 - 2*x + 2").to_pandas()["x"], [1 - 1j, 1 + 1j])


def test_a_table_is_a_dict_or_a_frame_and_the_answers_become_one():
    import pandas

    values = {"a": [0, 0.0], "b": [4, -1.5]}
    answers = mci.steady_states(CUSP, table=values)
    assert answers == mci.steady_states(CUSP, table=pandas.DataFrame(values))
    assert pickle.loads(pickle.dumps(answers)) == answers
    frame = answers.to_pandas()
    assert sorted(zip(frame["b"], frame["x"], strict=True)) == [(-1.5, 0), (4, -2), (4, 0), (4, 2)]
    roots = mci.solve("variables x\nx^2 - c", table={"c": [1, -1]})
    assert [row.result.real for row in roots.rows] == [2, 0]
    with pytest.raises(mci.InputError, match="differ in length"):
        mci.steady_states(CUSP, table={"a": [1], "b": [1, 2]})


def test_a_scan_of_two_names_is_a_picture_and_a_table():
    plane = mci.scan(CUSP, vary=[("a", -1, 1), ("b", -1, 2)])
    assert plane._repr_svg_().startswith("<svg")
    curve = plane.to_pandas()
    assert np.allclose(27 * curve["a"] ** 2, 4 * curve["b"] ** 3, atol=1e-8)


def test_a_polynomial_comes_as_sympy():
    p, q, r, t = sympy.symbols("p q r t")
    result = mci.discriminant(p + q * t + r * t**3, variables=[t], polynomial=True)
    assert result.to_sympy() == 4 * q**3 + 27 * p**2 * r == sympy.sympify(result.to_text())


def test_a_notebook_gets_a_picture_where_there_is_one():
    polygon = pickle.loads(pickle.dumps(mci.eliminant(CURVE, eliminate="t")))
    assert polygon._repr_svg_().startswith("<svg")
    assert "Mp" in mci.scan(MAPK, vary=("MAPKK", 30, 70)).to_svg("Mp")
    assert mci.discriminant("fixtures/points/2x2x2.mat")._repr_svg_() is None


def test_files_are_written(tmp_path):
    files = {"plot": "p.svg", "export": "p.in", "output": "p.txt", "list_lattice_points": "l.txt"}
    mci.discriminant(
        "0 1 2", polynomial=True, **{key: tmp_path / own for key, own in files.items()}
    )
    assert (tmp_path / "p.txt").read_text() == "a1^2 - 4*a0*a2\n"
    assert sorted((tmp_path / "l.txt").read_text().splitlines()) == ["0 2 0", "1 0 1"]
    mci.steady_states("X' = 2 - X", csv=tmp_path / "s.csv")
    mci.patchwork(HEXAGON, witness=tmp_path / "w.ms")
    for _ in range(2):
        assert mci.count("fixtures/networks/wnt.crn", checkpoint=tmp_path / "c.json").count == 9
    assert {own.name for own in tmp_path.iterdir()} == {*files.values(), "s.csv", "w.ms", "c.json"}
    with pytest.raises(mci.InputError, match="another input"):
        mci.count("x - 1", checkpoint=tmp_path / "c.json")
    with pytest.raises(mci.InputError, match="overwrite the input"):
        mci.cells(tmp_path / "p.txt", plot=tmp_path / "p.txt")


def test_a_batch_has_a_record_for_each_file():
    files = [
        "fixtures/networks/scaffold-86.crn",
        "fixtures/networks/wnt.crn",
        "fixtures/points/a1.mat",
    ]
    records = mci.batch(files, time_limit=1)
    assert [record.status for record in records] == ["timeout", "ok", "refused"]
    assert records[1].result.count == 9
