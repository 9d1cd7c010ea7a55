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


def main(path, stride="1"):
    reader = vtkXdmfReader()
    reader.SetFileName(path)
    reader.SetStride([int(stride)] * 3)
    reader.Update()
    mesh = reader.GetOutputDataObject(0)
    if mesh.IsA("vtkImageData"):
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
