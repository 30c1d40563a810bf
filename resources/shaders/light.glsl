// The light that does not come from the selected lamp's centre. app/study/surface_light.py computes it.

#ifdef HARD_LIGHTS
// Each light has its own BSP trees. Their roots come light by light for each face, four to a row.
// The first column of a light's matrix is its direction, and the second its colour.
vec3 hard_light(int face, vec3 normal, vec2 st, int count) {
    vec3 sum = vec3(0.0);
    for (int first = 0; first < count; first += 4) {
        vec4 four = row(hard_roots, face * hard_rows + first / 4);
        for (int k = first; k < min(first + 4, count); k++) {
            float lit = float(state(hard_tree, four[k & 3], st) == LIT);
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
vec3 refined_light(vec3 point, vec3 normal, float footprint) {
    vec2 place = gl_FragCoord.xy * refined_scale - refined_box.xy;
    vec4 sum = vec4(0.0);
    for (int y = -refined_reach; y <= refined_reach; y++) {
        for (int x = -refined_reach; x <= refined_reach; x++) {
            vec2 pixel = clamp(floor(place) + vec2(x, y), vec2(0.0), refined_box.zw - 1.0);
            int index = int(pixel.y) * int(refined_box.z) + int(pixel.x);
            vec4 seen = row(refined_points, index);
            vec2 away = pixel + 0.5 - place;
            float alike = pow(max(dot(normal, row(facets, int(max(seen.w, 0.0))).xyz), 1e-3), 64.0);
            float level = float(abs(dot(normal, seen.xyz - point)) * refined_scale < 2.0 * footprint);
            float weight = float(seen.w >= 0.0) * exp(-2.0 * dot(away, away)) * (alike * level + 1e-6);
            sum += weight * vec4(row(refined, index).rgb, 1.0);
        }
    }
    return sum.rgb / max(sum.w, 1e-30);
}
#endif
