"""Lexicographic min-cost flow, exact in integers. Knows nothing of students."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from combinatorial.errors import VerificationError
from combinatorial.runtime.deadline import NEVER, Deadline

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

LARGE = 50_000
"""With fewer arcs than this, solving is quicker than the ways around it."""
HOPEFUL_ROUNDS = 25

_ALL = slice(None)


class _Arcs(NamedTuple):
    tails: Integers
    heads: Integers
    room: Integers
    cost: Integers


@dataclass
class Network:
    tails: Integers
    heads: Integers
    lower: Integers
    upper: Integers
    supply: Integers


def staged_flows(
    network: Network, costs: Iterable[Integers], deadline: Deadline = NEVER, likely: Flags | None = None
) -> Iterator[Integers]:
    """Yield a flow for each cost, cheapest among those that are optimal for the costs before it.

    Yields nothing if there is no flow. After each stage, node potentials prove its optimality and
    show which arcs are the same in every optimum. Those are frozen, so no weight ever grows.

    On a large network the proof is first tried on the flow in hand, which for the first stage is
    one over the `likely` arcs alone.
    """
    flow, live = network.lower.copy(), np.flatnonzero(network.lower < network.upper)
    supply = network.supply - _outflow(network, slice(None), flow)
    solved = False
    for cost in costs:
        deadline.check()
        if not solved or cost[live].any():
            tails, heads = network.tails[live], network.heads[live]
            arcs = _Arcs(tails, heads, network.upper[live] - network.lower[live], cost[live])
            large, extra, potential = len(live) >= LARGE, None, None
            if large and (solved or likely is not None):
                extra = (
                    flow[live] - network.lower[live]
                    if solved or likely is None
                    else _cheapest(arcs, supply, likely[live])
                )
            if extra is not None:
                potential = _potentials(arcs, extra, len(supply), HOPEFUL_ROUNDS, deadline)
            if extra is None or potential is None:
                if (extra := _cheapest(arcs, supply)) is None:
                    return
                if (potential := _potentials(arcs, extra, len(supply), len(supply) + 1, deadline)) is None:
                    raise VerificationError("the flow solver's answer is not optimal")
            solved = True
            flow[live] = network.lower[live] + extra
            frozen = arcs.cost + potential[tails] != potential[heads]
            if large:
                frozen |= _on_no_cycle(arcs, extra, ~frozen, len(supply))
            supply = supply - _outflow(network, live[frozen], extra[frozen])
            live = live[~frozen]
        yield flow.copy()


def _outflow(network: Network, arcs: Integers | slice, flow: Integers) -> Integers:
    nodes = len(network.supply)
    out, into = (np.bincount(ends[arcs], flow, nodes) for ends in (network.tails, network.heads))
    return (out - into).astype(np.int64)


def _cheapest(arcs: _Arcs, supply: Integers, only: Flags | slice = _ALL) -> Integers | None:
    solver, flow = SimpleMinCostFlow(), np.zeros_like(arcs.room)
    added = solver.add_arcs_with_capacity_and_unit_cost(*(column[only] for column in arcs))
    solver.set_nodes_supplies(np.arange(len(supply)), supply)
    status = solver.solve()
    if status == solver.INFEASIBLE:
        return None
    if status != solver.OPTIMAL:
        raise VerificationError(f"the flow solver stopped with {status.name}")
    flow[only] = solver.flows(added)
    return flow


def _residual(arcs: _Arcs, flow: Integers, among: Flags | bool = True) -> tuple[Integers, Integers, Integers]:
    """The starts, ends and lengths of the ways in which the flow can change."""
    rise, fall = (flow < arcs.room) & among, (flow > 0) & among
    pairs = (arcs.tails, arcs.heads), (arcs.heads, arcs.tails), (arcs.cost, -arcs.cost)
    starts, ends, lengths = (np.concatenate([forward[rise], backward[fall]]) for forward, backward in pairs)
    return starts, ends, lengths


def _potentials(arcs: _Arcs, flow: Integers, nodes: int, rounds: int, deadline: Deadline) -> Integers | None:
    """Bellman-Ford on the residual graph. If it ends within the rounds, no cycle could make the flow cheaper."""
    starts, ends, lengths = _residual(arcs, flow)
    potential, changed = np.zeros(nodes, dtype=np.int64), np.ones(nodes, dtype=bool)
    for _ in range(rounds):
        deadline.check()
        leaving = np.flatnonzero(changed[starts])
        relaxed = potential.copy()
        np.minimum.at(relaxed, ends[leaving], potential[starts[leaving]] + lengths[leaving])
        potential, changed = relaxed, relaxed < potential
        if not changed.any():
            return potential
    return None


def _on_no_cycle(arcs: _Arcs, flow: Integers, among: Flags, nodes: int) -> Flags:
    """Flows differ by residual cycles, so an arc between two strong components never changes."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    starts, ends, _ = _residual(arcs, flow, among)
    graph = csr_array((np.ones(len(starts), dtype=bool), (starts, ends)), shape=(nodes, nodes))
    component = connected_components(graph, connection="strong")[1]
    return np.asarray(component[arcs.tails] != component[arcs.heads])
