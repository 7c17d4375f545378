"""The limit on a search's time, for models that are far slower than their size suggests.

`budget` counts work, and ends an ordinary search within seconds. But one solve of a general-time
model may take a thousand times its nominal work, so the clock has the last word.
"""

import signal
import threading
import time
from collections.abc import Callable

#: The seconds after which a search stops.
TIME_LIMIT = 45.0
#: The seconds of processor time after which a single solve is given up.
LONGEST_SOLVE = 10.0
#: The seconds of processor time between two looks at the clock during a solve.
_TICK = 0.05


class _TooSlow(BaseException):
    """Stops a solve. As with an interrupt, no handler of errors in the solver may catch it."""


class Clock:
    """The time that a search has left.

    Attributes
    ----------
    gave_up : bool
        Whether any solve was stopped, or was never started for lack of time.
    """

    def __init__(self) -> None:
        self._end = time.monotonic() + TIME_LIMIT
        self.gave_up = False

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return max(self._end - time.monotonic(), 0)

    def in_time(self, solve: Callable[[], float]) -> float:
        """The result of `solve`, or NaN if it takes too long."""
        try:
            return self._interruptible(solve)
        except _TooSlow:
            self.gave_up = True
            return float("nan")

    def _interruptible(self, solve: Callable[[], float]) -> float:
        """Where there are no timers, on Windows or off the main thread, a solve runs to its end."""
        if not self.left:
            raise _TooSlow
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not hasattr(signal, "setitimer") or not in_main_thread:
            return solve()
        start = time.process_time()

        def stop_if_late(*_: object) -> None:
            if not self.left or time.process_time() - start > LONGEST_SOLVE:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
                raise _TooSlow

        handler = signal.signal(signal.SIGVTALRM, stop_if_late)
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, _TICK, _TICK)
            return solve()
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            signal.signal(signal.SIGVTALRM, handler)
