//VTK::System::Dec
//DEFINES
// Each fragment finds its face and its barycentric coordinates (s, t), from its triangle or from a G-buffer, and
// looks everything else up in tables. A hard shadow is a BSP tree on each face (mesh/partition.py): walking down
// it says exactly whether the point is lit, however large the triangle is. Soft light and bounced light are
// interpolated from the nodes of a lattice, until the soft light has been traced for each pixel. The sum is
// multiplied by the albedo and the exposure, and encoded as sRGB. The other colourings show one of these terms.
//
// Software OpenGL runs both sides of every branch, so choices are made by the preprocessor.
in vec3 position;
uniform mat4 MCDCMatrix;
//VTK::CustomUniforms::Dec
//VTK::TMap::Dec
//VTK::Output::Dec

#include "tables.glsl"
#include "colour.glsl"
#include "albedo.glsl"
#include "light.glsl"
#include "shadow_map.glsl"

vec2 inside(vec2 st) {
    st = max(st, 0.0);
    return st / max(st.x + st.y, 1.0);
}

// The place of the k-th of `count` samples in the pixel, for antialiasing. The count is 1 or 5.
vec2 sample_at(int k, int count, vec2 raw, vec2 right, vec2 down) {
    vec2 offset = (vec2(k, (3 * k + 1) % 5) - 2.0) / 5.0 * float(count > 1);
    return inside(raw + offset.x * right + offset.y * down);
}

vec3 mapped(float value) {
    return row(colour_map, int(clamp(value / largest, 0.0, 1.0) * 255.0 + 0.5)).rgb;
}

