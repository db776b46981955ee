"""The output formats. The command line reads this without importing the report layer."""

FORMATS = ("table", "json", "csv", "markdown", "latex")
