"""Monte Carlo runs: batches of departures, spread over workers and added up in a fixed order."""
