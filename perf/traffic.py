#!/usr/bin/env python3
"""Counts the rounds and bytes of the halo decomposition. They hold on oversubscribed ranks too."""

from program import parser_with_program


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("--block", type=int, default=64, help="cells on an axis of each rank")
    parser.add_argument("--most", type=int, default=3, help="ranks on an axis")
    arguments = parser.parse_args()
    print("| Problem | Ranks | Cells on an axis | Rounds | MB sent by all ranks |")
    print("|---" * 5 + "|")
    for problem in ("test1", "test2", "clumpy"):
        for side in range(1, arguments.most + 1):
            n = side * arguments.block
            options = f"--problem {problem} --n {n} --threads 1 --repeat 1"
            sent = arguments.program(options, ranks=side**3)["communication"]
            print(
                f"| `{problem}` | {side**3} | {n} | {sent['rounds']} | {sent['bytes'] / 1e6:.1f} |"
            )


if __name__ == "__main__":
    main()
