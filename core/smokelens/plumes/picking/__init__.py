"""Finding and judging windows."""
