"""The time of every frame of a binary trajectory, read without its coordinates.

Walking through the headers also finds a file that was cut short, which MDTraj often misses.
"""

import struct
import warnings
from pathlib import Path
from typing import NamedTuple

import mdtraj
import numpy as np
from scipy.io import netcdf_file

from hneg.arraytypes import Floats, Ints
from hneg.errors import InputError
from hneg.io.coordinates.truncation import TRUNCATED, check_dcd
from hneg.limits import MAX_FRAMES

XTC_HEAD = struct.Struct(">2i4xf72xI")  # its magic number, atoms, time, and packed bytes
AKMA = 0.04888821  # CHARMM's unit of time in ps, which NAMD and OpenMM use in DCD files too
PLACEHOLDERS = (1.0, 0.001, 1 / AKMA)  # the steps of MDTraj and VMD, cpptraj, and MDAnalysis
STEPS = 0.0002, 0.045  # ps, between which an integrator's step lies


class Headers(NamedTuple):
    atoms: int
    times: Floats  # of the frames that have coordinates, in the precision of the file; or NaN
    records: Ints | None = None  # where those frames are, if the file has others too
    in_ps: bool | None = None  # whether the times are surely in ps, or surely cannot be taken so


def xtc_headers(path: str) -> Headers:
    size, place, atoms, length = Path(path).stat().st_size, 0, 0, 0
    times: list[float] = []
    block, start, last = b"", 0, -1  # some bytes, where they start, and the last place with a head
    with open(path, "rb", buffering=0) as file:
        while place < size:
            if (
                place > last
            ):  # small frames are read many at a time, and of large ones only the head
                start = file.seek(place)
                block = file.read(XTC_HEAD.size if length > 4096 else 1 << 16)
                block = block.ljust(XTC_HEAD.size, b"\0")
                last = start + len(block) - XTC_HEAD.size
            magic, atoms, time, packed = XTC_HEAD.unpack_from(block, place - start)
            if magic == 2023:
                raise InputError(
                    "MDTraj cannot read this XTC format for huge systems. Save the solute alone."
                )
            if magic != 1995 or atoms < 1:
                raise InputError(
                    f"Frame {len(times)} is truncated or overwritten. Cut the file before it."
                )
            length = 56 + 12 * atoms if atoms < 10 else 92 + packed
            place += (length + 3) & -4
            times.append(time)
    if place > size:
        raise InputError(TRUNCATED)
    return Headers(atoms, np.array(times, np.float32))


def trr_headers(path: str) -> Headers:
    size, place, atoms, width = Path(path).stat().st_size, 0, 0, 4
    frames: list[tuple[float, int]] = []  # the time, and the bytes of the coordinates
    with open(path, "rb", buffering=0) as file:
        while place < size:
            file.seek(place)
            head = file.read(92).ljust(92, b"\0")
            *blocks, atoms = struct.unpack_from(">11I", head, 24)
            if struct.unpack_from(">i", head)[0] != 1993 or atoms < 1:
                raise InputError(
                    f"Frame {len(frames)} is truncated or overwritten. Cut the file before it."
                )
            box, positions = blocks[2], blocks[7]
            width = 8 if (box // 9 or max(blocks[7:]) // (3 * atoms)) == 8 else 4
            frames.append(
                (struct.unpack_from(">d" if width == 8 else ">f", head, 76)[0], positions)
            )
            place += 76 + 2 * width + sum(blocks)
    if place > size:
        raise InputError(TRUNCATED)
    times, positions = np.array(frames).T
    records = None if positions.all() else np.flatnonzero(positions)
    return Headers(atoms, times[positions > 0].astype(f"f{width}"), records)


def dcd_headers(path: str) -> Headers:
    """A DCD file has only its first step, the steps between frames, and the length of a step."""
    check_dcd(path)
    with mdtraj.open(path) as file:
        frames, atoms = len(file), file.read(1)[0].shape[1]
    with open(path, "rb") as raw:
        head = raw.read(512)
    order, start = "<" if head[0] else ">", head.index(b"CORD") + 4
    numbers = struct.unpack_from(f"{order}20i", head, start)
    # X-PLOR, which leaves the version of CHARMM at 0, has the step in double precision.
    (step,) = struct.unpack_from(order + ("f" if numbers[19] else "d"), head, start + 36)
    if not 0 < step < np.inf or (numbers[2] <= 1 and np.isclose(step, PLACEHOLDERS).any()):
        return Headers(atoms, np.full(frames, np.nan))
    # LAMMPS writes the step in the simulation's own unit.
    in_ps = numbers[2] > 1 and b"LAMMPS" not in head and STEPS[0] < AKMA * step < STEPS[1]
    between = max(numbers[2], 1)  # steps
    interval, first = float(f"{AKMA * step * between:.6g}"), numbers[1] / between
    return Headers(atoms, interval * (first + np.arange(frames)), in_ps=in_ps)


def netcdf_headers(path: str) -> Headers:
    """By SciPy, because the netCDF4 package makes up zeros for the missing end of a file."""
    with open(path, "rb") as file:
        if file.read(4) not in (b"CDF\x01", b"CDF\x02"):
            raise InputError(
                "This NetCDF is not AMBER's kind. Convert it with `nccopy -k 64-bit-offset`."
            )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of views into a file that is closed
        try:
            opened = netcdf_file(path, mmap=True)
        except (ValueError, TypeError, IndexError):
            raise InputError(TRUNCATED) from None
        with opened:
            if "coordinates" not in opened.variables:
                raise InputError("The file holds no coordinates.")
            frames, atoms, _ = opened.variables["coordinates"].shape
            times = (
                opened.variables["time"][:]
                if "time" in opened.variables
                else np.full(frames, np.nan)
            )
            return Headers(atoms, times.astype(times.dtype.newbyteorder("=")))


def hdf5_headers(path: str) -> Headers:
    import tables

    with tables.open_file(path) as file:
        if "/coordinates" not in file:
            raise InputError("This HDF5 file holds no coordinates. Labels go under `assignments`.")
        frames, atoms, _ = map(int, file.root.coordinates.shape)
        if frames > MAX_FRAMES:
            raise InputError(f"It declares {frames:,} frames, beyond the limit of {MAX_FRAMES:,}.")
        return Headers(
            atoms, file.root.time[:frames] if "/time" in file else np.full(frames, np.nan)
        )


READERS = {
    ".xtc": xtc_headers,
    ".trr": trr_headers,
    ".dcd": dcd_headers,
    ".nc": netcdf_headers,
    ".h5": hdf5_headers,
}
