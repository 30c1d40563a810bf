"""The shadow map that the window simulates, and how it is shown."""

from dataclasses import dataclass

from explorer.shadows.mapping.options import OPTION_NAMES, ShadowMapOptions

SHADOW_MAP_COLOURINGS = ("shadow_map", "shadow_map_errors")
SHADOW_MAP_PAGE = "inspect/shadow-map"


@dataclass(frozen=True)
class ShadowMapSettings(ShadowMapOptions):
    texels: bool = False
    """Whether the viewport draws the map's grid on the surface."""
    over_path: bool = False
    """Whether the best bias is sought over the light's path, and not for the light alone."""

    @property
    def options(self) -> ShadowMapOptions:
        return ShadowMapOptions(**{name: getattr(self, name) for name in OPTION_NAMES})

    def arguments(self, path: str) -> list[str]:
        """For `gnomon shadows`, which has no bookmarks. `path` is the light's."""
        values = {
            "shadow-map": self.resolution,
            "bias": self.bias,
            "slope-bias": self.slope_bias,
            "normal-offset": self.normal_offset,
            "pcf": self.pcf if self.pcf > 1 else None,
            "map-faces": self.faces if self.faces != "both" else None,
            "map-width": self.width,
            "bias-path": path if self.over_path and path != "bookmarks" else None,
        }
        return [f"--{name}={value}" for name, value in values.items() if value]
