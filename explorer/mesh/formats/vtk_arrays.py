"""The surface of a VTK dataset as plain arrays.

As a script, it turns a file on standard input into an `.npz` on standard output. It then runs outside
the package, and so imports nothing from it.
"""

import io
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy


def surface_arrays(dataset: Any) -> dict[str, Any]:
    surface = dataset if dataset.IsA("vtkPolyData") else _surface(dataset)
    points = vtk_to_numpy(surface.GetPoints().GetData()) if surface.GetPoints() else np.empty((0, 3))
    arrays = {"points": points, "strays": surface.GetNumberOfVerts() + surface.GetNumberOfLines()}
    for name, cells in (("polygon", surface.GetPolys()), ("strip", surface.GetStrips())):
        arrays[f"{name}_sizes"] = np.diff(vtk_to_numpy(cells.GetOffsetsArray()))
        arrays[f"{name}_indices"] = vtk_to_numpy(cells.GetConnectivityArray())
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


def _read(data: bytes) -> Any:
    if data.startswith(b"<"):
        from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLUnstructuredGridReader

        is_grid = b"UnstructuredGrid" in data[:1000]
        reader = vtkXMLUnstructuredGridReader() if is_grid else vtkXMLPolyDataReader()
        reader.SetInputString(data, len(data))
    else:
        from vtkmodules.vtkIOLegacy import vtkDataSetReader

        reader = vtkDataSetReader()
        reader.SetBinaryInputString(data, len(data))
        reader.ReadAllColorScalarsOn()
    reader.ReadFromInputStringOn()
    reader.Update()
    return reader.GetOutput()


if __name__ == "__main__":
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

    complaints = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(complaints)
    found = _read(sys.stdin.buffer.read())
    # A file that is cut off gives a mere warning, and arrays that are part rubbish.
    if any(word in complaints.GetOutput() for word in ("ERROR", "Error")):
        sys.exit(1)
    np.savez(packed := io.BytesIO(), **surface_arrays(found))
    sys.stdout.buffer.write(packed.getbuffer())
