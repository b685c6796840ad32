"""Choice models: what one customer buys from the fares that are open."""
