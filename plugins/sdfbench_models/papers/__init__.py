"""Re-runs of published papers. Each keeps its published figures in a TOML file beside it."""
