"""Builds ROOT's form of a pyhf workspace. ROOT's wheel has no XML reader, so this calls HistFactory."""

import json
from itertools import count
from pathlib import Path
from typing import Any

import ROOT

NUMBERS = count()


def histogram(values: list[float], errors: list[float] | None = None) -> Any:
    made = ROOT.TH1D(f"histogram{next(NUMBERS)}", "", len(values), 0, len(values))
    ROOT.SetOwnership(made, False)
    for index, value in enumerate(values):
        made.SetBinContent(index + 1, value)
        made.SetBinError(index + 1, errors[index] if errors else 0)
    return made


def sample(spec: Any, bounds: dict[str, list[float]]) -> Any:
    factory = ROOT.RooStats.HistFactory
    made, errors = factory.Sample(spec["name"]), None
    made.SetNormalizeByTheory(any(modifier["type"] == "lumi" for modifier in spec["modifiers"]))
    for modifier in spec["modifiers"]:
        name, data = modifier["name"], modifier["data"]
        match modifier["type"]:
            case "normfactor":
                made.AddNormFactor(name, 1, *bounds.get(name, [0, 10]))
            case "normsys":
                made.AddOverallSys(name, data["lo"], data["hi"])
            case "histosys":
                shape = factory.HistoSys()
                shape.SetName(name)
                shape.SetHistoLow(histogram(data["lo_data"]))
                shape.SetHistoHigh(histogram(data["hi_data"]))
                made.AddHistoSys(shape)
            case "staterror":
                errors = data
                made.ActivateStatError()
            case "shapesys":
                shape = factory.ShapeSys()
                shape.SetName(name)
                shape.SetConstraintType(factory.Constraint.Poisson)
                shape.SetErrorHist(
                    histogram([error / value for error, value in zip(data, spec["data"], strict=True)])
                )
                made.AddShapeSys(shape)
            case "shapefactor":
                made.AddShapeFactor(name)
    made.SetHisto(histogram(spec["data"], errors))
    return made


def converted(path: Path) -> Path:
    """A ROOT file with the workspace `combined`. It is kept beside `path`, because making it is slow."""
    target = path.with_suffix(".root")
    if target.exists():
        return target
    factory, spec = ROOT.RooStats.HistFactory, json.loads(path.read_text())
    ROOT.TH1.AddDirectory(False)
    config = spec["measurements"][0]["config"]
    settings = {each["name"]: each for each in config["parameters"]}
    lumi = settings.get("lumi", {"sigmas": [0.01], "fixed": True})
    measurement = factory.Measurement("measurement")
    measurement.SetPOI(config["poi"])
    measurement.SetLumi(1.0)
    measurement.SetLumiRelErr(lumi["sigmas"][0])
    if lumi.get("fixed"):
        measurement.AddConstantParam("Lumi")
    bounds = {name: each["bounds"][0] for name, each in settings.items() if "bounds" in each}
    observed = {each["name"]: each["data"] for each in spec["observations"]}
    for each in spec["channels"]:
        channel = factory.Channel(each["name"])
        channel.SetData(histogram(observed[each["name"]]))
        channel.SetStatErrorConfig(0.0, "Gaussian")
        for sample_spec in each["samples"]:
            channel.AddSample(sample(sample_spec, bounds))
        measurement.AddChannel(channel)
    workspace = factory.HistoToWorkspaceFactoryFast.MakeCombinedModel(measurement)
    workspace.writeToFile(str(target))
    return target
