// The light that does not come from the selected lamp's centre. app/study/surface_light.py computes it.

#ifdef HARD_LIGHTS
// Each light has its own BSP trees. Their roots come light by light for each face, four to a row.
// The first column of a light's matrix is its direction, and the second its colour.
vec3 hard_light(int face, vec3 normal, vec2 st, int count) {
    vec3 sum = vec3(0.0);
    for (int first = 0; first < count; first += 4) {
        vec4 four = row(other_roots, face * hard_rows + first / 4);
        for (int k = first; k < min(first + 4, count); k++) {
            float lit = float(state(other_tree, four[k & 3], st) == LIT);
            sum += lit * max(dot(normal, hard_lights[k][0].xyz), 0.0) * hard_lights[k][1].rgb;
        }
    }
    return sum;
}
#endif

#ifdef REFINED
// The soft light was traced at the centres of pixels, where a fragment on an edge may not lie, and perhaps for
// fewer pixels than are drawn. So this is joint bilateral upsampling: the mean of the nearby pixels that
// show the same plane.
const vec2 TAPS[9] = vec2[](
    vec2(0, 0), vec2(1, 0), vec2(-1, 0), vec2(0, 1), vec2(0, -1), vec2(1, 1), vec2(-1, 1), vec2(1, -1), vec2(-1, -1)
);

vec3 refined_light(vec4 point, vec3 normal, float pixel_side) {
    vec2 place = gl_FragCoord.xy * refined_scale - refined_box.xy;
    vec4 sum = vec4(0.0);
    for (int k = 0; k < refined_taps; k++) {
        vec2 pixel = clamp(floor(place) + TAPS[k], vec2(0.0), refined_box.zw - 1.0);
        int index = int(pixel.y) * int(refined_box.z) + int(pixel.x);
        vec4 plane = row(refined_planes, index);
        vec2 away = pixel + 0.5 - place;
        float alike = exp(64.0 * (dot(normal, plane.xyz) - 1.0));
        float level = float(abs(dot(plane, point)) * refined_scale < 2.0 * pixel_side);
        // A pixel that sees nothing is 0 in all four numbers. Any other is better than none.
        sum += exp(-2.0 * dot(away, away)) * (alike * level + 1e-6) * row(soft, index);
    }
    return sum.rgb / max(sum.w, 1e-30);
}
#endif
