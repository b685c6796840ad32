"""Published figures, recomputed: `published/` holds them, and `markets/` their inputs."""
