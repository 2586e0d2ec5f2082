"""The answers as HTML. All text passes through `paragraph`, which escapes it."""

import html
import math

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import Margins
from robustness_ros.drawing.camera import level_axes
from robustness_ros.drawing.colors import (
    FIXED_COLOR,
    INFINITE_COLOR,
    OVERLOADED_COLOR,
    UNRATED_COLOR,
    share_colors,
)
from robustness_ros.drawing.heat_map import force_scale
from robustness_ros.scene import Scene
from robustness_ros.viewer.layers import Coloring
from robustness_ros.viewer.meshes import on_screen
from robustness_ros.viewer.state import Envelope, State, Verdict

CONTACT_COLOR = (0, 170, 90)

_STYLES = {
    "plain": "",
    "note": "color:#667;font-size:12px",
    "title": "margin-top:14px;color:#667;font-size:11px;font-weight:600;text-transform:uppercase",
    "figure": "font-size:24px;font-weight:600;line-height:1.2",
    "good": "padding:6px 9px;border-radius:5px;background:#e3f6e8;color:#14532d",
    "busy": "padding:6px 9px;border-radius:5px;background:#eef0f4",
    "warning": "padding:6px 9px;border-radius:5px;background:#fff4d6;color:#5f4300",
    "error": "padding:6px 9px;border-radius:5px;background:#fde7e7;color:#8a1616",
}
_MOST_LISTED = 6  # objects, by the share of their crush limits
_STOPS = 16  # colours of a legend's bar
_WORKING = "Working…"
_RIM = 70  # pixels from the middle of the envelope's plot
_LARGEST_RATIO = 6  # of the plot's rim to the least limit, which must stay visible


def paragraph(text: str, style: str = "plain", key: str = "") -> str:
    """Text, shown as it is. `key` becomes the element's id."""
    return f'<div {f"id={key} " * bool(key)}style="margin:4px 0;{_STYLES[style]}">{_escaped(text)}</div>'


def block(*parts: str) -> str:
    style = "padding:0 12px 8px;font-size:13px;line-height:1.4;overflow-wrap:anywhere"
    return f'<div style="{style}">{"".join(parts)}</div>'


def page_title(text: str) -> str:
    """Sets the tab's title, for which viser has no call: an unseen image passes its own text on as it loads."""
    image = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg'/%3E"
    return f'<img hidden src="{image}" alt="{_escaped(text)}" onload="document.title=this.alt">'


def answers(state: State, margins: Margins, coloring: Coloring = Coloring.PUSH) -> str:
    """The verdict; and if the scene stands, the push, the colours' legend and the acceleration envelope."""
    verdict = state.verdict
    if (move := state.move) and not move.released:
        load = ", with its load" * bool(move.riders)
        return block(paragraph(f"Moving {move.name!r}{load}. Let go to drop it.", "busy", "verdict"))
    if verdict is None:
        return block(paragraph(_WORKING, "busy", "verdict"))
    if not verdict.stable:
        return block(
            paragraph(verdict.text, "error", "verdict"), paragraph("There are no answers to show.", "note")
        )
    with_margins = ", with the command's safety margins" * (margins != Margins())
    return block(
        paragraph(verdict.text, "good", "verdict"),
        paragraph(f"By the {state.method} method{with_margins}.", "note", "method"),
        *(paragraph(warning, "warning") for warning in verdict.warnings),
        paragraph("Push at the point", "title"),
        _push(state),
        _heat(state) if coloring is Coloring.PUSH else "",
        _crush(verdict, state.scene) if coloring is Coloring.CRUSH else "",
        paragraph("Acceleration of the carrier", "title"),
        _envelope(state.envelope, state)
        if isinstance(state.envelope, Envelope)
        else _pending(state.envelope),
    )


def amount(value: float, unit: str = "", digits: int = 4) -> str:
    return "infinite" if math.isinf(value) else f"{float(f'{value:.{digits}g}'):g} {unit}".rstrip()


def _escaped(text: str) -> str:
    return html.escape(text).encode(errors="backslashreplace").decode()


def _pending(reason: str | None) -> str:
    return paragraph(_WORKING, "note") if reason is None else paragraph(reason, "error")


def _vector(values: np.ndarray, decimals: int) -> str:
    return "(" + " ".join(f"{round(float(value), decimals) + 0.0:.12g}" for value in values) + ")"


def _push(state: State) -> str:
    if state.push is None:
        return paragraph("Click an object to push it there.", "note")
    if state.collapse is None or isinstance(state.collapse, str):
        return _pending(state.collapse)
    point, direction = state.pushed()
    where = f"{state.push.name!r} at {_vector(point, 4)} m, along {_vector(direction, 3)}"
    return (
        paragraph(amount(state.collapse.limit, "N"), "figure", "force")
        + paragraph(state.collapse.describe(), key="collapse")
        + paragraph(where, "note", "push")
    )


