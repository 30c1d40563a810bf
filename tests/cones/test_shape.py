import numpy as np
import pytest

from explorer.cones.shape import angles_from_axis, shape_of


@pytest.mark.parametrize("ambient", [0.0, 0.1, 2.0])
def test_places_are_the_normalised_images_on_orthonormal_axes(corner, ambient):
    renderer = corner.renderer
    shape = shape_of(renderer, 80)
    sky = renderer.ambient_image().ravel()
    images = renderer.images(shape.lights) + ambient * sky
    lit = images.any(axis=1)
    places = shape.places(ambient)
    units = images[lit] / np.linalg.norm(images[lit], axis=1)[:, None]
    assert shape.axes @ shape.axes.T == pytest.approx(np.eye(3), abs=1e-9)
    assert places[lit, :3] == pytest.approx(units @ shape.axes.T, abs=1e-9)
    assert np.isnan(places[~lit]).all()
    cosines = np.cos(np.radians(angles_from_axis(places[lit])))
    assert cosines == pytest.approx(units @ sky / np.linalg.norm(sky))


def test_the_axes_are_the_leading_components(corner):
    shape = shape_of(corner.renderer, 80)
    images = corner.renderer.images(shape.lights)
    units = np.array([image / np.linalg.norm(image) for image in images if image.any()])
    across = units - np.outer(units @ shape.axes[0], shape.axes[0])
    squares = np.linalg.svd(across, compute_uv=False) ** 2
    assert np.sum((across @ shape.axes[1:].T) ** 2) == pytest.approx(squares[:2].sum())
    assert shape.explained == pytest.approx(squares[:2].sum() / squares.sum())
