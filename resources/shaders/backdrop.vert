//VTK::System::Dec
in vec4 vertexMC;
out vec2 screen;

void main() {
    screen = vertexMC.xy;
    gl_Position = vec4(screen, 0.999999, 1.0);
}
