"""Sorting inside a formula, which cannot choose its next comparison by the values.

A sorting network is a fixed list of pairs of places. Putting each pair in order, one after the other, sorts any input.
"""

from collections.abc import Sequence

from ...compute.formula import Components, Math, Truth

# These are the stages of Batcher's odd-even merge sort, for two items and for eight.
_NETWORKS = {
    2: [[(0, 1)]],
    8: [
        # Sort each two.
        [(0, 1), (2, 3), (4, 5), (6, 7)],
        # Merge them into fours.
        [(0, 2), (1, 3), (4, 6), (5, 7), (1, 2), (5, 6)],
        # Merge the fours.
        [(0, 4), (1, 5), (2, 6), (3, 7), (2, 4), (3, 5), (1, 2), (3, 4), (5, 6)],
    ],
}


def choose_row(m: Math, condition: Truth, if_true: Components, if_false: Components) -> Components:
    """Return one of two rows of numbers. This is `if_true if condition else if_false` as a formula."""
    return [m.where(condition, one, other) for one, other in zip(if_true, if_false)]


def sorted_by_first_entry(m: Math, rows: Sequence[Components]) -> list[Components]:
    """Return two or eight rows of numbers, sorted so that their first entries rise."""
    result = list(rows)
    for stage in _NETWORKS[len(result)]:
        for low, high in stage:
            first, second = result[low], result[high]
            is_swapped = second[0] < first[0]
            result[low] = choose_row(m, is_swapped, second, first)
            result[high] = choose_row(m, is_swapped, first, second)
    return result
