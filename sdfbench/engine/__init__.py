"""Boards, tasks, the cache, workers and result files."""
