"""What the flags ask for, as the workers get it."""

from dataclasses import dataclass, field

from ..files.formats import (
    ArcFormat,
    Placement,
    SceneFilter,
    TableFormat,
)
from ..files.samples import Sampling
from ..recipe.settings import Settings
from ..scene.meshes.options import MeshOptions


@dataclass(frozen=True)
class Request:
    """What is asked for every input alike."""

    settings: Settings = field(default_factory=Settings)
    table: TableFormat = field(default_factory=TableFormat)
    scene: SceneFilter = field(default_factory=SceneFilter)
    placement: Placement = field(default_factory=Placement)
    sampling: Sampling = field(default_factory=Sampling)
    arcs: ArcFormat = field(default_factory=ArcFormat)
    mesh: MeshOptions = field(default_factory=MeshOptions)
    measure: bool = False  # faults are always sought, but the other figures only for --report
