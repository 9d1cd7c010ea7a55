"""Prints as JSON what VTK's XDMF reader, which is ParaView's, finds in a file.

    read_xdmf.py FILE [STRIDE]

It needs nothing but VTK, so it can run under another Python than the tests.
"""

import json
import sys

from vtkmodules.vtkIOXdmf2 import vtkXdmfReader


def arrays_in(data):
    arrays = (data.GetArray(i) for i in range(data.GetNumberOfArrays()))
    return {
        array.GetName(): {
            "bytes": array.GetDataTypeSize(),
            "values": [array.GetValue(i) for i in range(array.GetNumberOfValues())],
        }
        for array in arrays
    }


def boxes_in(collection, name=None):
    """The grids of a mesh, each with the corners of its cells. A lone level loses its name."""
    boxes = []
    for number in range(collection.GetNumberOfBlocks()):
        part = collection.GetBlock(number)
        if part.IsA("vtkMultiBlockDataSet"):
            boxes += boxes_in(part, collection.GetMetaData(number).Get(collection.NAME()))
        else:
            cells = [corners_of(part.GetCell(i)) for i in range(part.GetNumberOfCells())]
            boxes.append({"level": name, "cells": cells, "arrays": arrays_in(part.GetCellData())})
    return boxes


def corners_of(cell):
    return [cell.GetPoints().GetPoint(i) for i in range(cell.GetNumberOfPoints())]


def main(path, stride="1"):
    reader = vtkXdmfReader()
    reader.SetFileName(path)
    reader.SetStride([int(stride)] * 3)
    reader.Update()
    mesh = reader.GetOutputDataObject(0)
    if mesh.IsA("vtkMultiBlockDataSet"):
        found = boxes_in(mesh)
    elif mesh.IsA("vtkImageData"):
        found = {
            "nodes": mesh.GetDimensions(),
            "origin": mesh.GetOrigin(),
            "spacing": mesh.GetSpacing(),
            "arrays": arrays_in(mesh.GetCellData()),
        }
    else:
        found = {
            "points": [mesh.GetPoint(i) for i in range(mesh.GetNumberOfPoints())],
            "cells": mesh.GetNumberOfCells(),
            "arrays": arrays_in(mesh.GetPointData()),
        }
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
