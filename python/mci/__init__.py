"""Steady states of reaction networks, and exact answers about sparse polynomial systems.

>>> import mci
>>> mci.count("A <-> B\\n2 A + B -> 3 A").count
3
>>> [str(state.stability) for state in mci.steady_states("X' = X*(1 - X)").states]
['stable', 'unstable']

Each command of the `mci` program is a function of the same name. It takes a path, a model's
text, sympy equations, a libSBML document, a RoadRunner or a `Model`, and then the command's
flags as keywords. All of them take these:

set        values of constants, totals and initial values, as a dict
at_time    the time at which the model's clock is stopped
seed       the seed of every random choice
exact      works over the rationals, and not modulo a random prime
threads    the number of threads; by default all cores
progress   whether long work shows its progress; by default on a terminal and in a notebook
format     the input's format, such as "sbml"; by default it is recognised
kinetics   "mass-action" ignores the model's own rate laws
variables  the unknowns among the symbols of a list of equations, in order
"""

from . import _native
from ._batch import BatchRecord, batch
from ._errors import Error, InputError, Interrupted, ModelWarning
from ._model import Model
from ._questions import (
    cells,
    count,
    discriminant,
    eliminant,
    merge,
    minimal_polynomial,
    mixed_volume,
    patchwork,
    scan,
    scan_plane,
    solve,
    steady_states,
    tropicalize,
    verify,
    volume,
)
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
from ._tables import Table

__version__ = _native.VERSION

__all__ = [
    "BatchRecord",
    "Cells",
    "Count",
    "Error",
    "Estimate",
    "InputError",
    "Interrupted",
    "MinimalPolynomial",
    "Model",
    "ModelWarning",
    "Patchwork",
    "PlaneScan",
    "Polytope",
    "Result",
    "Scan",
    "Solutions",
    "SteadyStates",
    "Table",
    "Tropicalization",
    "Verification",
    "batch",
    "cells",
    "count",
    "discriminant",
    "eliminant",
    "merge",
    "minimal_polynomial",
    "mixed_volume",
    "patchwork",
    "scan",
    "scan_plane",
    "solve",
    "steady_states",
    "tropicalize",
    "verify",
    "volume",
]

# Tracebacks and pickles name each class by its public path, which stays when modules move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
