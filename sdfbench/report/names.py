"""File names made from users' text, and titles that tell like things apart."""

import re
from collections import defaultdict
from collections.abc import Sequence

_LONGEST = 80
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def slug(text: str, longest: int = _LONGEST) -> str:
    """Keep only lower-case letters and digits, joined by hyphens."""
    name = "-".join(re.findall(r"[a-z0-9]+", text.lower()))[:longest].rstrip("-") or "unnamed"
    return f"{name}-page" if _WINDOWS_DEVICES.fullmatch(name) else name


class Names:
    """Hands out paths, without their extensions, that are all different."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, folder: str, text: str) -> str:
        path, number = f"{folder}/{slug(text)}", 1
        while path in self._taken:
            number += 1
            path = f"{folder}/{slug(text)}-{number}"
        self._taken.add(path)
        return path


def told_apart(titles: Sequence[str], *details: Sequence[str]) -> list[str]:
    """Make equal titles differ, by the first `details` in which they do, or else by a number.

    Each of `details` has one text for each title.
    """
    told = list(titles)
    for detail in (*details, None):
        groups = defaultdict(list)
        for i, title in enumerate(told):
            groups[title].append(i)
        for same in groups.values():
            texts = [detail[i] if detail else f"run {n}" for n, i in enumerate(same, 1)]
            for i, text in zip(same, texts, strict=True):
                if text and len(set(texts)) > 1:
                    told[i] += f", {text}"
    return told
