//VTK::System::Dec
in vec4 vertexMC;
out vec3 position;
//VTK::Camera::Dec

void main() {
    position = vertexMC.xyz;
    gl_Position = MCDCMatrix * vertexMC;
}
