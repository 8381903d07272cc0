"""Serialize a message once, so that publishing it again only takes filling in its stamps and numbers.

Building and serializing rclpy's message objects costs more than the kinematics. tf_output.py and tool_output.py lay
their messages out as little-endian CDR, the format that joint_states/decoding.py describes. The stamps are put in here.
The numbers come from a formula, which writes them at byte offsets and knows nothing else about the message.
"""

import struct
from collections.abc import Callable, Sequence
from typing import Any

from ...compute.formula import Formula, Refusal
from ...compute.function import Function
from ..topics import Stamp

# The encapsulation that starts a message in little-endian CDR.
LITTLE_ENDIAN_CDR = b"\0\1\0\0"
STAMP_SIZE = 8
DOUBLE_SIZE = 8
_UINT32_SIZE = 4
_pack_stamp = struct.Struct("<iI").pack


def cdr_uint32(number: int) -> bytes:
    return struct.pack("<I", number)


def cdr_string(text: str) -> bytes:
    """Serialize a string: its length, its bytes, a terminator, and the padding that aligns a uint32 after it."""
    encoded = text.encode() + b"\0"
    return cdr_uint32(len(encoded)) + encoded + bytes(-len(encoded) % _UINT32_SIZE)


def aligned_for_doubles(offset: int) -> int:
    """Return the first offset from `offset` on at which a double may start. CDR counts from after the encapsulation."""
    padding = (len(LITTLE_ENDIAN_CDR) - offset) % DOUBLE_SIZE
    return offset + padding


def bytes_sender(publisher: Any) -> Callable[[bytes | None], None]:
    """Return the C function that `publisher.publish` calls for serialized bytes. This is there for speed.

    It skips rclpy's checks in Python, one of which keeps the publisher from being destroyed during the call. That is
    safe for the node's publishers, which live until the executor has stopped. The type allows None only so that the
    result of `fill` can be passed on unchecked where the formula refuses nothing.
    """
    return publisher.handle.publish_raw


class PreparedMessage:
    """A serialized message whose stamps and numbers are blank.

    The message is pieces[0] + stamp + pieces[1] + stamp + ... + pieces[-1]. Its numbers are blocks of `block_length`
    doubles, which begin at the byte offsets `block_starts` of the whole message. `formula` takes `input_count` inputs,
    and returns the numbers of all blocks in order. In a TF message, a block is the seven numbers of one transform.
    """

    def __init__(
        self,
        pieces: Sequence[bytes],
        block_starts: Sequence[int],
        block_length: int,
        formula: Formula,
        input_count: int,
    ) -> None:
        offsets = [start + DOUBLE_SIZE * index for start in block_starts for index in range(block_length)]
        self._pieces = pieces
        self._block_starts = block_starts
        self._block_length = block_length
        self._function = Function(formula, (input_count,), (len(offsets),), is_folded=True)
        self._write_by_evaluator = self._function.writer(offsets)
        self._pack_block = struct.Struct(f"<{block_length}d").pack_into

    def fill(self, inputs: Sequence[float], stamp: Stamp) -> bytes | None:
        """Return the message with this stamp and the formula's results, or None if the formula refuses the inputs."""
        buffer = bytearray(_pack_stamp(*stamp)).join(self._pieces)
        if self._write_by_evaluator(inputs, buffer):
            return bytes(buffer)
        # The evaluator declined or is not built, so Python does the same.
        try:
            results = self._function.of_floats(inputs)
        except Refusal:
            return None
        length = self._block_length
        for block, start in enumerate(self._block_starts):
            self._pack_block(buffer, start, *results[block * length : (block + 1) * length])
        return bytes(buffer)
