"""A day's hours of sun over a mesh and its ground, against the map of ν̃ on the same scene."""

from datetime import date

from benchmarks.row import Row, main, seconds
from explorer.mesh.mesh import Mesh
from explorer.scene.compass import Compass
from explorer.scene.days import Days
from explorer.scene.ground import with_ground
from explorer.scene.upright import upright_of
from explorer.shadows.sunlight import sunlight_on
from explorer.shadows.visibility import visibility_of

_MIDSUMMER = Days(51.4779, 0.0, date(2026, 6, 21), date(2026, 6, 21))


def rows(mesh: Mesh) -> list[Row]:
    """Each run has a scene of its own, so that both pay for their set-up. The first ones load the kernels."""
    compass = Compass(upright_of(mesh).up)
    nodes = len(sunlight_on(with_ground(mesh, compass.up), _MIDSUMMER, compass).hours)
    ours = seconds(lambda: sunlight_on(with_ground(mesh, compass.up), _MIDSUMMER, compass), 2)
    peer = seconds(lambda: visibility_of(with_ground(mesh, compass.up)), 2)
    note = "Midsummer at Greenwich, with the parts' means and the area that is never lit"
    return [Row(f"A day's sun at {nodes:,} points, with a ground", "Our map of ν̃", ours, peer, 0.5, note)]


if __name__ == "__main__":
    main(rows)
