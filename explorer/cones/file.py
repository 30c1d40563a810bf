"""Cone files: an .npz that plain NumPy opens without pickle. docs/reference/cone-files.md has the layout."""

from __future__ import annotations

import json
import zipfile
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.base.arrays import Array, read_only
from explorer.base.errors import InputError
from explorer.base.writing import check_output, replacing
from explorer.cones.cone import MOST_COLUMNS, Cone
from explorer.cones.meta import describe, read_meta
from explorer.io.npy import read_npy

if TYPE_CHECKING:
    from explorer.cones.factors import Factors

CONE_SUFFIXES = (".npz",)


def save_cone(cone: Cone, path: str | Path) -> None:
    """Write a cone file, whole or not at all.

    Parameters
    ----------
    cone : Cone
        With its images (H·W, n), or once reduced with their factors.
    path : path
        A name that ends in .npz. The file notes where the cone's mesh is, but does not hold it.

    Returns
    -------
    None
    """
    check_output(path, CONE_SUFFIXES)
    meta = describe(cone, Path(path).absolute().parent)
    arrays: dict[str, Any] = {"meta": np.array(json.dumps(meta)), "lights": cone.lights}
    if cone.factors is None:
        arrays["images"] = cone.images
    else:
        sparse = cone.factors.sparse
        arrays |= {"left": cone.factors.left, "right": cone.factors.right, "sparse_data": sparse.data}
        arrays |= {"sparse_indices": _narrow(sparse.indices), "sparse_indptr": _narrow(sparse.indptr)}
    with replacing(path) as draft:
        np.savez(draft, **arrays)


def _narrow(indices: Array) -> Array:
    return indices.astype(np.int32) if indices.max(initial=0) < 2**31 else indices


def load_cone(path: str | Path) -> Cone:
    """Read a cone file.

    Parameters
    ----------
    path : path
        A file that `save_cone`, `gnomon build` or `gnomon reduce` wrote.

    Returns
    -------
    Cone
        As it was saved, with `images` (H·W, n) in the model's units unless it is reduced. Its mesh is
        looked for only when a proof needs it.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            return _cone(archive, Path(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or 'the file is damaged'}") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        with Path(path).open("rb") as file:
            cause = "the file is cut off or damaged" if file.read(2) == b"PK" else "this is not a cone file"
        raise InputError(f"{path}: {cause}") from error


def _cone(archive: zipfile.ZipFile, path: Path) -> Cone:
    meta = _member(archive, "meta", "US", 0).item()
    fields = read_meta(meta, path.stem, path.parent)
    lights = _member(archive, "lights", "uif", 2).astype(float)
    if "images.npy" in archive.namelist() or "left.npy" not in archive.namelist():
        fields["images"] = _member(archive, "images", "uif", 2)
        pixels, columns = fields["images"].shape
    else:
        fields["factors"] = _factors(archive)
        pixels, columns = fields["factors"].sparse.shape
    if ("factors" in fields) != (fields["gamma"] is not None):
        raise InputError("a cone has a γ if it is reduced, and only then")
    height, width = fields["shape"]
    if pixels != height * width:
        raise InputError(f"its images have {pixels:,} pixels, which is not {width}x{height}")
    if not 1 <= columns <= MOST_COLUMNS:
        raise InputError(f"it holds {columns:,} images; a cone has 1 to {MOST_COLUMNS:,}")
    if lights.shape[1] != 3 or len(lights) > columns or len(fields["labels"]) not in (0, columns):
        raise InputError("its lights or labels do not match its images")
    return Cone(lights=read_only(lights), **fields)


def _factors(archive: zipfile.ZipFile) -> Factors:
    from scipy.sparse import csc_array

    from explorer.cones.factors import Factors

    left, right = (_member(archive, name, "f", 2) for name in ("left", "right"))
    values = _member(archive, "sparse_data", "f", 1)
    rows, starts = (
        _member(archive, f"sparse_{name}", "ui", 1).astype(np.int64) for name in ("indices", "indptr")
    )
    # Compiled loops follow these indices unchecked.
    if not (
        left.shape[1] == len(right)
        and len(starts) == right.shape[1] + 1
        and starts[0] == 0
        and starts[-1] == len(values) == len(rows)
        and (np.diff(starts) >= 0).all()
        and ((rows >= 0) & (rows < len(left))).all()
    ):
        raise InputError("its factors do not fit together")
    sparse = csc_array((values.copy(), _narrow(rows), _narrow(starts)), shape=(len(left), right.shape[1]))
    return Factors(left, right, sparse)


def _member(archive: zipfile.ZipFile, name: str, kinds: str, axes: int) -> Array:
    if f"{name}.npy" not in archive.namelist():
        raise InputError(f"this is not a cone file: it has no array named {name}")
    entry = archive.getinfo(f"{name}.npy")
    with archive.open(entry) as stream:
        array = read_npy(stream, entry.file_size, name, kinds)
    if array.ndim != axes:
        raise InputError(f"{name} has {array.ndim} axes instead of {axes}")
    if array.dtype.kind == "f":
        if not np.isfinite(array).all():
            raise InputError(f"{name} holds NaN or infinite values")
        array = array.astype(np.float32 if array.itemsize <= 4 else np.float64, copy=False)
    return read_only(array)
