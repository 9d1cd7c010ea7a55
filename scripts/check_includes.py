#!/usr/bin/env python3
"""Checks that includes point one way, and that the library's internals stay inside it.

It prints one line for each fault. The exit status is 1 if there is any.
"""

import argparse
import graphlib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

# Each row names a folder, and then the folders that its files may include besides their own.
#
# Every folder needs a row, except one named detail, which counts as part of its parent. Its headers
# are private to that parent, unless a row lists the detail folder itself.
#
# A public header that only declares types may have a row of its own. It then counts as a folder,
# so that others can use those types without the solver that lies beside them.
LIBRARY = {
    "core": "",
    "grid/geometry.hpp": "core",
    "grid/mesh_geometry.hpp": "core",
    "tree/particles.hpp": "core",
    "mpi/block.hpp": "core",
    "support": "core",
    "support/files": "core support",
    "front": "core support",
    "bins": "core support",
    "mesh": "core support front",
    "mesh/pages": "core support mesh grid/geometry.hpp grid/mesh_geometry.hpp",
    "grid/stages": "core support front bins mesh mesh/pages grid/mesh_geometry.hpp",
    "grid/vector": "core support front mesh grid/stages",
    "grid": "core support bins mesh grid/geometry.hpp grid/mesh_geometry.hpp grid/stages "
    "grid/vector",
    "rays": "core support mesh grid/geometry.hpp",
    "tree/build": "core support tree/particles.hpp",
    "tree/shortest": "core support front tree/particles.hpp tree/build",
    "tree/stages": "core support front bins tree/particles.hpp tree/build tree/shortest",
    "tree": "core support tree/particles.hpp tree/stages",
    "mpi": "core support bins mesh mpi/block.hpp grid grid/detail",
    "physics": "core",
    "verify": "core support grid/geometry.hpp grid/mesh_geometry.hpp tree/particles.hpp "
    "mpi/block.hpp",
    "io": "core support support/files grid/mesh_geometry.hpp",
    "io/formats": "core support support/files io io/detail",
    "io/formats/grids": "core support support/files io io/detail io/formats",
    "io/formats/meshes": "core support support/files io io/detail io/formats io/formats/grids",
    ".": "core grid rays tree physics verify",
}

# The program may also include the library's public headers, and those under its support/.
PROGRAM = {
    "system": "",
    "system/mpi": "system",
    "problems": "",
    "options": "system system/mpi problems",
    "cases/common": "system system/mpi problems options",
    "cases/grid": "system system/mpi problems options cases/common",
    "cases/mesh": "system system/mpi problems options cases/common",
    "cases/particles": "system system/mpi problems options cases/common",
    "cases": "system system/mpi options cases/common cases/grid cases/mesh cases/particles",
    "report": "system system/mpi options cases/common cases",
    "sweep": "system system/mpi options cases report",
    "commands": "system system/mpi problems options cases report sweep",
    ".": "system system/mpi options commands",
}

LIBRARY_ROOT = "src/moda"
PROGRAM_ROOT = "miniapp"
EXAMPLES_ROOT = "examples"

# CMake makes this header from a template, and always installs it.
VERSION_HEADER = f"{LIBRARY_ROOT}/version.hpp"

# MPI stays behind the program's facade.
MPI_USER = f"{PROGRAM_ROOT}/system/mpi/with_mpi.cpp"

INCLUDE = re.compile(r'\s*#\s*include\s*(?P<bracket>[<"])(?P<name>[^>"]+)')
DETAIL_NAME = re.compile(r"\bdetail\s*::|::\s*detail\b|\bnamespace\s+detail\b")

Table = dict[str, str]


@dataclass(frozen=True)
class Include:
    """Both paths start at the top of the project."""

    source: str
    line: int
    target: str

    def fault(self, reason: str) -> str:
        return f"{self.source}:{self.line}: includes {self.target}, {reason}"


def is_under(path: str, folder: str) -> bool:
    return path.startswith(folder + "/")


def sources(top: Path, folder: str) -> list[str]:
    files = (path for path in (top / folder).rglob("*") if path.suffix in (".hpp", ".cpp"))
    return sorted(path.relative_to(top).as_posix() for path in files)


def numbered_lines(top: Path, source: str) -> Iterator[tuple[int, str]]:
    yield from enumerate((top / source).read_text().splitlines(), start=1)


