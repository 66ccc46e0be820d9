"""A lower bound on the total distance of any three-group match, by Lagrangian relaxation.

Two kinds of rule tie the sets together: a unit is used at most once, and each level of fine
balance gives at least its target. Drop both, charge a price for each unit and pay a reward for
each level, and every starting unit can pick its cheapest set alone. Whatever the prices and
rewards, if none is negative, the cost of those sets, less all prices, plus the rewards of the
targets, is at most the total of any real design. Subgradient steps search for good prices on short
lists of partners; the bound is then worked out over all partners.
"""

from dataclasses import dataclass

import numpy as np

from hiddenbias.arrays import Floats
from hiddenbias.matching.multigroup_choices import Lists, Partners, Side

_MOST_ROUNDS = 16
_STEPS_IN_A_ROUND = 30
# Lists suit only prices near those that they were drawn at. So in one round a price moves at most
# this far, in mean costs of a partner, and in one step at most a share of that.
_FIRST_REACH, _LAST_REACH, _STEP = 1.7, 0.1, 0.15
# Successive subgradients zigzag, so a step keeps this much of the direction before it.
_MOMENTUM = 0.7


def priced_bound(partners: Partners, total: float, effort: float) -> float:
    """The bound for a match of this `total`, from at most `effort` distances; 0 if too few."""
    # At least half of the effort is kept for the proof.
    rounds = min(_MOST_ROUNDS, int((effort - partners.first_cost) / partners.round_cost) // 2)
    if rounds < 1 or total <= 0:
        return 0.0
    mean_cost = total / len(partners.starts) / (partners.outer.ratio + partners.inner.ratio)
    best = prices = _Prices.none(partners)
    highest = -np.inf
    for reach in mean_cost * np.geomspace(_FIRST_REACH, _LAST_REACH, rounds):
        lists = partners.lists(prices.net())
        if (value := lists.cheapest(prices.net())[0] + prices.constant()) > highest:
            best, highest = prices, value
        prices = prices.moved(lists, reach)
    spare = effort - partners.first_cost - rounds * partners.round_cost
    return partners.least_cost(best.net(), spare) + best.constant()


@dataclass(frozen=True)
class _Prices:
    """`values` holds a price for every unit, and then each side's reward for every level."""

    partners: Partners
    values: Floats

    @classmethod
    def none(cls, partners: Partners) -> "_Prices":
        return cls(partners, np.zeros(len(partners.level) + 2 * len(partners.outer.targets)))

    def net(self) -> Floats:
        """What each unit costs a set that takes it."""
        net, rewards = self._split()
        net = net.copy()
        for side, reward in zip(self.partners.sides, rewards, strict=True):
            net[side.units] -= reward[self.partners.level[side.units]]
        return net

    def constant(self) -> float:
        """The part of the bound that does not depend on the sets."""
        prices, rewards = self._split()
        # A design that may fall short does so where the reward is highest.
        earned = (
            reward @ side.targets - side.shortfall * reward.max()
            for side, reward in zip(self.partners.sides, rewards, strict=True)
        )
        return float(sum(earned) - prices.sum())

    def moved(self, lists: Lists, reach: float) -> "_Prices":
        """The prices after a run of subgradient steps that takes none further than `reach`."""
        low, high = np.maximum(self.values - reach, 0), self.values + reach
        now, direction = self, np.zeros_like(self.values)
        for _ in range(_STEPS_IN_A_ROUND):
            excess = now._excess(lists.cheapest(now.net())[1])
            direction = _MOMENTUM * direction + (1 - _MOMENTUM) * excess
            move = _STEP * reach * direction.clip(-1, 1)
            now = _Prices(self.partners, (now.values + move).clip(low, high))
        return now

    def _excess(self, used: Floats) -> Floats:
        """By how much sets that take each unit `used` times break each rule."""

        def lacking(side: Side, reward: Floats) -> Floats:
            levels = self.partners.level[side.units]
            short = side.targets - np.bincount(levels, used[side.units], len(reward)).astype(float)
            short[reward.argmax()] -= side.shortfall
            return short

        return np.concatenate([used - 1, *map(lacking, self.partners.sides, self._split()[1])])

    def _split(self) -> tuple[Floats, Floats]:
        prices, rewards = np.split(self.values, [len(self.partners.level)])
        return prices, rewards.reshape(2, -1)
