"""How the time to read and combine counts grows with the rows. The counts are made up."""

import gc
import time
from pathlib import Path

from seal_assess.inputs.tables.kinds import read_table
from seal_assess.reading.source import TableSource

YEARS = range(1975, 2025)


def seconds(sites, days):
    rows = (
        f"{year}-08-{1 + day % 28:02},site {site},{100 + (year * site + day) % 97}"
        for year in YEARS
        for site in range(sites)
        for day in range(days)
    )
    content = "\n".join(["date,site,count", *rows]).encode()
    began = time.process_time()
    read_table(Path("counts.csv"), content, "indices", TableSource(combine={"within": "max", "sum_over": "site"}))
    return time.process_time() - began


if __name__ == "__main__":
    gc.set_threshold(200_000, 20, 100)  # As in the command line.
    for sites, days in ((50, 5), (100, 5), (200, 5), (400, 5), (2000, 1), (2, 1000)):
        print(
            f"{len(YEARS) * sites * days:>7,} rows, {sites} sites: {min(seconds(sites, days) for _ in range(2)):.2f} s"
        )
