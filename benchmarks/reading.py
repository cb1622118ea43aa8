"""Seconds and memory to read a file of each format, at two sizes to show that both are linear.

Then the seconds to refuse a file that is just over a limit, which should be under 3.
"""

import math
import multiprocessing
import resource
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy.io import savemat

from mebp.errors import InputError
from mebp.files.read import load_network

SIZES = (100_000, 1_000_000)
SLOW = {"workbook", "GraphML", "GML", "KML", "Cooja", "YAML"}  # measured at a tenth of the sizes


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


def lines(row: str, head: str = "", tail: str = "") -> Callable[[int, Path], object]:
    """A writer of one line for each node, whose number, x and y fill the braces in `row`."""

    def write(rows: int, path: Path) -> None:
        nodes = positions(rows)[["x", "y"]].div(100).round(6).itertuples()
        body = "".join(row.format(*node) + "\n" for node in nodes)
        path.write_text(head.format(rows) + body + tail)

    return write


def write_essence(entries: int, path: Path) -> None:
    nodes = range(1, math.isqrt(entries) + 1)
    pairs = ",\n".join(f"({u},{w}) --> {(u * w) % 97}" for u in nodes for w in nodes)
    path.write_text(f"letting initialNode be 1\nletting linkCosts be function ({pairs})")


def write_workbook(rows: int, path: Path) -> None:
    with path.open("wb") as file:
        positions(rows).to_excel(file, index=False, engine="openpyxl")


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
    "CSV, gzip": lambda n, path: positions(n).to_csv(path, index=False, compression="gzip"),
    ".mat": lambda n, path: savemat(path, {"xy": positions(n)[["x", "y"]].to_numpy()}, False),
    "Essence entries": write_essence,
    "Inet": lines("{} {} {}", "{} 1\n", "0 1 5"),
    "BonnMotion": lines("0.0 {1} {2} 9.5 {2} {1}"),
    "tuples": lines("({1}, {2})"),
    "workbook": write_workbook,
    "GraphML": lines(
        '<node id="{}"><data key="x">{}</data><data key="y">{}</data></node>',
        "<graphml><graph>",
        "</graph></graphml>",
    ),
    "GML": lines("node [ id {} x {} y {} ]", "graph [", "]"),
    "KML": lines(
        "<Placemark><name>{}</name><Point><coordinates>{},{}</coordinates></Point></Placemark>",
        "<kml>",
        "</kml>",
    ),
    "Cooja": lines(
        "<mote><interface_config><id>{}</id><x>{}</x><y>{}</y></interface_config></mote>",
        "<simconf><simulation>",
        "</simulation></simconf>",
    ),
    "YAML": lines("- {{id: {}, x: {}, y: {}}}"),
}


# The start of a file, a piece that is repeated with # for a number, and how many times.
OVER_A_LIMIT = {
    "CSV": ("id,x,y\n", "n#,12.5,7.25\n", 10_001_000),
    "whitespace": ("", "# 12.5 7.25\n", 10_001_000),
    "links": ("from,to,cost\n", "a#,b#,7.25\n", 10_000_000),
    "JSON": ("[", '{"x":#,"y":7.25},', 10_001_000),
    "JSON pairs": ("[", "[#,7.25],", 10_001_000),
    "tuples": ("", "(#, 7.25)\n", 10_001_000),
    "TSPLIB": ("DIMENSION: 10001000\nEDGE_WEIGHT_TYPE: EUC_2D\n", "# 1 2\n", 10_001_000),
    "ns-2": ("", "$n# set X_ 1\n$n# set Y_ 2\n", 10_001_000),
    "BonnMotion": ("", "0.0 # 2 9.5 3 4\n", 10_001_000),
    "Inet": ("10001000 0\n", "# 1 2\n", 10_001_000),
    "GraphML": ("<graphml><graph>", '<node id="#"><data key="x">1</data></node>\n', 5_001_000),
    "GML": ("graph [\n", 'node [ id # label "a" x 1 y 2 ]\n', 1_668_000),
    "YAML": ("", "- {id: #, x: 1, y: 2}\n", 1_430_000),
}


def write_repeated(path: Path, start: str, piece: str, times: int) -> None:
    thousand = "".join(piece.replace("#", f"#{number:03}") for number in range(1000))
    with path.open("w") as file:
        file.write(start)
        file.writelines(thousand.replace("#", str(n + 1)) for n in range(times // 1000))


def refuse(path: Path) -> str:
    began = time.process_time()
    try:
        load_network(path)
    except InputError as error:
        cause = str(error).removeprefix(f"{path}: ")
        return f"{path.stat().st_size >> 20:>6} MiB{time.process_time() - began:>8.2f} s  {cause}"
    raise AssertionError("The file was read.")


def measure(path: Path) -> str:
    before, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    load_network(path)
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return f"{time.process_time() - began:>8.2f} s{grown >> 10:>6} MiB"


def main() -> None:
    # A process for each file, since a process's peak of memory never falls.
    pool = multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1)
    with pool, TemporaryDirectory() as folder:
        path = Path(folder, "network")
        for name, write in WRITERS.items():
            line = f"{name:<20}"
            for size in SIZES:
                write(rows := size // 10 if name in SLOW else size, path)
                line += f"{rows:>12,} rows{pool.apply(measure, [path])}"
            print(line, flush=True)
        for name, recipe in OVER_A_LIMIT.items():
            write_repeated(path, *recipe)
            print(f"{name:<20}{pool.apply(refuse, [path])}", flush=True)


if __name__ == "__main__":
    main()
