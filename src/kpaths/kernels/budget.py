"""What keeps a computation interruptible and within its memory limit."""

from collections.abc import Callable

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.kpaths.kernels.base import Count

from kpaths.errors import MemoryLimitError

# A step is about one arc looked at, so this is a few milliseconds.
STEPS_BETWEEN_POLLS = cython.declare(Count, 1 << 17)


class Budget:
    """Kernels report their steps with `spend` and their memory with `hold`.

    Every so many steps `poll` is called, and stops the work by raising. Without one, Python's
    signal handlers run instead. A long kernel keeps `progress` between 0 and 1 for `poll` to read.
    """

    def __init__(self, poll: Callable[[], object] | None = None, limit: Count = 2**62) -> None:
        self.poll = poll
        self.limit = limit
        self.held = 0
        self.kept = 0
        self.progress = 0.0
        self.steps_left = STEPS_BETWEEN_POLLS

    def pause(self) -> int:
        self.steps_left = STEPS_BETWEEN_POLLS
        with cython.gil:
            if self.poll is None:
                PyErr_CheckSignals()
            else:
                self.poll()
        return 0

    def hold(self, size: Count) -> int:
        """Account for `size` more bytes of search state, and for the time to fill them."""
        self.held += size
        if self.held > self.limit:
            with cython.gil:
                raise MemoryLimitError(f"more than {self.limit} bytes are needed")
        return self.spend(size // 32)

    def keep(self, size: Count) -> int:
        """Account for bytes that outlast the search, such as those of its result."""
        self.kept += size
        return self.hold(size)

    def require(self, size: int, purpose: str) -> None:
        """Fail at once if `size` bytes can never fit. Nothing is charged: the work does that."""
        if size > self.limit:
            raise MemoryLimitError(f"{size} bytes are needed for {purpose}")

    def release(self) -> None:
        """Note that all search state has been given up."""
        self.held = self.kept

    def tick(self, steps: Count = 256) -> None:
        """`spend`, for loops in Python."""
        self.spend(steps)
