from collections.abc import Callable
from typing import Any

from ._job import Job
from ._model import Source

__all__ = [
    "VERSION",
    "Failure",
    "cells",
    "count",
    "discriminant",
    "eliminant",
    "estimate",
    "lattice_points",
    "merge",
    "minimal_polynomial",
    "patchwork",
    "read",
    "render",
    "scan",
    "scan_plane",
    "solve",
    "steady_states",
    "tropicalize",
    "verify",
]

VERSION: str

class Failure(Exception): ...

def read(source: Source) -> str: ...
def count(
    job: Job,
    command: str,
    shard: tuple[int, int] | None,
    checkpoint: tuple[str | None, Callable[[str], None]] | None,
) -> str: ...
def estimate(job: Job, command: str, time_limit: float | None) -> str: ...
def merge(parts: list[tuple[str, str]]) -> str: ...
def cells(job: Job) -> str: ...
def verify(job: Job) -> str: ...
def patchwork(
    job: Job, search: bool, positive: bool, target: int | None, budget: int | None, witness: bool
) -> str: ...
def tropicalize(
    job: Job,
    at: list[str] | None,
    complex: bool,
    time_limit: float | None,
    memory_limit: int | None,
) -> str: ...
def solve(
    job: Job, affine: bool, time_limit: float | None, memory_limit: int | None, table: bytes | None
) -> str: ...
def steady_states(
    job: Job, time_limit: float | None, within: str | None, table: bytes | None
) -> str: ...
def scan_plane(job: Job, vary: list[str], time_limit: float | None) -> str: ...
def scan(job: Job, vary: str, time_limit: float | None) -> str: ...
def eliminant(job: Job, eliminate: list[str], distance: bool, wanted: dict[str, Any]) -> str: ...
def discriminant(job: Job, wanted: dict[str, Any]) -> str: ...
def minimal_polynomial(job: Job, of: str, memory_limit: int | None) -> str: ...
def render(kind: str, json: str, details: list[str]) -> str: ...
def lattice_points(json: str) -> str: ...
