"""The joint values that IK may use."""

import math
from collections.abc import Sequence

from ..tree import Tree


class Limits:
    """The limits of the independent joints, narrowed by those of the joints that mimic them."""

    def __init__(self, tree: Tree) -> None:
        self.names = [joint.name for joint in tree.independent]
        self.lower = [joint.limits[0] for joint in tree.independent]
        self.upper = [joint.limits[1] for joint in tree.independent]
        self.slides = [joint.slides for joint in tree.independent]
        # Whether a full turn of the joint leaves every frame where it was.
        self.periodic = [not slides for slides in self.slides]
        places = {name: index for index, name in enumerate(self.names)}
        for name, drive in tree.drive.items():
            joint, index = tree.by_name[name], places[drive.joint]
            if joint.mimic is None or drive.multiplier == 0.0:
                continue
            self.periodic[index] &= not joint.slides and drive.multiplier == round(drive.multiplier)
            low, high = sorted((limit - drive.offset) / drive.multiplier for limit in joint.limits)
            low, high = max(low, self.lower[index]), min(high, self.upper[index])
            # Many URDFs give a mimic joint limits that contradict its source's. Those cannot be meant.
            if low < high:
                self.lower[index], self.upper[index] = low, high

    def clip(self, q: Sequence[float]) -> list[float]:
        return [
            low if value < low else high if value > high else value
            for value, low, high in zip(q, self.lower, self.upper)
        ]

    def place(self, q: Sequence[float], seed: Sequence[float]) -> tuple[list[float], float]:
        """Put each joint in the full turn nearest the seed that its limits allow, or else at the nearest limit.

        Also returns the most that a joint had to be pushed to get within its limits.
        """
        placed, pushed, tau = [], 0.0, math.tau
        for value, near, low, high, periodic in zip(q, seed, self.lower, self.upper, self.periodic):
            if periodic and not -math.pi <= value - near <= math.pi:
                value = near + math.remainder(value - near, tau)
            if not low <= value <= high:
                limit = low if value < low else high
                # The margin keeps a value that only rounding puts outside from going a whole turn round.
                if periodic and abs(value - limit) > 1e-9:
                    turned = value + math.copysign(tau * math.ceil((abs(value - limit) - 1e-9) / tau), limit - value)
                    if max(low - turned, turned - high) < abs(math.remainder(value - limit, tau)):
                        value = turned
                    else:
                        value = limit + math.remainder(value - limit, tau)
                inside = min(max(value, low), high)
                value, pushed = inside, max(pushed, abs(value - inside))
            placed.append(value)
        return placed, pushed
