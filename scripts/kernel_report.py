#!/usr/bin/env python3
"""Tabulates the registers and spills of each kernel, from the log of a CUDA or HIP build.

Configure with -DMODA_REPORT_KERNELS=ON. The exit status is 1 if any kernel spills.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

CUDA = re.compile(
    r"Function properties for (?P<name>\S+)\n.*?(?P<stack>\d+) bytes stack frame, "
    r"(?P<spills>\d+) bytes spill stores.*\n.*Used (?P<registers>\d+) registers"
)
HIP = re.compile(
    r"Function Name: (?P<name>\S+).*?\bVGPRs: (?P<registers>\d+).*?"
    r"ScratchSize \[bytes/\w+\]: (?P<stack>\d+).*?VGPRs Spill: (?P<spills>\d+)",
    re.DOTALL,
)
# In a mangled name, each identifier follows its length. Substitutions and literals hold digits too.
MANGLED_PART = re.compile(r"S[0-9A-Z]*_|L[a-z]\d+E|(?P<length>\d+)")
GRID_TYPE = re.compile(r"(?P<kind>11UniformGrid|4Mesh)I(?P<real>[fd])E")
# These namespaces, classes and functions carry a kernel, and do not name it.
WRAPPERS = {"moda", "detail", "plain", "support", "verify", "mpi"}
WRAPPERS |= {"Round", "AnyOrder", "ValueOfCell", "VisitCell", "CellFront", "start"}
WRAPPERS |= {"collect_cells", "LoopByCell", "ReduceByCell", "ByCellNumber", "CountWhere"}
WRAPPERS |= {"Flattened", "UniformGrid", "Mesh"}
SHELL_SEARCH = "search_shells"


def name_of(symbol: str) -> str | None:
    """The function or functor that a kernel comes from, or None if the kernel is Kokkos's own.

    This reads the mangled name itself, because c++filt gives up on the nested lambdas of the front.
    """
    start = symbol.find("4moda")
    if start < 0 or "View" in symbol[:start]:
        return None
    while part := MANGLED_PART.search(symbol, start):
        start = part.end()
        if part["length"]:
            start += int(part["length"])
            name = symbol[part.end() : start]
            if name not in WRAPPERS and not name.startswith("_GLOBAL__N"):
                # A stage is a template on its grid, and any other kernel on its precision.
                grid = GRID_TYPE.search(symbol)
                is_double = (
                    re.match(r"I(Li\d+E|NS\w*?_\d+[A-Za-z]+I)?d", symbol[start:]) is not None
                )
                if grid:
                    is_double = grid["real"] == "d"
                    name += " on a mesh" if grid["kind"] == "4Mesh" else ""
                return f"{name} double" if is_double else name
    return None


def kernels(log: str) -> Iterator[tuple[str, list[int]]]:
    for match in [*CUDA.finditer(log), *HIP.finditer(log)]:
        if name := name_of(match["name"]):
            yield name, [int(match[key]) for key in ("registers", "stack", "spills")]


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} BUILD_LOG\n\n{__doc__}")
    # A function may have several kernels, each compiled for several launches. The worst counts.
    worst: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0])
    for name, figures in kernels(Path(sys.argv[1]).read_text(errors="replace")):
        worst[name] = [max(pair) for pair in zip(worst[name], figures, strict=True)]

    print(f"{'Kernel':44} {'Registers':>9} {'Stack':>6} {'Spills':>6}")
    for name, (registers, stack, spills) in sorted(worst.items()):
        print(f"{name:44} {registers:9} {stack:6} {spills:6}")
    if SHELL_SEARCH not in worst:
        sys.exit("the log does not show the shell search being compiled; build from clean")
    if spilling := [name for name, (_, _, spills) in sorted(worst.items()) if spills]:
        sys.exit(f"these kernels spill registers: {', '.join(spilling)}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
