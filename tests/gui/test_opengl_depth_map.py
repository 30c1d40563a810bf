"""The simulated depth map against one that OpenGL draws."""

import numpy as np
import pytest
from PySide6.QtGui import QImage, QOffscreenSurface, QOpenGLContext, QSurfaceFormat
from PySide6.QtOpenGL import (
    QOpenGLBuffer,
    QOpenGLFramebufferObject,
    QOpenGLShader,
    QOpenGLShaderProgram,
    QOpenGLVertexArrayObject,
)

import explorer

SIZE = 256
GL_TRIANGLES = 0x0004
GL_FRONT = 0x0404
GL_BACK = 0x0405
GL_CULL_FACE = 0x0B44
GL_DEPTH_TEST = 0x0B71
GL_FLOAT = 0x1406
GL_POLYGON_OFFSET_FILL = 0x8037
GL_COLOUR_AND_DEPTH_BITS = 0x4100
VERTEX = "#version 150\nin vec3 position; void main() { gl_Position = vec4(position, 1.0); }"
FRAGMENT = """#version 150
out vec4 colour;
void main() {
    int depth = int(clamp(gl_FragCoord.z, 0.0, 1.0) * 16777215.0);
    colour = vec4(depth >> 16, (depth >> 8) & 255, depth & 255, 255) / 255.0;
}"""


def drawn_by_opengl(corners, slope_bias, culled):
    """(SIZE, SIZE) depths from 0 to 1, with the lowest row first. `corners` are in clip space."""
    wanted = QSurfaceFormat()
    wanted.setVersion(3, 2)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    context = QOpenGLContext()
    context.setFormat(wanted)
    surface = QOffscreenSurface()
    surface.setFormat(wanted)
    surface.create()
    assert context.create() and context.makeCurrent(surface)
    target = QOpenGLFramebufferObject(SIZE, SIZE, QOpenGLFramebufferObject.Attachment.CombinedDepthStencil)
    program = QOpenGLShaderProgram()
    program.addShaderFromSourceCode(QOpenGLShader.ShaderTypeBit.Vertex, VERTEX)
    program.addShaderFromSourceCode(QOpenGLShader.ShaderTypeBit.Fragment, FRAGMENT)
    program.bindAttributeLocation("position", 0)
    arrays = QOpenGLVertexArrayObject()
    buffer = QOpenGLBuffer()
    assert target.bind() and program.bind() and arrays.create() and buffer.create()
    arrays.bind()
    buffer.bind()
    data = corners.astype(np.float32).tobytes()
    buffer.allocate(data, len(data))
    program.enableAttributeArray(0)
    program.setAttributeBuffer(0, GL_FLOAT, 0, 3)
    gl = context.functions()
    gl.glViewport(0, 0, SIZE, SIZE)
    gl.glClearColor(1, 1, 1, 1)
    gl.glClear(GL_COLOUR_AND_DEPTH_BITS)
    gl.glEnable(GL_DEPTH_TEST)
    gl.glEnable(GL_POLYGON_OFFSET_FILL)
    gl.glPolygonOffset(slope_bias, 0)
    if culled:
        gl.glEnable(GL_CULL_FACE)
        gl.glCullFace(culled)
    gl.glDrawArrays(GL_TRIANGLES, 0, corners.size // 3)
    image = target.toImage(False).convertToFormat(QImage.Format.Format_RGB888)
    depths = np.frombuffer(image.constBits(), np.uint8).reshape(SIZE, SIZE, 3) @ [65536, 256, 1] / 16777215
    del target, program, arrays, buffer
    context.doneCurrent()
    return depths


@pytest.mark.parametrize(
    ("faces", "culled", "slope_bias"), [("both", None, 0), ("front", GL_BACK, 2), ("back", GL_FRONT, 0)]
)
def test_opengl_draws_the_same_depths(qapp, rabbit, faces, culled, slope_bias):
    light = np.array([1, 2, 2]) / 3
    right = np.array([2, 0, -1]) / 5**0.5
    corners = rabbit.points[rabbit.faces] @ np.stack([right, np.cross(light, right), -light]).T
    theirs = drawn_by_opengl(corners, slope_bias, culled)
    mapped = explorer.shadow_map(rabbit, light, SIZE, faces=faces, slope_bias=slope_bias)
    ours = np.minimum(mapped.depths / (2 * rabbit.radius), 1)
    covered = theirs < 1
    assert covered.mean() > 0.2
    assert (covered != (ours < 1)).sum() <= 10
    # A driver may round each corner to 1/256 of a texel, which moves a steep face's depth.
    texels_off = abs(ours - theirs)[covered] * SIZE
    assert np.median(texels_off) < 0.005
    assert np.percentile(texels_off, 99) < 0.1
