"""The compiled loops that anneal cutoffs, where there are few, large courses and no lecturers."""

import numpy as np

from combinatorial.runtime.compiled import in_place, inlined
from ipmodels.heuristics import cutoff_moves
from ipmodels.heuristics.cutoff_arrays import NONE, OPEN, Integers, Lists, State, empty_lists, new_state
from ipmodels.heuristics.cutoff_moves import augment, draw, move, permit, reseat


@inlined
def _shift(g: Lists, m: State, item: int, cutoff: int) -> None:
    """Move one cutoff, and unseat those who may no longer hold what they have."""
    low, high = min(cutoff, m.cutoff[item]), max(cutoff, m.cutoff[item])
    m.cutoff[item] = cutoff
    for pair in g.queue[g.first_holder[item] : g.first_holder[item + 1]]:
        if low <= g.priority[pair] <= high:
            student, stays = g.student[pair], False
            permit(g, m, student)
            for option in range(g.first_pair[student], g.first_pair[student] + m.option_count[student]):
                stays |= m.options[option] == m.seat[student]
            if not stays:
                move(g, m, student, NONE)


@inlined
def _copy(seats: Integers, into: Integers) -> None:
    for student in range(len(seats)):
        into[student] = seats[student]


@in_place
def anneal(g: Lists, m: State, moves: int, temperature: float, best: Integers, before: Integers) -> None:
    """Walk the cutoffs by the size of a largest matching within them, though a shut item may then have room.

    It goes on from the state in which a sweep, or it, has left things. The largest matching seen is put in `best`.
    """
    left, fewest = augment(g, m), len(best) + 1
    _copy(m.seat, before)
    for _ in range(moves):
        item = draw(m.random, len(g.lecturer))
        queue = g.queue[g.first_holder[item] : g.first_holder[item + 1]]
        old, above, within = m.cutoff[item], 0, 0
        for pair in queue:
            above += g.priority[pair] < old
            within += g.priority[pair] <= old
        step = 1 + draw(m.random, 1 + 2 * len(queue) // 25)
        index = within - 1 + step if draw(m.random, 2) else above - step
        cutoff = OPEN if index >= len(queue) else g.priority[queue[max(index, 0)]] if len(queue) else old
        if cutoff != old:
            _shift(g, m, item, cutoff)
            now = augment(g, m)
            if now <= left or draw(m.random, 2**30) < 2**30 * np.exp((left - now) / temperature):
                left = now
                _copy(m.seat, before)
            else:
                _shift(g, m, item, old)
                reseat(g, m, before)
        if left <= fewest:
            fewest = left
            _copy(m.seat, best)


@in_place
def defer(g: Lists, m: State, favoured: Integers) -> None:
    """Deferred acceptance without lecturers, with every tie broken in favour of a matching."""
    tried = m.options
    for student in range(len(favoured)):
        move(g, m, student, NONE)
    for pair in range(len(tried)):
        tried[pair] = False
    for root in range(len(favoured)):
        student = root
        while student != NONE:
            pair, liked = g.first_pair[student], favoured[student]
            while pair < g.first_pair[student + 1] and tried[pair]:
                pair += 1
            if pair == g.first_pair[student + 1]:
                break
            if liked != NONE and not tried[liked] and g.rank[liked] == g.rank[pair]:
                pair = liked
            tried[pair], item = True, g.item[pair]
            move(g, m, student, pair)
            student, worst = NONE, -1
            for k in range(m.load[item] if m.load[item] > g.capacity[item] else 0):
                holder = m.holders[g.first_holder[item] + k]
                standing = 2 * g.priority[m.seat[holder]] + (m.seat[holder] != favoured[holder])
                if standing > worst:
                    student, worst = holder, standing
            if student != NONE:
                move(g, m, student, NONE)


def warm_up() -> None:
    cutoff_moves.warm_up()
    lists = empty_lists()
    state = new_state(lists, 0)
    anneal(lists, state, 0, 1.0, state.seat, state.seat)
    defer(lists, state, state.seat)
