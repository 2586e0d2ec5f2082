"""Reads the values of a serialised ROS 2 message in order, without its class. The encoding is plain CDR."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")

_BYTE_ORDERS = {b"\0\0": ">", b"\0\1": "<"}  # by the first two bytes of the header
_HEADER_BYTES = 4


def is_serialised(data: bytes) -> bool:
    return data[:2] in _BYTE_ORDERS


class Reader:
    """Each method takes the next value, or raises ValueError. A `kind` is numpy's, such as "f8" or "u4"."""

    def __init__(self, data: bytes) -> None:
        self._order = _BYTE_ORDERS[data[:2]]
        self._data = memoryview(data)[_HEADER_BYTES:]
        self._offset = 0

    def array(self, kind: str, length: int) -> np.ndarray:
        """An array of a fixed length. A number starts at a multiple of its size."""
        number = np.dtype(self._order + kind)
        start = self._offset + (-self._offset % number.itemsize if length else 0)
        self._offset = start + length * number.itemsize
        if self._offset > len(self._data):
            raise ValueError("it ends too soon")
        return np.frombuffer(self._data[start : self._offset], number)

    def sequence(self, kind: str) -> np.ndarray:
        """An array of numbers that starts with its length."""
        return self.array(kind, self.whole("u4"))

    def items(self, read: Callable[[Reader], Item]) -> list[Item]:
        """An array of anything else that starts with its length."""
        return [read(self) for _ in range(self.whole("u4"))]

    def whole(self, kind: str) -> int:
        return int(self.array(kind, 1)[0])

    def real(self) -> float:
        return float(self.array("f8", 1)[0])

    def flag(self) -> bool:
        value = self.whole("u1")
        if value > 1:
            raise ValueError(f"a flag has the value {value}")
        return bool(value)

    def text(self) -> str:
        data = self.sequence("u1").tobytes()
        if not data.endswith(b"\0"):
            raise ValueError("a text has no end")
        return data[:-1].decode()
