"""A cache of finished work on disk, which several runs can share."""

import hashlib
import logging
import os
from contextlib import suppress
from typing import Any, TypeVar

import msgspec
import numpy as np

from sdfbench.execution.fingerprint import environment_digest
from sdfbench.execution.pruning import cache_folder, prune, size_limit
from sdfbench.storage import write_atomically

T = TypeVar("T")

_CHECKSUM_BYTES = 32


def encode(value: object) -> bytes:
    """Serialise dataclasses and arrays. Unlike a pickle, the result can never run code."""
    return msgspec.msgpack.encode(value, enc_hook=_from_array)


class Cache:
    """Values by key. An entry that is damaged is not there.

    A key covers only sdfbench's own code. Store nothing that rests on a user's, since what that
    reads cannot be known.

    The folder is measured at a run's first write, and again after each tenth of the size limit.
    Each time it is cut to nine tenths, so a run that is alone never exceeds the limit.
    """

    def __init__(self, enabled: bool = True) -> None:
        self._folder = cache_folder()
        self._enabled = enabled
        self._environment = environment_digest() if enabled else ""
        self._writable = True
        self._limit = size_limit() if enabled else 0
        self._room = 0

    def key(self, *parts: object) -> str:
        """Digest the `parts`, with sdfbench's source and the versions of all libraries."""
        return hashlib.sha256(encode([self._environment, *parts])).hexdigest()

    def get(self, key: str, kind: type[T]) -> T | None:
        if not self._enabled:
            return None
        try:
            content = (self._folder / key).read_bytes()
        except OSError:
            return None
        checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(body).digest() != checksum:
            return None
        with suppress(OSError):  # The time of its last use decides when an entry is pruned.
            os.utime(self._folder / key)
        return msgspec.msgpack.decode(body, type=kind, dec_hook=_to_array)

    def put(self, key: str, value: object) -> None:
        if not (self._enabled and self._writable):
            return
        body = encode(value)
        content = hashlib.sha256(body).digest() + body
        if len(content) > self._limit:
            return
        try:
            if len(content) > self._room:
                self._room = max(self._limit // 10, len(content))
                prune(self._limit - self._room)
            self._room -= len(content)
            # The checksum exposes an entry that a power cut left unfinished.
            write_atomically(self._folder / key, content, durable=False)
        except OSError as error:
            self._writable = False
            logging.getLogger("sdfbench").warning(
                "Results are not being cached: %s. Set SDFBENCH_HOME to a writable folder.", error
            )


def _from_array(value: object) -> object:
    if isinstance(value, np.ndarray):
        return [value.dtype.str, value.shape, value.tobytes()]
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(f"A {type(value).__name__} cannot be cached.")


def _to_array(kind: type, stored: Any) -> object:
    dtype, shape, content = stored
    return np.frombuffer(content, dtype).reshape(shape).copy()