void main() {
#ifdef DEFERRED
    ivec2 pixel = ivec2(clamp(gl_FragCoord.xy - box.xy, vec2(0.0), box.zw - 0.5));
    vec4 seen = row(points, pixel.y * int(box.z) + pixel.x);
    if (seen.w < 0.0) discard;
    int face = int(seen.w);
    vec4 point = vec4(seen.xyz, 1.0);
    vec4 facet = row(faces, 4 * face);
    vec4 projected = MCDCMatrix * point;
    bool front = dot(facet.xyz, eye - point.xyz) >= 0.0;
    gl_FragDepth = 0.5 + 0.5 * projected.z / projected.w;
#else
    int face = gl_PrimitiveID;
    vec4 point = vec4(position, 1.0);
    vec4 facet = row(faces, 4 * face);
    bool front = gl_FrontFacing;
#endif
    vec3 normal = facet.xyz;
    int flags = int(facet.w);
    vec2 raw = vec2(dot(row(faces, 4 * face + 1), point), dot(row(faces, 4 * face + 2), point));
    vec2 st = inside(raw);
    vec2 right = dFdx(raw);
    vec2 down = dFdy(raw);
    float facing = abs(dot(normal, toward_eye));
    float pixel_side = dot(pixel_sides, point);
#ifdef CLIPPED
    if (dot(clip, point) > 0.0) discard;
#endif
#ifdef DOUBLED
    if (!front && (flags & 2) != 0) discard;
#endif

    // The share of the pixel that u lights, and that a shadow swept between u and u′.
    float cosine = max(dot(normal, light), 0.0);
    float other_cosine = max(dot(normal, other_light), 0.0);
    float root = entry(roots, face);
    float lit = 0.0, swept = 0.0, change = 0.0;
#ifdef DIFFERENCE
    float other_root = entry(other_roots, face);
#endif
#ifdef MAPPED
    // The shares that the map lights, and that it makes falsely dark and falsely lit.
    vec3 by_map = vec3(0.0);
    mat2x3 sides = face_sides(row(faces, 4 * face + 1).xyz, row(faces, 4 * face + 2).xyz, normal);
#endif
    for (int k = 0; k < samples; k++) {
        vec2 at = sample_at(k, samples, raw, right, down);
        float here = state(tree, root, at);
        lit += float(here == LIT) / float(samples);
#ifdef MAPPED
        float passed = map_shines * map_light(map_coordinates(point.xyz + sides * (at - raw), normal));
        by_map += vec3(passed, float(here == LIT) * (1.0 - passed), float(here == CAST) * passed) / float(samples);
#endif
#ifdef DIFFERENCE
        float there = state(other_tree, other_root, at);
        swept += float(here + there == LIT + CAST) / float(samples);
        change += abs(float(here == LIT) * cosine - float(there == LIT) * other_cosine) / float(samples);
#endif
    }

    Stencil nodes = stencil_at(row(faces, 4 * face + 3).xy, st);
    vec3 albedo = albedo_at(face, st, pixel_side * inversesqrt(max(facing, 0.1)));
    float grey_albedo = luminance(albedo);

#ifdef SHADOW_MAP
    lit = by_map.x;
#endif
#if defined(SHADING) || defined(SHADOW_MAP)
    vec3 direct = lit * cosine * light_colour;
#ifdef HARD_LIGHTS
    for (int k = 0; k < hard_samples; k++) {
        vec2 at = sample_at(k, hard_samples, raw, right, down);
        direct += hard_light(face, normal, at, hard_count) / float(hard_samples);
    }
#endif
#if defined(REFINED)
    direct += refined_light(point, normal, pixel_side);
#elif defined(SOFT_LIGHT)
    direct += colour_field(soft, nodes);
#endif
    float sky = field(visibility, nodes);
    vec3 arriving = direct + ambient * max(sky, least_sky) / 4.0;
#ifdef BOUNCES
    arriving += colour_field(node_values, nodes);
#endif
#ifdef GREY
    albedo = vec3(grey_albedo);
    arriving = vec3(luminance(arriving));
#endif
    // A faint light from the eye, which is no part of the model, keeps shapes readable in a lamp's shadow.
    float unlit = clamp(1.0 - gain * max(direct.r, max(direct.g, direct.b)), 0.0, 1.0);
    float blocked = root < CAST ? 0.0 : 1.0 - lit;
    vec3 fill = mix(fill_colour, cast_fill_colour, blocked);
    fill *= (0.25 + 0.75 * facing) * (0.3 + 0.7 * sky) * unlit;
    vec3 colour = srgb(albedo * (gain * tint * arriving + fill));
#ifdef CLAY
    // Without paint and lit from the eye, so that the shape shows everywhere. The shadows only tint it.
    colour = mix(mix(clay_attached_colour, clay_cast_colour, blocked), clay_lit_colour, lit);
    colour *= 0.4 + 0.6 * facing;
#endif
#elif defined(STATES)
    vec3 colour = root < CAST ? attached_colour : mix(cast_colour, lit_colour, lit);
#ifdef ENCLOSED
    colour = state(other_tree, entry(other_roots, face), st) == LIT ? colour : enclosed_colour;
#endif
    colour *= 0.72 + 0.28 * facing;
#elif defined(SHADOW_MAP_ERRORS)
    // The truth in greys. The square root lets an error show that is thinner than a pixel, or one tap of many.
    vec3 colour = mix(vec3(0.2, 0.22, 0.26) * (0.7 + 0.5 * facing), vec3(0.66 + 0.28 * cosine), lit);
    vec3 wrong = mix(false_shadow_colour, false_light_colour, by_map.z / max(by_map.y + by_map.z, 1e-9));
    colour = mix(colour, wrong * (0.8 + 0.2 * facing), sqrt(by_map.y + by_map.z));
#elif defined(VISIBILITY)
    vec3 colour = mapped(field(visibility, nodes));
#elif defined(ALBEDO)
    vec3 colour = mapped(grey_albedo);
#elif defined(HOURS)
    // This table starts with each face's first node and its steps.
    vec2 lattice = vec2(entry(node_values, 2 * face), entry(node_values, 2 * face + 1));
    vec3 colour = mapped(field(node_values, stencil_at(lattice, st)));
#elif defined(BOUNCED)
    vec3 colour = mapped(grey_albedo * field(node_values, nodes));
#else
    vec3 colour = mix(mapped(grey_albedo * change), swept_colour, swept);
#endif

#ifdef MAPPED
    colour = with_texels(colour, map_coordinates(point.xyz, normal).xy);
#endif
#ifdef FAULTS
    colour = mix(colour, flipped_colour, 0.55 * float(flags & 1));
#endif
    colour = front ? colour : back_colour * (0.45 + 0.55 * facing);
#ifdef WIREFRAME
    vec3 weights = vec3(1.0 - raw.x - raw.y, raw);
    vec3 pixels = weights / max(vec3(length(vec2(right.x + right.y, down.x + down.y)),
        length(vec2(right.x, down.x)), length(vec2(right.y, down.y))), 1e-9);
    float wire = 1.0 - smoothstep(0.0, wire_width, min(min(pixels.x, pixels.y), pixels.z));
    colour = mix(colour, dot(colour, vec3(1.0)) > 1.1 ? 0.3 * colour : colour + 0.35, 0.8 * wire);
#endif
    gl_FragData[0] = vec4(colour, 1.0);
}
