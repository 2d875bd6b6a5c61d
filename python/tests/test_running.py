"""Errors, warnings, Ctrl-C and threads, and the examples."""

import doctest
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading

import mci
import nbclient
import nbformat
import pytest

ENDLESS = "fixtures/networks/scaffold-86.crn"


def test_an_error_has_its_place_and_its_remedy():
    with pytest.raises(mci.InputError) as caught:
        mci.count("x + y - 1\nx * * y")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column) == (2, 5)
    assert "  | x * * y\n  |     ^\nhelp: " in str(error)


@pytest.mark.parametrize(
    ("question", "model", "keywords", "message"),
    [
        (mci.solve, "x*y - 1", {}, "with affine=True"),
        (mci.count, "J: X -> ; exp(X)", {}, "kinetics='mass-action'"),
        (mci.eliminant, "x - t; y - t^2", {}, r"eliminate=\['x'\]"),
        (mci.scan, "X' = k - X", {"vary": ("k", 2, 1)}, r"vary=\('k1', 0.1, 10\)"),
        (mci.solve, "x - 1", {"time_limit": float("nan")}, "no time limit"),
        (mci.solve, "variables x\nx - a", {"set": {"a": float("inf")}}, "no finite number"),
        (mci.count, "x - 1", {"seed": -1}, "out of range"),
        (mci.count, "x - 1", {"shard": (0, 2)}, "no part 0"),
        (mci.count, "x - 1", {"format": "xml"}, "no format"),
        (mci.count, "x - 1", {"time_limit": 1}, "no effect"),
        (mci.count, "(" * 10_000 + "x", {}, "400"),
    ],
)
def test_a_remedy_is_spelled_as_a_keyword(question, model, keywords, message):
    with pytest.raises(mci.InputError, match=message):
        question(model, **keywords)


def test_an_unknown_keyword_is_refused():
    with pytest.raises(TypeError, match="afine"):
        mci.solve("x - 1", afine=True)


def test_a_warning_points_at_the_caller():
    with pytest.warns(mci.ModelWarning, match="event") as caught:
        mci.steady_states("-> X; k\nX -> ; X\nk = 2\nat (time > 5): k = 3")
    assert caught[0].filename == __file__


def press_ctrl_c_after(seconds):
    # A shell starts a background job with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer can only fire if the call has released the interpreter lock.
    threading.Timer(seconds, signal.raise_signal, [signal.SIGINT]).start()


def test_long_work_shows_progress_and_stops_at_ctrl_c(capsys):
    press_ctrl_c_after(3)
    with pytest.raises(KeyboardInterrupt):
        mci.count(ENDLESS, progress=True)
    assert " s: " in capsys.readouterr().err
    assert mci.count("x^2 - 2").count == 2


def test_ctrl_c_keeps_what_was_found():
    press_ctrl_c_after(1)
    with pytest.raises(mci.Interrupted) as caught:
        mci.solve([f"x{k}^5 + x{(k + 1) % 8}^2 - {k + 2}" for k in range(8)])
    assert not caught.value.result.complete


@pytest.mark.skipif(sys.platform != "linux", reason="only there is a fork safe")
def test_a_forked_process_gets_threads_of_its_own():
    assert mci.count("x^2 - 2").count == 2
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(mci.count, ["x^3 - 2"]).get(60).count == 3


@pytest.mark.parametrize(
    "path",
    [
        "docs/python.md",
        "docs/tutorial-modellers.md",
        "docs/tutorial-algebraists.md",
        "fixtures/compatibility/b30f1f7/python.md",
    ],
)
def test_the_manual_prints_what_it_says(path):
    page = doctest.testfile(path, module_relative=False, optionflags=doctest.ELLIPSIS)
    for outcome in (page, doctest.testmod(mci)):
        assert outcome.attempted > 0
        assert outcome.failed == 0


def test_the_dask_example():
    run = subprocess.run([sys.executable, "examples/sweep.py"], capture_output=True, text=True)
    assert run.stdout == "stable states: {30: 1, 50: 2, 70: 1}\ncount: 19380\n", run.stderr


def test_the_notebook():
    notebook = nbclient.execute(nbformat.read("examples/bistability.ipynb", as_version=4))
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert {"text/html", "image/svg+xml"} <= {kind for data in shown for kind in data}


def test_every_public_name_is_listed():
    assert [name for name in dir(mci) if not name.startswith("_")] == sorted(mci.__all__)