def includes(top: Path, folder: str) -> Iterator[Include]:
    """Yields the includes of the project's own headers, and of MPI's."""
    for source in sources(top, folder):
        for number, line in numbered_lines(top, source):
            found = INCLUDE.match(line)
            if found is None:
                continue
            name = found["name"]
            if name.startswith("moda/"):
                yield Include(source, number, f"src/{name}")
            elif found["bracket"] == '"':
                yield Include(source, number, f"{folder}/{name}")
            elif name == "mpi.h":
                yield Include(source, number, name)


def public_headers(top: Path) -> set[str]:
    """Reads the installed headers off the calls of moda_public_headers in the CMake files."""
    headers = {VERSION_HEADER}
    for cmake_file in (top / "src").rglob("CMakeLists.txt"):
        folder = cmake_file.parent.relative_to(top)
        text = re.sub(r"#.*", "", cmake_file.read_text())
        for names in re.findall(r"^\s*moda_public_headers\(([^)]*)\)", text, re.MULTILINE):
            headers |= {(folder / name).as_posix() for name in names.split()}
    return headers


def folder_of(path: str, root: str, table: Table) -> str:
    """Returns the file's folder below the root, or the file itself if it has a row."""
    relative = PurePosixPath(path).relative_to(root)
    if relative.as_posix() in table:
        return relative.as_posix()
    return relative.parent.as_posix()


def owner_of(folder: str) -> str:
    """Returns the folder whose row applies to this one."""
    return folder.removesuffix("/detail")


def direction_faults(top: Path, root: str, table: Table) -> Iterator[str]:
    for source in sources(top, root):
        if owner_of(folder_of(source, root, table)) not in table:
            yield f"{source}: its folder has no row in the table of {Path(__file__).name}"

    for include in includes(top, root):
        if not is_under(include.target, root):
            continue
        own = owner_of(folder_of(include.source, root, table))
        used = folder_of(include.target, root, table)
        if owner_of(used) != own and used not in table.get(own, "").split():
            yield include.fault(f"but the table does not let {own} use {used}")


def cycle_faults(root: str, table: Table) -> Iterator[str]:
    """Includes that follow a table without cycles cannot form one, so this tests the table."""
    graph = {folder: {owner_of(used) for used in row.split()} for folder, row in table.items()}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        yield f"{root}: these folders form a cycle: {' < '.join(error.args[1])}"


def public_header_faults(top: Path, public: set[str]) -> Iterator[str]:
    for include in includes(top, LIBRARY_ROOT):
        is_ours = is_under(include.target, LIBRARY_ROOT)
        if include.source in public and is_ours and include.target not in public:
            yield include.fault("which is not installed, though this header is")


def client_faults(top: Path, root: str, public: set[str]) -> Iterator[str]:
    """The examples use the library as any host code must. The program also gets its support/."""
    for include in includes(top, root):
        if root == PROGRAM_ROOT and include.target == "mpi.h" and include.source != MPI_USER:
            yield include.fault(f"which only {MPI_USER} may")
        is_support = root == PROGRAM_ROOT and is_under(include.target, f"{LIBRARY_ROOT}/support")
        is_allowed = include.target in public or is_support
        is_detail = "/detail/" in include.target
        if is_detail or (is_under(include.target, LIBRARY_ROOT) and not is_allowed):
            yield include.fault("which is internal to the library")

    for source in sources(top, root):
        for number, line in numbered_lines(top, source):
            if DETAIL_NAME.search(line.split("//")[0]):
                yield f"{source}:{number}: names a detail namespace"


def faults(top: Path, library: Table, program: Table) -> Iterator[str]:
    for root, table in ((LIBRARY_ROOT, library), (PROGRAM_ROOT, program)):
        yield from cycle_faults(root, table)
        yield from direction_faults(top, root, table)
    public = public_headers(top)
    yield from public_header_faults(top, public)
    for root in (PROGRAM_ROOT, EXAMPLES_ROOT):
        yield from client_faults(top, root, public)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "top",
        nargs="?",
        type=Path,
        default=Path(__file__).resolve().parents[1],
        help="the project's top folder",
    )
    top = parser.parse_args().top
    if not sources(top, LIBRARY_ROOT):
        parser.error(f"{top} has no sources in {LIBRARY_ROOT}")
    found = list(faults(top, LIBRARY, PROGRAM))
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
