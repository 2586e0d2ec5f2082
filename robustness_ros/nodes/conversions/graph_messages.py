"""Between snapshots of a scene and `ContactGraph` messages."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from robustness_ros import msg
from robustness_ros.analysis import Analysis, Margins
from robustness_ros.contact import Interface
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.conversions.object_messages import object_message, read_object
from robustness_ros.nodes.runtime.jobs import Snapshot
from robustness_ros.nodes.runtime.status import make_status
from robustness_ros.scene import FrictionPair, Pose, Scene, Strap
from robustness_ros.scene.checks import vector
from robustness_ros.scene.files.fields import within
from robustness_ros.scene.straps import strap_place
from robustness_ros.scene.uncertainty import SPREADS, Uncertainty, stated


def scene_message(scene: Scene, margins: Margins) -> msg.ContactGraph:
    """The scene alone: no status and no contacts."""
    heavy = margins.fixed_above_mass
    message = msg.ContactGraph(
        objects=[object_message(item) for item in scene.objects],
        gravity=geometry.vector(scene.gravity),
        friction=scene.friction,
        friction_pairs=[
            msg.FrictionPair(first=pair.objects[0], second=pair.objects[1], friction=pair.friction)
            for pair in scene.friction_pairs
        ],
        contact_tolerance=scene.contact_tolerance,
        margins=msg.Margins(
            friction_scale=float(margins.friction_scale),
            patch_inset=float(margins.patch_inset),
            fixed_above_mass=float(heavy) if math.isfinite(heavy) else 0.0,
        ),
        straps=[_strap_message(strap) for strap in scene.straps],
    )
    owners = {"": scene.uncertainty} | {item.name: item.uncertainty for item in scene.objects}
    message.uncertainties = [
        msg.Uncertainty(object=name, **stated(own)) for name, own in owners.items() if own
    ]
    message.header.frame_id = scene.frame
    return message


def graph_message(analysis: Analysis) -> msg.ContactGraph:
    """The scene with its contacts, its forces at rest and the verdict."""
    message = scene_message(analysis.scene, analysis.margins)
    message.interfaces = list(map(_interface_message, analysis.interfaces, analysis.rest_forces))
    if analysis.stable:
        message.status = make_status(msg.Status.OK, " ".join(analysis.warnings))
        message.overloaded = list(analysis.overloaded)
    else:
        message.status = make_status(msg.Status.UNSTABLE, analysis.verdict)
        message.falling = list(analysis.falling)
    return message


def read_margins(source: object) -> Margins:
    """From a `Margins` message, or the tracker's parameters of the same names."""
    scale, inset, heavy = (getattr(source, name) for name in msg.Margins.get_fields_and_field_types())
    return Margins(scale, inset, heavy or math.inf)


def read_pairs(pairs: Iterable[msg.FrictionPair]) -> list[FrictionPair]:
    return [FrictionPair((pair.first, pair.second), pair.friction) for pair in pairs]


def read_straps(messages: Iterable[msg.Strap], frame_in_scene: Pose) -> list[Strap]:
    """With their anchors in the scene frame. Raises a SceneError that names the strap by its number."""
    straps = []
    for number, message in enumerate(messages, 1):
        with within(strap_place(number)):
            start = vector(geometry.xyz(message.start), "start")
            end = vector(geometry.xyz(message.end), "end")
            straps.append(Strap(frame_in_scene.apply(start), frame_in_scene.apply(end), message.tension))
    return straps


def read_graph(message: msg.ContactGraph) -> Snapshot:
    spreads = {
        entry.object: Uncertainty(
            **{key: getattr(entry, key) for key in SPREADS if not getattr(entry, key) < 0}
        )
        for entry in message.uncertainties
    }
    objects = map(read_object, message.objects)
    scene = Scene(
        [replace(item, uncertainty=spreads[item.name]) if item.name in spreads else item for item in objects],
        frame=message.header.frame_id,
        gravity=geometry.xyz(message.gravity),
        friction=message.friction,
        friction_pairs=read_pairs(message.friction_pairs),
        contact_tolerance=message.contact_tolerance,
        uncertainty=spreads.get(""),
        straps=read_straps(message.straps, Pose()),
    )
    interfaces = tuple(
        Interface(
            item.first,
            item.second,
            geometry.array(item.points),
            geometry.array(item.normals)[0],
            item.friction,
            item.radius_ratio,
        )
        for item in message.interfaces
    )
    return Snapshot(scene, read_margins(message.margins), interfaces, message.revision, message.gravity_frame)


def _strap_message(strap: Strap) -> msg.Strap:
    return msg.Strap(start=geometry.point(strap.start), end=geometry.point(strap.end), tension=strap.tension)


def _interface_message(interface: Interface, forces: np.ndarray) -> msg.ContactInterface:
    return msg.ContactInterface(
        first=interface.first,
        second=interface.second,
        points=geometry.points(interface.points),
        normals=[geometry.vector(interface.normal)] * len(interface.points),
        friction=float(interface.friction),
        forces=geometry.vectors(forces),
        radius_ratio=float(interface.radius_ratio),
    )
