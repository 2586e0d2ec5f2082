"""Find an order in which to lift the objects off, so that the rest always stands.

robustness disassemble example:table -o steps.png
robustness disassemble example:stack --target middle

JSON keys: order, assembly_order, complete, reason.
"""

from argparse import ArgumentParser, Namespace

from robustness_ros.cli import options
from robustness_ros.cli.progress import progress
from robustness_ros.cli.report import Report


def add_arguments(parser: ArgumentParser) -> None:
    options.add_scene(parser)
    parser.add_argument("--target", metavar="NAME", help="remove only what it takes to free this object")
    options.add_picture(parser, "the steps")


def run(arguments: Namespace) -> Report:
    from robustness_ros.tasks import plan_disassembly

    analysis = options.analysis_of(arguments)
    report = Report.on(analysis)
    with progress("removing") as update:
        plan = plan_disassembly(analysis, arguments.target, progress=update)
    report.succeeded = report.succeeded and plan.complete
    report.data |= {key: getattr(plan, key) for key in ("order", "complete", "reason", "assembly_order")}
    report.lines += [f"{step}. {name}" for step, name in enumerate(plan.order, 1)]
    if analysis.stable and not plan.complete:
        report.lines.append(f"stuck: {plan.reason}")
    report.lines = report.lines or ["nothing to remove"]
    if arguments.output:
        from robustness_ros.drawing.plans import draw_disassembly

        title = "" if plan.complete else plan.reason
        figure = draw_disassembly(analysis.scene, plan.order, plan.complete, title, arguments.view)
        options.save_picture(figure, arguments.output, report)
    return report
