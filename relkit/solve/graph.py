"""What follows from a chain's arcs alone: where it can go, and a cheap order of elimination.

States are numbers. The answers are cached, since a sweep or a table asks them of the same arcs
again and again.
"""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from relkit.errors import InputError

Arcs = tuple[tuple[int, int], ...]

#: The most multiplications that an elimination may do one at a time.
MAX_WORK = 10_000_000
#: A state of a dense core costs as much as this many of those, plus its entries over the speed-up.
_MATRIX_STEP_OVERHEAD = 150
_MATRIX_SPEED_UP = 4000


class TooLarge(InputError):
    """A method would take more work than it was allowed. Another may still do."""


def successors(arcs: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    """Return the states one step on from each state that has an arc out."""
    after: dict[int, list[int]] = {}
    for source, target in arcs:
        after.setdefault(source, []).append(target)
    return after


def reachable(after: dict[int, list[int]], start: int) -> set[int]:
    """Return the states that can be reached from `start`, itself included."""
    seen, stack = {start}, [start]
    while stack:
        for target in after.get(stack.pop(), ()):
            if target not in seen:
                seen.add(target)
                stack.append(target)
    return seen


@lru_cache(maxsize=32)
def classes(arcs: Arcs, start: int) -> tuple[frozenset[int], tuple[frozenset[int], ...]]:
    """Split the states reachable from `start` into the transient ones and the closed classes."""
    after = successors(arcs)
    reached = reachable(after, start)
    before = successors((target, source) for source, target in arcs if source in reached)
    returning = reachable(before, start)
    # Most chains can return to the start from every state that has a way out. Those need no more
    # than this, and are spared the import of SciPy, which takes longer than the rest of a solve.
    if after.keys().isdisjoint(reached - returning):
        groups = [{state} for state in reached - returning] or [returning]
    else:
        groups = _strong_components(arcs, reached)
    closed = [each for each in groups if all(each.issuperset(after.get(i, ())) for i in each)]
    return frozenset(reached.difference(*closed)), tuple(map(frozenset, sorted(closed, key=min)))


def _strong_components(arcs: Arcs, states: set[int]) -> list[set[int]]:
    from scipy.sparse import csgraph, csr_array

    size = 1 + max(map(max, arcs))
    graph = csr_array(([1] * len(arcs), tuple(zip(*arcs, strict=True))), shape=(size, size))
    labels = csgraph.connected_components(graph, connection="strong")[1]
    groups: dict[int, set[int]] = {}
    for state in states:
        groups.setdefault(labels[state], set()).add(state)
    return list(groups.values())


@dataclass(frozen=True)
class Plan:
    """An order of elimination.

    Attributes
    ----------
    order
        The states to eliminate one at a time.
    core
        The states left after that, ending with the one that is kept.
    work
        The multiplications that `order` takes.
    """

    order: tuple[int, ...]
    core: tuple[int, ...]
    work: int


@lru_cache(maxsize=32)
def plan(arcs: Arcs, keep: int, leave_core: bool = False, limit: int = MAX_WORK) -> Plan:
    """Order an irreducible chain's states, always taking the one that joins the fewest pairs.

    With `leave_core`, stop where the rest is dense enough for matrix products to be faster.
    """
    after = {state: set(found) for state, found in successors(arcs).items()}
    before = {state: set(found) for state, found in successors((j, i) for i, j in arcs).items()}
    # Among equals the later state goes first, which keeps the states near the start to the end.
    queue = [(len(before[state]) * len(after[state]), -state) for state in after if state != keep]
    heapq.heapify(queue)
    order, work = [], 0
    while queue:
        cost, state = heapq.heappop(queue)
        state = -state
        if state not in after or cost != len(before[state]) * len(after[state]):
            continue
        if leave_core and cost > _MATRIX_STEP_OVERHEAD + len(after) ** 2 // _MATRIX_SPEED_UP:
            break
        order.append(state)
        work += cost
        if work > limit:
            raise TooLarge(f"eliminating the states takes more than the limit of {limit:,} steps")
        for neighbour in _bypass(state, before, after) - {keep}:
            heapq.heappush(queue, (len(before[neighbour]) * len(after[neighbour]), -neighbour))
    core = (*(state for state in after if state != keep), keep)
    return Plan(order=tuple(order), core=core, work=work)


def _bypass(state: int, before: dict[int, set[int]], after: dict[int, set[int]]) -> set[int]:
    """Join each predecessor of a state to each successor, drop it, and return those neighbours."""
    sources, targets = before.pop(state), after.pop(state)
    for source in sources:
        after[source] |= targets
        after[source] -= {source, state}
    for target in targets:
        before[target] |= sources
        before[target] -= {target, state}
    return sources | targets
