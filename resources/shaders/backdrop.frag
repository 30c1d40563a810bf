//VTK::System::Dec
// Looks each pixel's ray up in an equirectangular map, as scene/equirectangular.py does.
// Rays are in the map's own frame: east, north and up.
in vec2 screen;
//VTK::CustomUniforms::Dec
//VTK::TMap::Dec
//VTK::Output::Dec

#include "colour.glsl"

const float PI = 3.14159265;

void main() {
    vec3 ray = ahead + screen.x * to_right + screen.y * to_top;
    float bearing = atan(ray.x, ray.y) / (2.0 * PI);
    float drop = atan(length(ray.xy), ray.z) / PI;
    // The texture repeats, which is right for the bearing but would blend one pole with the other.
    float margin = 0.5 / float(textureSize(radiance, 0).y);
    vec3 seen = textureLod(radiance, vec2(bearing, clamp(drop, margin, 1.0 - margin)), 0.0).rgb;
    gl_FragData[0] = vec4(srgb(gain * mix(vec3(luminance(seen)), seen, saturation)), 1.0);
}
