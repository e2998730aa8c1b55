"""Describe accelerations in words, as JSON and as a plot."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fe_core.model import GRAVITY
from retrofit import atomic
from retrofit.motions.design_spectra import DesignSpectrum
from retrofit.motions.measures import integrate, peak_velocity, velocity_drifts

if TYPE_CHECKING:
    from retrofit.motions.synthesis import Fit

_PERIOD_TICKS = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)
_USUAL_PERIODS = (0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0)


@dataclass(frozen=True)
class Summary:
    """One series in m/s2, with its target and fit if it is a fitted wave."""

    name: str
    acceleration: np.ndarray
    dt: float
    damping: float
    target: DesignSpectrum | None = None
    fit: "Fit | None" = None

    def psa(self, periods: np.ndarray) -> np.ndarray:
        """Return the pseudo-acceleration at the summary's damping."""
        from retrofit.motions.response import response_spectra

        return response_spectra(self.acceleration, self.dt, periods, self.damping)

    def as_json(self, periods: list[float]) -> dict[str, Any]:
        """Return the figures in SI units."""
        figures: dict[str, Any] = {
            "name": self.name,
            "dt": self.dt,
            "npts": len(self.acceleration),
            "pga": float(np.abs(self.acceleration).max()),
            "pgv": peak_velocity(self.acceleration, self.dt),
        }
        if periods:
            figures |= {"periods": periods, "damping": self.damping, "psa": self.psa(np.array(periods)).tolist()}
        if fit := self.fit:
            figures["fit"] = {
                key: getattr(fit, key) for key in ("periods", "minimum", "mean", "variation", "acceptable")
            }
        return figures

    def lines(self, periods: list[float]) -> list[str]:
        """Return the figures and a table of spectra, for a terminal."""
        count, instant = len(self.acceleration), int(np.abs(self.acceleration).argmax())
        pga = abs(self.acceleration[instant])
        drift = " (unreliable: the baseline drifts)" if velocity_drifts(self.acceleration, self.dt) else ""
        lines = [
            self.name,
            f"  Time step          {self.dt:g} s",
            f"  Length             {count:,} points, {(count - 1) * self.dt:g} s",
            f"  Peak acceleration  {pga:.4g} m/s2 ({pga / GRAVITY:.3g} g) at {instant * self.dt:g} s",
            f"  Peak velocity      {peak_velocity(self.acceleration, self.dt):.3g} m/s{drift}",
        ]
        if self.fit:
            lines.append(
                f"  Fit                {'meets' if self.fit.acceptable else 'MISSES'} the criteria: {self.fit}"
            )
        period = np.array(periods or _USUAL_PERIODS)
        psa, inverse = self.psa(period), period / (2 * np.pi)
        columns = {"Period (s)": period, "PSA (m/s2)": psa, "PSV (m/s)": psa * inverse, "SD (m)": psa * inverse**2}
        if self.target:
            columns["Target PSA"] = self.target.psa(period, self.damping)
        lines += ["", f"  Spectra at {100 * self.damping:g} % damping", "".join(f"{name:>12}" for name in columns)]
        return lines + ["".join(f"{value:12.4g}" for value in row) for row in zip(*columns.values(), strict=True)]


def write_plot(summaries: list[Summary], path: Path) -> None:
    """Write histories and spectra as one HTML page that needs no network."""
    from plotly.subplots import make_subplots

    from retrofit.report import theme
    from retrofit.report.plotting import curve, limit_line, thin

    figure = make_subplots(rows=3, cols=2, specs=[[{"colspan": 2}, None], [{"colspan": 2}, None], [{}, {}]])
    periods = np.geomspace(0.02, 10, 300)
    for index, one in enumerate(summaries):
        style = {"color": theme.SERIES[(index + 1) % len(theme.SERIES)], "width": 1.2}
        velocity, psa = integrate(one.acceleration, one.dt), one.psa(periods)
        kept = thin(20_000, one.acceleration, velocity)
        panels = {
            (1, 1): (one.dt * kept, one.acceleration[kept]),
            (2, 1): (one.dt * kept, velocity[kept]),
            (3, 1): (periods, psa),
            (3, 2): (periods, psa * (periods / (2 * np.pi)) ** 2),
        }
        for (row, column), (x, y) in panels.items():
            figure.add_trace(curve(one.name, x, y, style, legendgroup=str(index), showlegend=row == 1), row, column)
        if one.target and all(one.target != earlier.target for earlier in summaries[:index]):
            figure.add_trace(limit_line(one.target.label, periods, one.target.psa(periods, one.damping)), 3, 1)
    damping = f"{100 * summaries[0].damping:g} % damping"
    ordinates = ("Acceleration (m/s²)", "Velocity (m/s)", "Pseudo-acceleration (m/s²)", "Displacement (m)")
    for suffix, ordinate in zip(("", "2", "3", "4"), ordinates, strict=True):
        figure.layout[f"yaxis{suffix}"].title = ordinate
    figure.update_xaxes(title="Time (s)", matches="x")
    figure.update_xaxes(title=f"Period (s), {damping}", type="log", matches=None, tickvals=_PERIOD_TICKS, row=3)
    figure.update_layout(template=theme.TEMPLATE, margin={"t": 50}, showlegend=True)
    atomic.write_text(path, figure.to_html(config={"displaylogo": False}, default_height="96vh"))
