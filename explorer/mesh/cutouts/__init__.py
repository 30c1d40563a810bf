"""Alpha cut-outs as geometry: cards are cut along their alpha threshold, so that all triangles are opaque."""
