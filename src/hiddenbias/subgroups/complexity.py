"""How much a tree's split must explain, when the user does not say."""

# rpart's default suits a thousand sets or more. The best split of pure noise explains up to about
# 10 / n of the variation, so on fewer sets that default grows dozens of leaves from nothing.
USUAL_COMPLEXITY, NOISE = 0.01, 10


def usual_complexity(sets: int) -> float:
    """The complexity for a tree that grows on so many `sets`."""
    return min(max(USUAL_COMPLEXITY, NOISE / sets), 1)
