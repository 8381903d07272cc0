"""Finding the mesh files that a URDF names."""

import os
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from ..errors import listed
from ..formats.source import Source
from ..formats.urdf.elements import Element, parse
from ..formats.urdf.packages import installed_shares, is_installed, packages_around


class MeshFinder:
    """Finds files by the addresses in the URDF at `path`. That is None for a URDF that came as text."""

    def __init__(self, path: Path | None) -> None:
        # The URDF's own folder, then its parent, and so on.
        self._ancestors = list(path.absolute().parents) if path else []
        self._cloned_packages = packages_around(path) if path else {}

    def _package_folders(self, package: str) -> Iterator[Path]:
        """Yield the folders that `package://NAME` may mean: installed, cloned but not built, or just called NAME."""
        yield from (share / package for share in installed_shares())
        if package in self._cloned_packages:
            yield self._cloned_packages[package]
        yield from (ancestor / package for ancestor in self._ancestors)

    def _candidates(self, address: str) -> Iterator[Path]:
        if address.startswith("package://"):
            package, inside = _split_package_address(address)
            yield from (folder / inside for folder in self._package_folders(package))
        elif address.startswith("file://"):
            yield Path(unquote(address.removeprefix("file://")))
        elif "://" not in address and self._ancestors:
            yield self._ancestors[0] / address

    def find(self, address: str) -> Path | None:
        return next((candidate for candidate in self._candidates(address) if os.path.isfile(candidate)), None)

    def for_rviz(self, address: str) -> str:
        """Return an address that RViz can follow, or the given one if the file is not found."""
        if address.startswith("file://") or _is_in_installed_package(address):
            return address
        file = self.find(address)
        return file.absolute().as_uri() if file else address


def _split_package_address(address: str) -> tuple[str, str]:
    """Split `package://arm/meshes/a.stl` into `arm` and `meshes/a.stl`."""
    package, _, inside = address.removeprefix("package://").partition("/")
    return package, inside.lstrip("/")


def _is_in_installed_package(address: str) -> bool:
    """Whether RViz finds a `package://` address by itself. A package can be installed without its meshes."""
    if not address.startswith("package://"):
        return False
    package, inside = _split_package_address(address)
    return is_installed(package) and any(os.path.isfile(share / package / inside) for share in installed_shares())


def mesh_address(visual: Element) -> str | None:
    """Return the address of a <visual>'s mesh, or None if it is a box or another simple shape."""
    meshes = [mesh for geometry in visual.all("geometry") for mesh in geometry.all("mesh")]
    return meshes[0].attributes.get("filename", "") if meshes else None


def missing_meshes(source: Source) -> dict[str, str]:
    """Map each link that has a mesh that RViz will not find to one such address."""
    if not source.urdf:
        return {}
    finder = MeshFinder(source.path)
    missing = {}
    for link in parse(source.urdf)[0].all("link"):
        for address in map(mesh_address, link.all("visual")):
            # RViz fetches web addresses itself.
            if address is None or address.startswith(("http://", "https://")):
                continue
            if not finder.find(address):
                missing[link.required("name")] = address
    return missing


def mesh_warning(cause_by_link: dict[str, str]) -> str:
    """Word one warning for all the links whose meshes cannot be drawn. It gives the first link's cause."""
    first_cause = next(iter(cause_by_link.values()))
    return f"{listed(cause_by_link.keys(), 4)}: drawn with simple shapes, since {first_cause}"


def not_found(address: str) -> str:
    """Word the cause for a mesh whose file was not found."""
    return f"{address} was not found; source the workspace that has it, or load the URDF from its own folder"
