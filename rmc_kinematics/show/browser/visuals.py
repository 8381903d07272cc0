"""A URDF's own visuals as triangle meshes, each in the frame of its link."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from ...compute.arrays import Array
from ...errors import KinematicsError, quoted
from ...formats.files import MEGABYTE
from ...formats.source import Source
from ...formats.urdf.elements import Element, parse
from ...formats.urdf.numbers import MAX_TEXT_LENGTH, parse_numbers
from ...spatial.poses import make_pose
from ..body import COLOURS
from ..meshes import MeshFinder, not_found

# Red, green, blue and opacity, from 0 to 1.
Colour = tuple[float, ...]

_MESH_FORMATS = (".stl", ".dae", ".obj", ".ply", ".glb")
_MAX_MESH_SIZE = 100 * MEGABYTE


@dataclass(frozen=True)
class Part:
    """A `trimesh.Trimesh` in metres. `colour` is None if its file has colours or a texture of its own."""

    mesh: Any
    colour: Colour | None


@dataclass
class Visuals:
    """By the name of the link: what to draw, or else why its visuals cannot be drawn."""

    parts: dict[str, list[Part]] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)


def _numbers(element: Element, attribute: str, count: int, default: str = "") -> list[float]:
    text = element.attributes.get(attribute, default)
    numbers = parse_numbers(text, count) if len(text) < MAX_TEXT_LENGTH else None
    if numbers is None or not np.isfinite(numbers).all():
        raise KinematicsError(f"line {element.line}: `{attribute}` must have {count} numbers, not {quoted(text)}")
    return numbers


def _read_mesh_file(file: Path) -> list[Any]:
    if file.suffix.lower() not in _MESH_FORMATS or file.stat().st_size > _MAX_MESH_SIZE:
        limit = f"{_MAX_MESH_SIZE // MEGABYTE} MB"
        raise KinematicsError(f"{file} is not a mesh of up to {limit} that ends in {', '.join(_MESH_FORMATS)}")
    try:
        scene = trimesh.load(file, force="scene", process=False)
        meshes = [mesh for mesh in scene.dump() if isinstance(mesh, trimesh.Trimesh) and len(mesh.faces)]
        for mesh in meshes:
            # A COLLADA file says its unit. As in RViz, its up axis is ignored.
            if mesh.units:
                mesh.convert_units("meters")
    except Exception as error:  # trimesh passes on whatever the reader of a format raises
        is_dae_unreadable = file.suffix.lower() == ".dae" and isinstance(error, ImportError)
        cause = "it needs `pip install pycollada`" if is_dae_unreadable else str(error)
        raise KinematicsError(f"{file} cannot be read: {cause}") from None
    if not meshes:
        raise KinematicsError(f"{file} has no triangles")
    return meshes


def _meshes(shape: Element, finder: MeshFinder) -> list[Any]:
    """Return the triangle meshes of a <box>, <cylinder>, <sphere> or <mesh>."""
    if shape.tag == "box":
        return [trimesh.creation.box(_numbers(shape, "size", 3))]
    if shape.tag == "cylinder":
        return [trimesh.creation.cylinder(*_numbers(shape, "radius", 1), *_numbers(shape, "length", 1))]
    if shape.tag == "sphere":
        return [trimesh.creation.icosphere(subdivisions=3, radius=_numbers(shape, "radius", 1)[0])]
    if shape.tag != "mesh":
        raise KinematicsError(f"line {shape.line}: <{shape.tag}> is not a box, a cylinder, a sphere or a mesh")
    address = shape.required("filename")
    file = finder.find(address)
    if file is None:
        raise KinematicsError(not_found(address))
    scale = np.diag([*_numbers(shape, "scale", 3, "1 1 1"), 1.0])
    return [mesh.apply_transform(scale) for mesh in _read_mesh_file(file)]


def _colour(visual: Element, materials: dict[str, Element]) -> Colour:
    """A visual's <material> has a <color>, or else the name of one of the `materials`."""
    for material in visual.all("material"):
        if not material.all("color"):
            material = materials.get(material.attributes.get("name", ""), material)
        if colours := material.all("color"):
            return tuple(np.clip(_numbers(colours[0], "rgba", 4), 0.0, 1.0).tolist())
    return COLOURS["link"]


def _has_own_colours(mesh: Any) -> bool:
    """Whether the mesh's file gave it colours or a texture."""
    if mesh.visual.kind != "texture":
        return mesh.visual.kind is not None
    # For an OBJ file with texture coordinates and no material, trimesh makes up a material that has no settings.
    material = mesh.visual.material
    is_made_up = isinstance(material, trimesh.visual.material.SimpleMaterial) and not material.kwargs
    return not is_made_up


def _link_T_visual(visual: Element) -> Array:
    origins = visual.all("origin")
    if not origins:
        return np.eye(4)
    return make_pose(_numbers(origins[0], "xyz", 3, "0 0 0"), euler=_numbers(origins[0], "rpy", 3, "0 0 0"))


def _parts(visual: Element, materials: dict[str, Element], finder: MeshFinder) -> list[Part]:
    """Read one <visual>. It has one shape, but a mesh's file may hold several parts."""
    link_T_visual = _link_T_visual(visual)
    shapes = [shape for geometry in visual.all("geometry") for shape in geometry.children]
    if not shapes:
        return []
    parts = []
    for mesh in _meshes(shapes[0], finder):
        colour = None if _has_own_colours(mesh) else _colour(visual, materials)
        parts.append(Part(mesh.apply_transform(link_T_visual), colour))
    return parts


def _materials_by_name(root: Element, visuals: list[Element]) -> dict[str, Element]:
    """A material is defined in a visual or at the top level. The latter wins, so it is read last."""
    materials = {}
    for parent in [*visuals, root]:
        for material in parent.all("material"):
            name = material.attributes.get("name")
            if name and material.all("color"):
                materials[name] = material
    return materials


def read_visuals(source: Source) -> Visuals:
    result = Visuals()
    if source.urdf is None:
        return result
    root, finder = parse(source.urdf)[0], MeshFinder(source.path)
    by_link = {link.required("name"): link.all("visual") for link in root.all("link") if link.all("visual")}
    materials = _materials_by_name(root, [visual for visuals in by_link.values() for visual in visuals])
    for link, visuals in by_link.items():
        try:
            result.parts[link] = [part for visual in visuals for part in _parts(visual, materials, finder)]
        except KinematicsError as error:
            result.faults[link] = str(error)
    return result
