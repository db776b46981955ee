"""Seeds that depend on names, never on the order in which work is done."""

import hashlib


def derive_seed(seed: int, *names: object) -> int:
    """Return the seed of the part of a run that `names` identify."""
    text = "\0".join(str(part) for part in (seed, *names))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big")
