"""Seconds to read a network file of each format, at two sizes to show that time is linear."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from mebp.files.read import load_network

SIZES = (100_000, 1_000_000)


def positions(rows: int) -> pd.DataFrame:
    x, y = np.random.default_rng(1).uniform(0, 5000, (2, rows)).round(4)
    return pd.DataFrame({"id": [f"n{row}" for row in range(rows)], "x": x, "y": y})


def matrix(entries: int) -> pd.DataFrame:
    """Costs of which a third are missing."""
    names = [f"n{node}" for node in range(math.isqrt(entries))]
    costs = np.random.default_rng(1).uniform(1, 100, (len(names), len(names))).round(2)
    return pd.DataFrame(np.where(costs > 67, np.nan, costs), index=names, columns=names)


def write_links(rows: int, path: Path) -> None:
    links = matrix(rows).fillna(100).stack().rename_axis(["from", "to"]).rename("cost")
    links.to_csv(path)


def write_tsplib(rows: int, path: Path) -> None:
    body = positions(rows)[["x", "y"]].to_csv(sep=" ", header=False)
    path.write_text(f"EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{body}")


def write_ns2(rows: int, path: Path) -> None:
    nodes = positions(rows).itertuples(index=False)
    path.write_text("".join(f"${n} set X_ {x}\n${n} set Y_ {y}\n" for n, x, y in nodes))


def write_npy(rows: int, path: Path) -> None:
    with path.open("wb") as file:
        np.save(file, positions(rows)[["x", "y"]].to_numpy())


WRITERS: dict[str, Callable[[int, Path], object]] = {
    "CSV": lambda n, path: positions(n).to_csv(path, index=False),
    "CSV, decimal commas": lambda n, path: positions(n).to_csv(path, sep=";", decimal=","),
    "whitespace": lambda n, path: positions(n).to_csv(path, sep=" ", index=False),
    "JSON": lambda n, path: positions(n).to_json(path, orient="records"),
    "TSPLIB": write_tsplib,
    "ns-2": write_ns2,
    ".npy": write_npy,
    "Parquet": lambda n, path: positions(n).to_parquet(path),
    "links": write_links,
    "matrix entries": lambda n, path: matrix(n).to_csv(path, na_rep="-"),
}


def main() -> None:
    print(f"{'rows':<20}" + "".join(f"{size:>12,}" for size in SIZES))
    with TemporaryDirectory() as folder:
        path = Path(folder, "network")
        for name, write in WRITERS.items():
            seconds = []
            for size in SIZES:
                write(size, path)
                began = time.process_time()
                load_network(path)
                seconds.append(time.process_time() - began)
            print(f"{name:<20}" + "".join(f"{s:>12.2f}" for s in seconds), flush=True)


if __name__ == "__main__":
    main()
