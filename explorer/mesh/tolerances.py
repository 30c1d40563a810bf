"""The tolerances of exact shadows, as lengths in the unit frame, where the float32 of files steps by 6e-8."""

from explorer.mesh.repair.precision import CONTACT

__all__ = ["CONTACT", "GRAZING", "SNAP"]

# A vertex this near the plane that an edge sweeps along the light lies in it.
SNAP = 2e-7
# However thin a face is, and so however uncertain its normal, it is not edge-on beyond this n·u.
GRAZING = 1e-4
