"""The motes of a Cooja simulation. Its scripts and build commands are never run."""

from mebp.errors import InputError
from mebp.files.formats.markup import parse_xml, text_of
from mebp.files.options import ReadOptions
from mebp.files.table import RawTable, numbered_ids


def read_cooja(text: str, options: ReadOptions) -> RawTable:
    # Plug-ins mention motes too, but outside the simulation.
    motes = parse_xml(text).findall("simulation//mote")
    if not motes:
        raise InputError("the Cooja simulation has no motes")
    cells: list[str] = []
    for mote in motes:
        # Newer versions write <pos x="" y=""/>, and older ones an element for each axis.
        pos = mote.find("interface_config/pos")
        x, y, z = (
            text_of(mote, f"interface_config/{axis}") if pos is None else pos.get(axis, "").strip()
            for axis in "xyz"
        )
        cells += text_of(mote, "interface_config/id"), x, y, z or "0"
    if not any(cells[::4]):
        cells[::4] = numbered_ids(len(motes), 1)
    header, places = ("id", "x", "y", "z"), range(1, len(motes) + 1)
    return RawTable(cells, 4, places, "mote", header, notes=("Cooja",), roles="id,x,y,z")
