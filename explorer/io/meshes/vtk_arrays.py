"""The surface of a VTK dataset as plain arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy


def surface_arrays(dataset: Any) -> dict[str, Any]:
    surface = dataset if dataset.IsA("vtkPolyData") else _surface(dataset)
    points = vtk_to_numpy(surface.GetPoints().GetData()) if surface.GetPoints() else np.empty((0, 3))
    arrays = {"points": points, "strays": surface.GetNumberOfVerts() + surface.GetNumberOfLines()}
    arrays["is_grid"] = any(map(dataset.IsA, ("vtkStructuredGrid", "vtkRectilinearGrid", "vtkImageData")))
    for name, cells in (("polygon", surface.GetPolys()), ("strip", surface.GetStrips())):
        arrays[f"{name}_sizes"] = np.diff(vtk_to_numpy(cells.GetOffsetsArray()))
        arrays[f"{name}_indices"] = vtk_to_numpy(cells.GetConnectivityArray())
    if normals := surface.GetPointData().GetNormals():
        arrays["point_normals"] = vtk_to_numpy(normals)
    for name, data in (("point_colours", surface.GetPointData()), ("cell_colours", surface.GetCellData())):
        candidates = (data.GetArray(index) for index in range(data.GetNumberOfArrays()))
        if colours := next((array for array in candidates if array and _is_colour(array, data)), None):
            arrays[name] = vtk_to_numpy(colours)
    return arrays


def named_blocks(composite: Any) -> Iterator[tuple[str, Any]]:
    walk = composite.NewIterator()
    walk.InitTraversal()
    while not walk.IsDoneWithTraversal():
        if walk.GetCurrentDataObject().IsA("vtkDataSet"):
            yield walk.GetCurrentMetaData().Get(composite.NAME()) or "", walk.GetCurrentDataObject()
        walk.GoToNextItem()


def _surface(dataset: Any) -> Any:
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    extract = vtkDataSetSurfaceFilter()
    extract.SetInputDataObject(dataset)
    extract.Update()
    return extract.GetOutput()


def _is_colour(array: Any, data: Any) -> bool:
    named = (array.GetName() or "").lower().startswith(("rgb", "color", "colour"))
    shown = array is data.GetScalars() and array.GetDataTypeSize() == 1
    return array.GetNumberOfComponents() in (3, 4) and (named or shown)


def read_arrays(data: bytes, kind: str | None) -> dict[str, Any] | None:
    """From a file in XML that holds this `kind` of dataset, or from a legacy file. None if it is damaged."""
    from vtkmodules import vtkIOLegacy, vtkIOXML
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

    vtkOutputWindow.SetInstance(complaints := vtkStringOutputWindow())
    if kind:
        reader = getattr(vtkIOXML, f"vtkXML{kind}Reader")()
        reader.SetInputString(data, len(data))
    else:
        reader = vtkIOLegacy.vtkDataSetReader()
        reader.SetBinaryInputString(data, len(data))
        reader.ReadAllColorScalarsOn()
    reader.ReadFromInputStringOn()
    reader.Update()
    # A file that is cut off gives a mere warning, and arrays that are part rubbish.
    if any(word in complaints.GetOutput() for word in ("ERROR", "Error")) or reader.GetOutput() is None:
        return None
    return surface_arrays(reader.GetOutput())
