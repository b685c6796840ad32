"""`farelab compare`."""

import experiments
from experiments.cli import options
from experiments.cli.console import show, working


def compare(
    scenario: options.Scenario,
    policies: options.Policies = None,
    capacity: options.Capacity = None,
    replications: options.Replications = None,
    precision: options.Precision = None,
    seed: options.Seed = 0,
    order: options.Order = "mixed",
    engine: options.Engine = "auto",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Simulate policies, and check them against exact values."""
    with working():
        result = experiments.compare(
            scenario,
            policies,
            capacity=capacity,
            replications=replications,
            precision=precision,
            seed=seed,
            order=order,
            engine=engine,
            workers=workers,
            scheduler=scheduler,
            out=out,
            force=force,
            progress=True,
        )
    show(result, as_json, out)
