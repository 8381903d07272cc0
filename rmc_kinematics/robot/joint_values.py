"""Read joint values as a caller gives them: as an array in the robot's order, or as a mapping from joint names.

In each function, `what` is the argument's name for messages, such as "q" or "the seed".
"""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_array
from ..errors import KinematicsError, listed, unknown
from .tree import Tree

JointValues = ArrayLike | Mapping[str, ArrayLike]


def joint_array(values: ArrayLike, names: list[str], what: str) -> Array:
    """Return the values as an array (..., n), which must have one value for each of the n `names`."""
    array = as_array(values, (), what)
    if array.shape[-1:] != (len(names),):
        raise KinematicsError(
            f"{what} must have {len(names)} values on the last axis, not shape {array.shape}; "
            f"the joints are: {listed(names)}"
        )
    return array


def check_joint_name(name: str, tree: Tree) -> None:
    """Refuse a name that is not that of an independent joint."""
    if name not in tree.drive:
        raise KinematicsError(unknown("joint", name, (joint.name for joint in tree.independent)))
    if (source := tree.drive[name].joint) != name:
        raise KinematicsError(f"the joint {name} mimics {source}, so it takes no value of its own; leave it out")


def array_by_name(values: Mapping[str, ArrayLike], tree: Tree, needed: Iterable[str], what: str) -> Array:
    """Return values by name as an array (..., n). The `needed` joints must have one, and others default to neutral."""
    for name in values:
        check_joint_name(name, tree)
    if missing := [name for name in needed if name not in values]:
        raise KinematicsError(f"{what} has no value for {listed(missing)}; every joint that moves the frame needs one")
    columns = [
        as_array(values.get(joint.name, joint.neutral), (), f"{joint.name} in {what}") for joint in tree.independent
    ]
    try:
        return np.stack(np.broadcast_arrays(*columns), axis=-1) if columns else np.empty(0)
    except ValueError:
        shapes = listed(dict.fromkeys(str(column.shape) for column in columns))
        raise KinematicsError(f"the values in {what} have shapes that do not fit together: {shapes}") from None
