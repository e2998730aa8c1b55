"""Linear buckling: the factors on the dead load and a load case together at which the structure bifurcates."""

from collections.abc import Iterator

import numpy as np

import fe_core
from fe_core.model import Loads
from fe_core.samples import Samples
from retrofit.findings import Finding, Rule
from retrofit.methods import static
from retrofit.methods.protocol import Method, Run
from retrofit.results.description import unit_shapes
from retrofit.study.loads import combined

RULE = Rule(
    "linear_buckling",
    "Elastic buckling of the structure",
    "load factor 1 against a critical factor of {factor:.4g}",
    "Linear buckling analysis",
    "A perfect, elastic structure: an upper bound on the real strength. A beam needs divisions to buckle by itself",
)


def respond(run: Run) -> Iterator[Samples]:
    loads = combined([(run.design.dead_load or Loads(), 1.0), (static.load_case(run, run.case.name), 1.0)])
    found = fe_core.buckling_analysis(run.prepared.unloaded, loads, run.study.analysis.static.buckling_modes)
    lowest = found.factors[0] if len(found.factors) else np.inf
    run.variables.labels["buckling_mode"] = list(range(1, len(found.factors) + 1))
    run.variables.add("buckling_factor", "buckling_mode", found.factors, "1", "buckling factor")
    run.variables.add("buckling_shape", "buckling_mode node axis", unit_shapes(found.shapes), "1", "buckling shape")
    run.variables.add_headline("lowest_buckling_factor", lowest, "1", "lowest buckling factor")
    run.findings.append(Finding(RULE, ["structure"], 1.0, lowest, terms={"factor": lowest}, subject_type="structure"))
    yield from static.respond(run)


METHOD = Method(respond, response="static", cases=static.cases, checks=static.STATIC_CHECKS)
