"""The bodies of the generated `R0` and `R0_elasticities`."""

from typing import Any

from derive.records import Analysis
from derive.records.reproduction import SpectralRadius
from derive.render.numpy.functions import Body, Coder


def bodies(analysis: Analysis, original: Coder) -> dict[str, Any] | None:
    if (number := analysis.reproduction) is None:
        return None if analysis.R0 is None else {"value": original.plain(analysis.R0), "parameters": []}
    values = [each.value for each in number.strains]
    body = original.plain([list(v.args) if isinstance(v, SpectralRadius) else v for v in values])
    result, *others = (
        each if isinstance(each, str) else f"rt.spectral_radius({', '.join(each)})" for each in body.results
    )
    for other in others:
        result = f"np.maximum({result}, {other})"
    return {
        "value": Body(body.lines, result),
        "parameters": list(number.elasticities),
        "elasticities": original.plain(list(number.elasticities.values())),
    }
