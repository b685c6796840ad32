"""One small booking file, and what it holds."""

import numpy as np

from experiments.records.records import Reading, read_records

CLEAN = """\
departure,booked,price,fare,cancelled
2024-03-04,2024-01-15 10:30:00,1234.5,Flex,no
2024-03-14,2024-02-01 18:05:10,99.99,Économie,yes
2024-04-25,2024-04-03 00:10:00,120,Flex,no
"""
TRUTH = [
    ("2024-03-04T00:00:00", "2024-01-15T10:30:00", 1234.5, "Flex", False),
    ("2024-03-14T00:00:00", "2024-02-01T18:05:10", 99.99, "Économie", True),
    ("2024-04-25T00:00:00", "2024-04-03T00:10:00", 120.0, "Flex", False),
]


def read(folder, content, **options):
    """Records from a file whose name says nothing of its kind."""
    path = folder / "export"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_records(path, Reading(**options))


def column(folder, cells, **options):
    """Records that have these cells in column x, from line 2."""
    return read(folder, "key\tx\n" + "".join(f"k\t{cell}\n" for cell in cells), **options)


def moments(records, columns="x", **options):
    return np.datetime_as_string(records.dates(columns, **options)).tolist()


def parsed(records):
    dates = moments(records, "departure"), moments(records, "booked")
    rest = records.numbers("price"), records.labels("fare"), records.flags("cancelled")
    return list(zip(*dates, *(each.tolist() for each in rest), strict=True))
