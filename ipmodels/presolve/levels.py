"""Number the tiers of a list of students from 1. *Level k is shut* when its owner is full of students from tiers 1
to k, or closed. It can refuse a student of tier k exactly when level k is shut; and if she is alone in her tier,
level k - 1 is then shut too.
"""

from collections.abc import Sized


def level_of(tier_number: int, tier: Sized) -> int:
    """The level that must be shut for a student of this tier to be refused."""
    return tier_number - (len(tier) == 1)
