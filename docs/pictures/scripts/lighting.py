"""Makes the picture of lighting.md: `python docs/pictures/scripts/lighting.py`"""

from pathlib import Path

import numpy as np
from PIL import Image

import explorer
from explorer.io.pictures.export import for_the_eye
from explorer.scene.generated_skies import SKY_NAMES

mesh = explorer.arrange("rabbit", ground=True, up="y")
camera = explorer.Camera.framing(mesh.subject, (20, 15), size=180)
warm = explorer.Lamp(camera.light(-50, 35), size=12, colour="ffd9a8")
blue = explorer.Lamp(camera.light(70, 20), 0.4, colour="80a8ff")
lightings = [explorer.Lighting((warm, blue))]
lightings += [explorer.Lighting(environment=explorer.load_environment(name)) for name in SKY_NAMES]
images = [explorer.render(mesh, one, camera=camera, up="y", colour=True) for one in lightings]
strip = np.hstack([for_the_eye(image, camera) for image in images])
Image.fromarray(strip).save(Path(__file__).parents[1] / "lighting.png", optimize=True)
