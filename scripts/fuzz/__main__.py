"""Read seeded mutations of our own samples. Exits with 1 if one is neither read nor refused."""

import argparse
import math
import shlex
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from scripts.fuzz.running import READ, REFUSED, lay_out, outcome
from scripts.fuzz.samples import samples


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m scripts.fuzz", description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000, help="stop after this many")
    parser.add_argument("--minutes", type=float, default=math.inf, help="or after this long")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="the folder for findings. Default: a new temporary one")
    given = parser.parse_args(words)
    out = given.out or Path(tempfile.mkdtemp(prefix="ipmodels-fuzz-"))
    print(f"findings stay in {out}, as does a case that ends the process", flush=True)
    every, counts, started = list(samples()), Counter[str](), time.monotonic()
    for number in range(given.cases):
        folder = out / f"seed-{given.seed}-case-{number}"
        command = lay_out(every, given.seed, number, folder)
        counts[result := outcome(command)] += 1
        if result in (READ, REFUSED) or counts[result] > 1:
            shutil.rmtree(folder)
        else:
            print(shlex.join(["ipmodels", *command]), result, sep="\n", flush=True)
        if time.monotonic() - started >= 60 * given.minutes:
            break
    cases, read, refused = counts.total(), counts[READ], counts[REFUSED]
    print(f"{cases} cases from {len(every)} samples: {read} read, {refused} refused, {cases - read - refused} faults")
    return int(cases > read + refused)


if __name__ == "__main__":
    sys.exit(main())
