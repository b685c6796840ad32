import sys

from tests.benchmarks import planning, processes, simulation

PARTS = {
    "simulation": simulation.ratios,
    "planning": planning.ratios,
    "start-up": processes.start_up,
    "scaling": processes.scaling,
    "back-test": processes.back_test,
}

for part in sys.argv[1:] or PARTS:
    if part not in PARTS:
        sys.exit(f"unknown part {part!r}; choose from {', '.join(PARTS)}")
    ratios = f"{'baseline':>10}{'farelab':>10}{'ratio':>8}{'target':>7}"
    print(f"\n{part:<38}{ratios if PARTS[part].__name__ == 'ratios' else ''}")
    for row in PARTS[part]():
        print(row, flush=True)
