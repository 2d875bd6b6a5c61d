"""One line of progress, on a terminal or in a notebook."""

from __future__ import annotations

import sys
import time
from contextvars import ContextVar

# A quicker call shows no progress.
_DELAY = 1.0
_INTERVAL = 0.25

# The time at which a batch gives up on the present file.
deadline: ContextVar[float | None] = ContextVar("deadline", default=None)


def _describe(progress: tuple[str, int, int | None] | None) -> str:
    if progress is None:
        return "working"
    unit, done, expected = progress
    rest = f" of about {expected:,}" if expected and expected > done else ""
    return f"{done:,} {unit}{rest}"


class ProgressLine:
    def __init__(self, is_shown: bool | None) -> None:
        self._is_shown = is_shown
        self._start = time.monotonic()
        self._due = self._start + _DELAY
        self._width = 0

    def __call__(self, progress: tuple[str, int, int | None] | None) -> None:
        now, end = time.monotonic(), deadline.get()
        if end is not None and now > end:
            raise TimeoutError
        if self._is_shown is None:
            self._is_shown = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        if self._is_shown and now >= self._due:
            self._write(f"{now - self._start:.0f} s: {_describe(progress)}")
            self._due = now + _INTERVAL

    def _write(self, text: str) -> None:
        print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(text)

    def clear(self) -> None:
        if self._width:
            self._write("")
