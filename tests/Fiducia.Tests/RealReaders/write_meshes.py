"""Writes a sphere about (10, 20, 30) in LPS with VTK, as Slicer would."""
import sys
from pathlib import Path

from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkIOGeometry import vtkSTLWriter
from vtkmodules.vtkIOLegacy import vtkPolyDataWriter

ASCII, BINARY = 1, 2


def write_meshes(folder: Path) -> None:
    sphere = vtkSphereSource()
    sphere.SetCenter(10, 20, 30)
    sphere.SetRadius(5)
    for form in (ASCII, BINARY):
        for kind, suffix in ((vtkSTLWriter, "stl"), (vtkPolyDataWriter, "vtk")):
            writer = kind()
            writer.SetInputConnection(sphere.GetOutputPort())
            writer.SetHeader("3D Slicer output. SPACE=LPS")
            writer.SetFileType(form)
            writer.SetFileName(str(folder / f"{form}.{suffix}"))
            writer.Write()


if __name__ == "__main__":
    write_meshes(Path(sys.argv[1]))
