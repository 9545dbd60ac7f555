"""Deciding a few stations by dynamic programming over their subsets, as Held and Karp do for tours.

It goes up the channels along the paths of `channel_paths.py`, and keeps every subset of the
stations that could be placed so far. A *family* of subsets is an array of words, with a bit for
each subset. The lowest six stations choose a subset's bit in its word, and the others the word.
"""

import numpy as np

from repacker.kernels.arrays import WordGrid, Words
from repacker.kernels.jit import hot_loop, inlined, kernel
from repacker.kernels.primitives import unsigned
from repacker.kernels.proofs.channel_paths import ChannelSets


@inlined
def _add_members(family: Words, members: int, result: Words) -> None:
    """Set the empty family `result` to each subset that has none of the members, with them all."""
    low_members = unsigned(members & 63)
    high_members = members >> 6
    without_low = unsigned(0)  # the bits of a word whose subsets hold none of the low members
    for subset in range(64):
        if not subset & members:
            without_low |= unsigned(1) << unsigned(subset)
    word = 0
    while word < len(family):
        result[word | high_members] = (family[word] & without_low) << low_members
        word = ((word | high_members) + 1) & ~high_members  # the next without the high members


@hot_loop
def _advance(
    sets: ChannelSets, column: int, reached: WordGrid, following: WordGrid, union: Words
) -> None:
    """Work out the family of each of a column's sets, from those `reached` in the column before."""
    earlier_sets = sets.set_count[column - 1] if column > 0 else 1
    for number in range(sets.set_count[column]):
        members = sets.members[column, number]
        for word in range(len(union)):
            union[word] = 0
            following[number, word] = 0
        for earlier in range(earlier_sets):
            if column == 0 or not sets.bars[column - 1, earlier] & members:
                family = reached[earlier]
                for word in range(len(union)):
                    union[word] |= family[word]
        _add_members(union, members, following[number])


@kernel
def path_visits_all(sets: ChannelSets) -> bool:
    """Return whether some path visits each station exactly once."""
    words = 1 << max(sets.stations - 6, 0)
    most_sets = 0
    for count in sets.set_count:
        most_sets = max(most_sets, count)
    # For each set of a column, the family of the subsets that a path to it can have visited.
    reached = np.zeros((most_sets, words), np.uint64)
    following = np.zeros((most_sets, words), np.uint64)
    union = np.zeros(words, np.uint64)
    reached[0, 0] = 1  # before the first column there is only the empty subset
    for column in range(len(sets.set_count)):
        _advance(sets, column, reached, following, union)
        reached, following = following, reached
    everyone = unsigned(1) << unsigned(min((1 << sets.stations) - 1, 63))  # in the last word
    has_everyone = False
    for number in range(sets.set_count[-1]):
        if reached[number, words - 1] & everyone:
            has_everyone = True
    return has_everyone
