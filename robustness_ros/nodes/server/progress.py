"""Tells on `plan_progress` how far each long request is."""

from __future__ import annotations

from itertools import count

from rclpy.publisher import Publisher

from robustness_ros.msg import Progress
from robustness_ros.nodes.runtime.jobs import Job
from robustness_ros.nodes.runtime.worker import Ticket


class ProgressBoard:
    """Each job's function bears the name of its service."""

    def __init__(self, publisher: Publisher) -> None:
        self._publisher = publisher
        self._numbers = count(1)
        self._followed: dict[int, tuple[Ticket, Progress]] = {}  # by the id of the job

    def follow(self, ticket: Ticket) -> None:
        message = Progress(service=ticket.job.function.__name__, request=next(self._numbers))
        self._followed[id(ticket.job)] = ticket, message
        self._publisher.publish(message)

    def ticket_of(self, request: object) -> Ticket | None:
        """The work on a request, while it lasts."""
        tickets = (ticket for ticket, _ in self._followed.values())
        return next((ticket for ticket in tickets if ticket.job.arguments[0] is request), None)

    def refresh(self) -> None:
        """Call this regularly."""
        for ticket, message in self._followed.values():
            if ticket.progress != (message.done, message.total):
                self._publish(ticket, message)

    def finish(self, job: Job) -> None:
        """However it ended, if it began at all."""
        if id(job) in self._followed:
            ticket, message = self._followed.pop(id(job))
            message.finished = True
            self._publish(ticket, message)

    def _publish(self, ticket: Ticket, message: Progress) -> None:
        message.done, message.total = ticket.progress
        self._publisher.publish(message)
