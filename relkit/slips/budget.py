"""The limit on a search's work.

Work is counted in nominal microseconds, which are estimated from the size of the model. So a slow
or busy machine gives the same answer as a fast one, unless the search runs into its `clock`.
"""

from dataclasses import dataclass, field

from relkit.progress import Task
from relkit.slips.clock import Clock

#: The work allowed where trials are solved in batches.
BATCHED_WORK = 4_500_000
#: The work allowed where they are solved one by one, which is a thousand times slower.
ONE_BY_ONE_WORK = 15_000_000
#: The fixed work of starting any batch of trials.
WORK_OF_A_CALL = 1000
#: The extra share of work for finalists, the trials that have already regenerated a probe.
RESERVE_SHARE = 0.25


@dataclass
class Budget:
    """The work that may still be done.

    Attributes
    ----------
    total, spent : float
    progress : Task
        Shows the share of the work that has been granted.
    clock : Clock
        Nothing is granted once it has run out.
    skipped : list of str
        What there was no room for, in words for the user.
    """

    total: float
    progress: Task
    clock: Clock
    spent: float = 0.0
    skipped: list[str] = field(default_factory=list)

    @property
    def left(self) -> float:
        """The work not yet spent, without the reserve."""
        return self.total - self.spent

    def spend(self, work: float, on: str) -> bool:
        """Spend `work` if that much is left. If not, note what was skipped and return False."""
        return self._spend(work, on, self.left)

    def spend_on_finalists(self, work: float) -> bool:
        """As `spend`, but drawing on the reserve as well."""
        return self._spend(work, "some near misses", self.left + RESERVE_SHARE * self.total)

    def _spend(self, work: float, on: str, available: float) -> bool:
        if work > available or not self.clock.left:
            self.skipped.append(on)
            return False
        self.spent += work
        self.progress.done = min(self.spent / self.total, 1)
        return True
