"""The keywords that every question takes, and the call itself."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict, TypeVar

from ._errors import InputError, Interrupted, ModelWarning, call
from ._formulas import formula
from ._model import Kinetics, Path, source_of
from ._progress import ProgressLine
from ._record import Result

R = TypeVar("R", bound=Result)


class Common(TypedDict, total=False):
    set: Mapping[Any, Any] | None
    at_time: Any
    seed: int
    exact: bool
    threads: int | None
    progress: bool | None
    format: str | None
    kinetics: Kinetics | None
    variables: Sequence[Any] | None


@dataclass(frozen=True)
class Gate:
    threads: int | None
    tick: ProgressLine


class Job:
    """A model with the common keywords. The compiled module reads its attributes."""

    def __init__(self, model: Any, common: Common, outputs: Sequence[Path | None] = ()) -> None:
        for unknown in common.keys() - Common.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {unknown!r}")
        given = common.get("set")
        if given is not None and not hasattr(given, "items"):
            raise TypeError("set= takes a dict, such as {'k1': 2.5}")
        values = (
            {}
            if given is None
            else {formula(name): formula(value) for name, value in given.items()}
        )
        self.source = source_of(
            model, common.get("format"), common.get("kinetics"), common.get("variables"), values
        )
        self.seed = common.get("seed", 0)
        self.exact = common.get("exact", False)
        self.settings = [f"{name}={value}" for name, value in values.items()]
        time = common.get("at_time")
        self.at_time = None if time is None else formula(time)
        self.gate = Gate(common.get("threads"), ProgressLine(common.get("progress")))
        if self.gate.threads is not None and not 1 <= self.gate.threads <= 4096:
            raise InputError(f"cannot work on {self.gate.threads} threads", "give from 1 to 4096")
        if not 0 <= self.seed < 1 << 64:
            raise InputError(f"the seed {self.seed} is out of range", "give from 0 to 2**64 - 1")
        for output in filter(None, outputs):
            self._require_writable(os.fspath(output))

    def _require_writable(self, path: str) -> None:
        if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
            raise InputError(f"{path} is not a file in a folder that exists", "name another output")
        if self.source.file and os.path.realpath(path) == os.path.realpath(self.source.file):
            raise InputError(f"{path} would overwrite the input", "name another output")

    def ask(self, kind: type[R], question: Callable[..., str], *arguments: object) -> R:
        try:
            result = kind(call(question, self, *arguments))
        except KeyboardInterrupt as interrupt:
            if partial := getattr(interrupt, "partial", None):
                interrupted = Interrupted("what was found is the `result` of this exception")
                interrupted.result = kind(partial)
                raise interrupted from None
            raise
        finally:
            self.gate.tick.clear()
        for warning in result.warnings:
            warnings.warn(warning, ModelWarning, stacklevel=_levels_to_caller())
        return result


def _levels_to_caller() -> int:
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level


def save(path: Path | None, content: Callable[[], str]) -> None:
    """Replaces a file whole or not at all, if one is named."""
    if path is None:
        return
    text, target = content(), os.path.realpath(path)
    # A device or a pipe cannot be replaced.
    is_special = os.path.exists(target) and not os.path.isfile(target)
    draft = target if is_special else f"{target}.{os.urandom(4).hex()}.draft"
    with open(draft, "w", encoding="utf-8", newline="") as file:
        file.write(text)
        if is_special:
            return
        file.flush()
        os.fsync(file.fileno())
    os.replace(draft, target)