def _css(color: ArrayLike) -> str:
    return "rgb({:.0f},{:.0f},{:.0f})".format(*255 * on_screen(color))


def _heat(state: State) -> str:
    title = paragraph("Push that each point takes (N)", "title")
    if not isinstance(state.maps, tuple):
        return title + _pending(state.maps)
    scale = force_scale(state.maps)
    low, middle, high = (amount(force, digits=3) for force in np.geomspace(scale.low, scale.high, 3))
    keys = {"infinite": _css(INFINITE_COLOR), "fixed": _css(FIXED_COLOR), "contact": f"rgb{CONTACT_COLOR}"}
    colors = scale.colors(np.geomspace(scale.low, scale.high, _STOPS))
    return title + _legend(colors, [f"≤ {low}", middle, f"≥ {high}"], keys)


def _crush(verdict: Verdict, scene: Scene) -> str:
    title = paragraph("Share of the crush limit in use", "title")
    shares = verdict.crush_shares
    if not shares:
        return title + paragraph(
            "No object has a limit. Give one its Top load, under Build.", "note", "crush"
        )
    keys = {"overloaded": _css(OVERLOADED_COLOR), "no limit": _css(UNRATED_COLOR)}
    lines = [
        f"{name!r} bears {amount(verdict.top_loads[name], 'N', 3)} of {scene.object(name).max_top_load:g} N"
        for name in sorted(shares, key=shares.__getitem__, reverse=True)[:_MOST_LISTED]
    ]
    legend = _legend(share_colors(np.linspace(0, 1, _STOPS)), ["0", "50%", "100%"], keys)
    return f'{title}{legend}<div id="crush">{"".join(map(paragraph, lines))}</div>'


def _legend(colors: np.ndarray, ticks: list[str], keys: dict[str, str]) -> str:
    """A bar of colours (N, 4) over its ticks, and a swatch for each other colour."""
    stops = ",".join(map(_css, colors))
    swatches = [f'<span style="color:{color};font-size:16px">■</span> {key}' for key, color in keys.items()]

    def row(cells: list[str]) -> str:
        spans = "".join(f"<span>{cell}</span>" for cell in cells)
        return f'<div style="display:flex;justify-content:space-between;font-size:12px">{spans}</div>'

    bar = f'<div style="height:14px;border-radius:3px;background:linear-gradient(to right,{stops})"></div>'
    return f'<div id="legend">{bar}{row(ticks)}{row(swatches)}</div>'


def _envelope(envelope: Envelope, state: State) -> str:
    least = envelope.weakest.limit
    if math.isinf(least):
        return paragraph("Nothing gives way.", key="acceleration")
    direction = _vector(envelope.directions[envelope.limits.argmin()], 2)
    return (
        paragraph(amount(least, "m/s²"), "figure", "acceleration")
        + paragraph(envelope.weakest.describe())
        + paragraph(f"in the weakest level direction, {direction}", "note")
        + _polar_plot(envelope, level_axes(state.scene.gravity))
    )


def _polar_plot(envelope: Envelope, level: np.ndarray) -> str:
    """The envelope from above, with the weakest direction marked."""
    limits = envelope.limits
    rim = min(limits.max(), _LARGEST_RATIO * limits.min()) or 1.0
    rim = float(amount(1.1 * rim, digits=2))
    points = _RIM * np.minimum(limits / rim, 1)[:, None] * (envelope.directions @ level[:2].T) * [1, -1]
    outline = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    weakest = points[limits.argmin()]
    right, top = ("-+"[int(row[np.abs(row).argmax()] > 0)] + "xyz"[np.abs(row).argmax()] for row in level[:2])
    return f"""<svg viewBox="-120 -88 240 164" style="width:100%;max-width:280px" font-size="10" fill="#667">
        <g fill="none" stroke="#d5d8df"><circle r="{_RIM}"/><circle r="{_RIM / 2}"/>
        <path d="M-{_RIM} 0H{_RIM}M0 -{_RIM}V{_RIM}"/></g>
        <polygon points="{outline}" fill="#228be6" fill-opacity="0.18" stroke="#228be6" stroke-width="1.5"/>
        <circle cx="{weakest[0]:.1f}" cy="{weakest[1]:.1f}" r="3" fill="#d9480f"/>
        <text x="{_RIM + 5}" y="3">{right}</text><text y="-{_RIM + 6}" text-anchor="middle">{top}</text>
        <text x="{0.6 * _RIM}" y="{_RIM}">rim: {amount(rim, "m/s²")}</text></svg>"""
