"""Writes epsg.tsv.gz, beside this file, from the EPSG Dataset that pyproj carries. See EPSG-NOTICE.txt.

A row holds a code, its well-known text, its area of use (west, south, east, north), and for a projected system the Helmert
shift to WGS 84 that PROJ takes in the middle of that area when it has no grids: seven numbers, their accuracy and their name.
"""

import functools
import gzip
from pathlib import Path

from pyproj import CRS, Transformer, database
from pyproj.exceptions import CRSError, ProjError


@functools.cache
def to_wgs84(geodetic):
    return Transformer.from_crs(geodetic, "EPSG:4326", always_xy=True)


def helmert(crs, west, south, east, north):
    base = crs.geodetic_crs
    transformer = to_wgs84(base.to_wkt())
    degrees = base.axis_info[0].unit_conversion_factor * 57.29577951308232
    meridian = base.prime_meridian.longitude * base.prime_meridian.unit_conversion_factor * 57.29577951308232
    middle = ((west + east + (360 if east < west else 0)) / 2 + 180) % 360 - 180
    transformer.transform((middle - meridian) / degrees, (south + north) / 2 / degrees)
    try:
        used = transformer.get_last_used_operation()
    except ProjError:
        used = transformer
    steps = [step for step in used.definition.split("step") if "proj=helmert" in step or "proj=molobadekas" in step]
    if len(steps) != 1 or "molobadekas" in steps[0] or used.accuracy < 0:
        return []
    values = dict(word.split("=") for word in steps[0].split() if "=" in word)
    sign = -1 if "inv" in steps[0].split() else 1
    turn = -sign if values.get("convention") == "coordinate_frame" else sign
    signs = {"x": sign, "y": sign, "z": sign, "rx": turn, "ry": turn, "rz": turn, "s": sign}
    numbers = ",".join(f"{float(values.get(key, 0)) * by + 0.0:.15g}" for key, by in signs.items())
    name = " + ".join(part for part in used.description.split(" + ") if "axis order" not in part)
    return [numbers, f"{used.accuracy:g}", name]


def rows():
    for info in database.query_crs_info("EPSG", ["PROJECTED_CRS", "VERTICAL_CRS", "COMPOUND_CRS"]):
        if "Spherical" in (info.projection_method_name or ""):
            continue  # Version 1 of the text cannot tell these from the ellipsoidal methods.
        crs = CRS.from_epsg(info.code)
        try:
            wkt = crs.to_wkt("WKT1_GDAL")
        except CRSError:
            continue
        if crs.is_projected or not crs.is_compound:
            bounds = info.area_of_use.bounds
            shift = helmert(crs, *bounds) if crs.is_projected and not crs.is_compound else []
            yield [info.code, wkt, ",".join(f"{edge:g}" for edge in bounds), *shift]


text = "".join("\t".join(row) + "\n" for row in sorted(rows(), key=lambda row: int(row[0])))
Path(__file__).with_name("epsg.tsv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
