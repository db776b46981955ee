"""File names made from users' text."""

import re

_LONGEST = 80
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def slug(text: str) -> str:
    """Keep only lower-case letters and digits, joined by hyphens."""
    name = "-".join(re.findall(r"[a-z0-9]+", text.lower()))[:_LONGEST] or "unnamed"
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
