"""A trajectory's margins as HTML: the verdict, the margin at one time, and a plot of them all."""

import numpy as np

from robustness_ros.viewer.playback import Playback
from robustness_ros.viewer.readout import amount, block, paragraph

_WIDTH = 220  # pixels, each of which shows the least margin of its samples
_HEIGHT = 100
_TICKS = (0.25, 0.5, 1, 2, 4, 8)  # The scale is logarithmic, and a margin past an end is drawn there.


def margin_html(playback: Playback, time: float) -> str:
    review = playback.review
    sample = playback.sample_at(time)
    margin = review.margins[sample]
    failing = review.times[review.margins < 1]
    least = f"The least margin is {amount(review.margins[review.worst], digits=3)}, at {playback.worst_time:.2f} s"
    if len(failing):
        verdict = paragraph(f"The load gives way at {failing[0]:.2f} s. {least}.", "error", "trip")
    else:
        verdict = paragraph(f"The load stays put. {least}.", "good", "trip")
    parts = [
        paragraph(playback.file.name, "note", "trip_file"),
        verdict,
        paragraph(f"Margin at {review.times[sample]:.2f} s", "title"),
        paragraph(amount(margin, digits=3), "figure", "margin"),
        _plot(playback, time),
    ]
    if collapse := playback.failure_at(time):
        parts.append(paragraph(collapse.describe(), key="trip_collapse"))
    elif review.collapse is not None and not len(failing):
        parts.append(paragraph(f"With a harder motion, {review.collapse.describe()}", key="trip_collapse"))
    if playback.is_smoothed:
        parts.append(paragraph("The poses are noisy, and have been smoothed.", "note"))
    return block(*parts, *(paragraph(warning, "warning") for warning in review.warnings))


def _level(margins: np.ndarray | float) -> np.ndarray:
    """Pixels down from the top."""
    clipped = np.clip(margins, _TICKS[0], _TICKS[-1])
    return _HEIGHT * np.log(_TICKS[-1] / clipped) / np.log(_TICKS[-1] / _TICKS[0])


def _plot(playback: Playback, time: float) -> str:
    duration = playback.motion.duration
    pixels_a_second = _WIDTH / (duration or 1.0)
    columns, starts = np.unique((playback.review.times * pixels_a_second).round(), return_index=True)
    levels = _level(np.minimum.reduceat(playback.review.margins, starts))
    curve = " ".join(f"{x:g},{y:.1f}" for x, y in zip(columns, levels, strict=True))
    ticks = "".join(f'<text x="-4" y="{_level(tick) + 3:.1f}">{tick:g}</text>' for tick in _TICKS)
    limit = _level(1.0)
    return f"""<svg id="margins" viewBox="-30 -6 {_WIDTH + 36} {_HEIGHT + 22}" font-size="10" fill="#667">
        <rect y="{limit:.1f}" width="{_WIDTH}" height="{_HEIGHT - limit:.1f}" fill="#fde7e7"/>
        <rect width="{_WIDTH}" height="{_HEIGHT}" fill="none" stroke="#d5d8df"/>
        <polyline points="{curve}" fill="none" stroke="#228be6" stroke-width="1.5"/>
        <path d="M{time * pixels_a_second:.1f} 0V{_HEIGHT}" stroke="#d9480f" stroke-width="1.5"/>
        <g text-anchor="end">{ticks}<text x="{_WIDTH}" y="{_HEIGHT + 13}">{amount(duration, "s", 3)}</text></g>
        <text y="{_HEIGHT + 13}">0</text></svg>"""
