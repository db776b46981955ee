"""What an entrant says of their entry. All of it is a stranger's text."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Submission:
    """The credit and the date of one entry of `benchmark --entries`.

    Attributes:
        paper: The reference, in plain text.
        date: The day on which the model was fixed, as YYYY-MM-DD. Its record starts after it.
        title: A readable name for the model.
        url: The paper's web address, which starts with http:// or https://; or empty.
        file: The path of its plugin, or of its file of factors.
    """

    authors: list[str]
    paper: str
    licence: str
    date: str
    title: str = ""
    description: str = ""
    url: str = ""
    file: str = ""
