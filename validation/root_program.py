"""ROOT's TFeldmanCousins as a program that `beltcheck audit` can study. audit_root.sh runs it."""

import csv
import sys

import ROOT


def main() -> None:
    print("lower,upper")
    for row in csv.DictReader(sys.stdin):
        n, b = float(row["n"]), float(row["b"])
        method = ROOT.TFeldmanCousins(float(row["cl"]))
        # At its default of 50 the scan runs out for large n, which would be a second, cruder fault.
        method.SetMuMax(max(50.0, 2 * n + 20))
        upper = method.CalculateUpperLimit(n, b)
        print(f"{method.GetLowerLimit()},{upper}")


if __name__ == "__main__":
    main()
