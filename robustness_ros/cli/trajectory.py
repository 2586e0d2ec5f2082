"""Check a recorded or planned motion of the carrier, and retime it.

robustness trajectory tray.yaml drive.csv -o margins.png
robustness trajectory tray.yaml my_bag --frame base_link
robustness trajectory tray.yaml plan.csv --urdf arm.urdf --joint-limits joint_limits.yaml --retime fast.csv

A CSV file of poses has the columns time, x, y, z, and yaw or qx, qy, qz, qw. One of joints has time, and each
joint's name. Units are seconds, metres and radians, unless a heading names another, as in 'x (mm)'.

JSON keys: safe, least_margin, time, mode, moving, first_failure, times, margins, start, source, smoothing; on request
retimed_duration, safe_to_stop.
"""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from robustness_ros.cli import motion_files, options, retiming
from robustness_ros.cli.progress import progress
from robustness_ros.cli.report import Report, amount, collapse_data
from robustness_ros.errors import QueryError, SceneWarning

if TYPE_CHECKING:
    from robustness_ros.tasks.recordings.recording import Carried, Recording
    from robustness_ros.tasks.recordings.review import Review

# A parabola's window over the time in which a jolt seems to happen.
_PEAKING = 1.875


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser)
    motion_files.add_arguments(parser)
    add = parser.add_argument
    add("--safety-factor", type=options.number, default=1.0, metavar="FACTOR", help="multiplies every margin")
    picture = options.new_file(options.PICTURES)
    add("-o", "--output", type=picture, metavar="PICTURE", help="plot the margin over time")
    retiming.add_arguments(parser)


def run(arguments: Namespace) -> Report:
    from robustness_ros.tasks.recordings.recording import Carried
    from robustness_ros.tasks.recordings.review import review

    factor = arguments.safety_factor
    if not 0 < factor <= 1:
        raise QueryError(f"--safety-factor must be above 0 and at most 1, not {factor:g}")
    retiming.check_arguments(arguments)
    analysis = options.analysis_of(arguments)
    report = Report.on(analysis)
    load = Carried.of(analysis)
    recording = motion_files.recording_of(arguments, load)
    with progress("checking") as update:
        found = review(analysis, recording, arguments.gravity, update)
    for message in found.warnings:
        warnings.warn(message, SceneWarning, stacklevel=1)
    _add_source(recording, load, report)
    verdict = _add_verdict(found, recording.start, factor, report)
    if arguments.retime and analysis.stable:
        retiming.write_retimed(arguments, analysis, recording, load, report)
        report.succeeded = True
    if arguments.output:
        from robustness_ros.drawing.margins import draw_margins

        title = f"{Path(arguments.file).name}: {verdict}"
        options.save_picture(
            draw_margins(found.times, factor * found.margins, found.worst, title), arguments.output, report
        )
    return report


def _add_source(recording: Recording, load: Carried, report: Report) -> None:
    motion = recording.motion
    report.lines.append(
        f"read {len(motion.times)} samples over {amount(motion.duration, 's')}: {recording.source}"
    )
    smoothed = [part for part in recording.smoothings if part.window]
    for part in smoothed:
        noise = f"{1000 * part.position_noise:.2g} mm and {1000 * part.angle_noise:.2g} mrad"
        report.lines.append(f"smoothed {part.source} over {part.window:.2g} s, for noise of {noise}")
    if smoothed and load.limit:
        jolt = load.limit * max(part.window for part in smoothed) / _PEAKING
        report.lines.append(f"a sudden change of speed under {jolt:.2g} m/s may not show")
    keys = ("source", "position_noise", "angle_noise", "window")
    report.data |= {
        "source": recording.source,
        "start": recording.start,
        "duration": motion.duration,
        "smoothing": [{key: getattr(part, key) for key in keys} for part in smoothed],
    }


def _add_verdict(found: Review, start: float, factor: float, report: Report) -> str:
    """Returns the line with the least margin."""
    margins = factor * found.margins
    failing = found.times[margins < 1]
    time = found.times[found.worst]
    verdict = f"least margin: {amount(margins[found.worst])} at {time:.3f} s"
    report.lines += ["", verdict + (f", which is {start + time:.3f} s in the file" if start else "")]
    if found.collapse is not None:
        moves = found.margins[found.worst] < 1
        report.lines.append(f"what {'gives' if moves else 'would give'} way: {found.collapse.describe()}")
        report.data |= collapse_data(found.collapse)
    report.lines.append(
        f"NOT SAFE: the margin is first under 1 at {failing[0]:.3f} s" if len(failing) else "safe"
    )
    report.succeeded &= not len(failing)
    report.data |= {
        "safe": report.succeeded,
        "least_margin": margins[found.worst],
        "time": time,
        "first_failure": failing[0] if len(failing) else None,
        "times": found.times,
        "margins": margins,
    }
    return verdict
