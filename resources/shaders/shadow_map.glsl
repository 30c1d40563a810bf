// An engine's shadow map, as in shadows/mapping/lookup.py. The depths were drawn on the processor, and are in
// the table node_values, row after row.

#if defined(SHADOW_MAP) || defined(SHADOW_MAP_ERRORS)
#define MAPPED

// The column, the row and the depth at which a point is looked up.
vec3 map_coordinates(vec3 point, vec3 normal) {
    vec4 moved = vec4(point + normal_offset * normal, 1.0);
    return vec3(dot(map_column, moved), dot(map_row, moved), dot(map_depth, moved));
}

// The share of the taps that pass the depth test.
float map_light(vec3 at) {
    ivec2 first = ivec2(floor(clamp(at.xy - 0.5 * float(map_taps - 1), -1e5, 1e5)));
    float passed = 0.0;
    for (int j = 0; j < map_taps; j++) {
        for (int i = 0; i < map_taps; i++) {
            ivec2 tap = first + ivec2(i, j);
            ivec2 held = clamp(tap, 0, map_size - 1);
            passed += float(tap != held || at.z - map_bias <= entry(node_values, held.y * map_size + held.x));
        }
    }
    return passed / float(map_taps * map_taps);
}

// How a point of a face moves with its barycentric coordinates, whose gradients are given.
mat2x3 face_sides(vec3 s, vec3 t, vec3 normal) {
    vec3 first = cross(t, normal);
    return mat2x3(first, cross(normal, s)) / dot(s, first);
}

// The texels' borders, which fade out before they would crowd, and the probe's texel.
vec3 with_texels(vec3 colour, vec2 at) {
    vec2 per_pixel = max(vec2(length(vec2(dFdx(at.x), dFdy(at.x))), length(vec2(dFdx(at.y), dFdy(at.y)))), 1e-9);
    vec2 pixels = (0.5 - abs(fract(at) - 0.5)) / per_pixel;
    vec2 lines = (1.0 - smoothstep(0.0, 1.25 * wire_width, pixels)) * (1.0 - smoothstep(0.15, 0.4, per_pixel));
    float covered = float(at == clamp(at, 0.0, float(map_size)));
    vec3 ink = dot(colour, vec3(1.0)) > 1.1 ? 0.66 * colour : colour + 0.18;
    colour = mix(colour, ink, show_texels * covered * max(lines.x, lines.y));
    float outline = 1.0 - smoothstep(1.5 * wire_width, 2.5 * wire_width, min(pixels.x, pixels.y));
    return mix(colour, probed_colour, outline * float(floor(at) == probed_texel.xy));
}
#endif
