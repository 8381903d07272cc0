"""Gruebler's formula for the degrees of freedom of a mechanism."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import as_finite
from ..errors import KinematicsError, quoted


def mobility(links: int, freedoms: ArrayLike, planar: bool = False) -> int:
    """Return Gruebler's count 6 (l - n - 1) + sum(f), with 3 in place of 6 if `planar`.

    l is the number of `links`, with the base. `freedoms` has the degrees of freedom f of each of the n joints. Special
    geometry can make a mechanism more mobile than the count.
    """
    body_freedoms = 3 if planar else 6
    joint_freedoms = as_finite(freedoms, (), "freedoms")
    if not isinstance(links, Integral) or links < 1:
        raise KinematicsError(f"links must be a whole number, 1 or more with the base, not {quoted(links)}")
    if joint_freedoms.ndim != 1 or not np.isin(joint_freedoms, range(body_freedoms + 1)).all():
        raise KinematicsError(f"freedoms must list a whole number from 0 to {body_freedoms} for each joint")
    return body_freedoms * (int(links) - len(joint_freedoms) - 1) + int(joint_freedoms.sum())
