#!/usr/bin/env python3
"""Tabulates the registers and spills of each kernel, from the log of a CUDA or HIP build.

Configure with -DMODA_REPORT_KERNELS=ON. The exit status is 1 if the shell search spills.
"""

import re
import subprocess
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
# These carry a kernel, and do not name it.
WRAPPERS = {"PencilOfWords", "WordOfLanes", "CellByCell", "VisitTiles", "collect_cells"}
WRAPPERS |= {"CellSet", "AllCells", "AllBut"}


def kernels(log: str) -> Iterator[tuple[str, list[int]]]:
    found = [*CUDA.finditer(log), *HIP.finditer(log)]
    names = "\n".join(match["name"] for match in found)
    plain = subprocess.run(
        ["c++filt", "--no-recurse-limit"], input=names, text=True, capture_output=True, check=True
    )
    for match, full in zip(found, plain.stdout.splitlines(), strict=True):
        ours = re.findall(r"moda::detail::(?:\(anonymous namespace\)::)?(\w+)[<(]", full)
        name = next((name for name in ours if name not in WRAPPERS), None)
        if name and "Kokkos::Impl::View" not in full:
            precision = " double" if re.search(rf"{name}<(\d+, )?double", full) else ""
            yield name + precision, [int(match[key]) for key in ("registers", "stack", "spills")]


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} BUILD_LOG\n\n{__doc__}")
    # Kokkos compiles a kernel for several ways to launch it. The worst counts.
    worst: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0])
    for name, figures in kernels(Path(sys.argv[1]).read_text(errors="replace")):
        worst[name] = [max(pair) for pair in zip(worst[name], figures, strict=True)]

    print(f"{'Kernel':32} {'Registers':>9} {'Stack':>6} {'Spills':>6}")
    for name, (registers, stack, spills) in sorted(worst.items()):
        print(f"{name:32} {registers:9} {stack:6} {spills:6}")
    searches = [figures for name, figures in worst.items() if name.startswith("ShellSearch")]
    if not searches:
        sys.exit("the log does not show the shell search being compiled; build from clean")
    if any(spills for _, _, spills in searches):
        sys.exit("the shell search spills registers")
    return 0


if __name__ == "__main__":
    sys.exit(main())
