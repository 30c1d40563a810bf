//VTK::System::Dec
//DEFINES
// Colours each pixel from tables that are indexed by face. Shadows come from the exact cells of
// mesh/partition.py, so their edges are sharp however large a triangle is.
// The tables other_roots and other_tree hold u′, a mixture's lights, or the cells that no light reaches.
// Software OpenGL runs both sides of every branch, so choices are made by the preprocessor.
in vec3 position;
uniform mat4 MCDCMatrix;
//VTK::CustomUniforms::Dec
//VTK::TMap::Dec
//VTK::Output::Dec

const float LIT = -1.0, CAST = -2.0;
// A faint light from the eye, which is no part of the model, keeps shapes readable in shadow.
const vec3 FILL = vec3(0.028, 0.038, 0.066), WARM = vec3(1.0, 0.965, 0.9);

vec4 row(sampler2D table, int index) {
    return texelFetch(table, ivec2(index & 4095, index >> 12), 0);
}

// A table of single numbers has four to a row, because VTK would turn narrower rows into colours.
float entry(sampler2D table, int index) {
    return row(table, index >> 2)[index & 3];
}

// Down a face's tree of lines to the state of the cell that holds st.
float state(sampler2D tree, float node, vec2 st) {
    while (node >= 0.0) {
        vec4 line = row(tree, 2 * int(node)), children = row(tree, 2 * int(node) + 1);
        node = dot(line.xy, st) + line.z >= 0.0 ? children.y : children.x;
    }
    return node;
}

// As Lattice.interpolate does. `nodes` holds the face's first node and its steps.
float field(sampler2D values, vec2 nodes, vec2 st) {
    vec2 at = st * nodes.y * 0.9999, within = fract(at);
    int k = int(nodes.y), i = int(at.x), j = int(at.y);
    int here = int(nodes.x) + j * (k + 1) - (j * (j - 1) >> 1) + i;
    int along = here + min(k, 1), above = here + min(k, 1) * (k + 1 - j);
    bool upper = within.x + within.y > 1.0;
    float corner = entry(values, upper ? above + 1 : here);
    within = upper ? 1.0 - within.yx : within;
    return corner + within.x * (entry(values, along) - corner) + within.y * (entry(values, above) - corner);
}

vec2 inside(vec2 st) {
    st = max(st, 0.0);
    return st / max(st.x + st.y, 1.0);
}

vec3 srgb(vec3 linear) {
    linear = clamp(linear, 0.0, 1.0);
    return mix(12.92 * linear, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
}

vec3 mapped(float value) {
    return row(colour_map, int(clamp(value / largest, 0.0, 1.0) * 255.0 + 0.5)).rgb;
}

#ifdef MIXTURE
// The tree starts with each light and its weight, and the roots come light by light for each face.
float mixed_light(int face, vec3 normal, vec2 st) {
    float sum = 0.0;
    for (int k = 0; k < mixed; k++) {
        vec4 one = row(other_tree, 2 * k);
        float here = state(other_tree, entry(other_roots, face * mixed + k), st);
        sum += float(here == LIT) * one.w * max(dot(normal, one.xyz), 0.0);
    }
    return sum;
}
#endif

void main() {
#ifdef STILL
    ivec2 pixel = ivec2(clamp(gl_FragCoord.xy - box.xy, vec2(0.0), box.zw - 0.5));
    vec4 seen = row(points, pixel.y * int(box.z) + pixel.x), point = vec4(seen.xyz, 1.0);
    if (seen.w < 0.0) discard;
    int face = int(seen.w);
    vec4 facet = row(facets, face), projected = MCDCMatrix * point;
    bool front = dot(facet.xyz, eye - point.xyz) >= 0.0;
    gl_FragDepth = 0.5 + 0.5 * projected.z / projected.w;
#else
    int face = gl_PrimitiveID;
    vec4 facet = row(facets, face), point = vec4(position, 1.0);
    bool front = gl_FrontFacing;
#endif
    vec3 normal = facet.xyz;
    int flags = int(facet.w);
    vec2 raw = vec2(dot(row(s_rows, face), point), dot(row(t_rows, face), point)), st = inside(raw);
    vec2 right = dFdx(raw), down = dFdy(raw);
    float facing = abs(dot(normal, toward_eye));
#ifdef CLIPPED
    if (dot(clip, point) > 0.0) discard;
#endif
#ifdef DOUBLED
    if (!front && (flags & 2) != 0) discard;
#endif

    // The share of the pixel that u lights, that u′ lights, and that a shadow swept between them.
    float cosine = max(dot(normal, light), 0.0), other_cosine = max(dot(normal, other_light), 0.0);
    float root = entry(roots, face), lit = 0.0, swept = 0.0, change = 0.0;
#ifdef DIFFERENCE
    float other_root = entry(other_roots, face);
#endif
    for (int k = 0; k < samples; k++) {
        vec2 offset = (vec2(k, (3 * k + 1) % 5) - 2.0) / 5.0 * float(samples > 1);
        vec2 at = inside(raw + offset.x * right + offset.y * down);
        float here = state(tree, root, at);
        lit += float(here == LIT) / float(samples);
#ifdef DIFFERENCE
        float there = state(other_tree, other_root, at);
        swept += float(here + there == LIT + CAST) / float(samples);
        change += abs(float(here == LIT) * cosine - float(there == LIT) * other_cosine) / float(samples);
#endif
    }

#ifdef MIXTURE
    lit = 1.0;
    cosine = mixed_light(face, normal, st);
#endif

    vec4 nodes = row(lattices, face);
#ifdef PAINTED
    float albedo = field(albedos, nodes.zw, st);
#else
    float albedo = one_albedo;
#endif
#ifdef BOUNCES
    float arriving = field(bounced, nodes.xy, st);
#else
    float arriving = 0.0;
#endif

#if defined(SHADING)
    float sky = field(visibility, nodes.xy, st);
    vec3 fill = FILL * (0.25 + 0.75 * facing) * (0.3 + 0.7 * sky) * max(1.0 - lit * cosine, 0.0);
    vec3 colour = srgb(albedo * (WARM * (lit * cosine + arriving + ambient * sky / 4.0) + fill));
#elif defined(STATES)
    vec3 colour = root < CAST ? attached_colour : mix(cast_colour, lit_colour, lit);
#ifdef ENCLOSED
    colour = state(other_tree, entry(other_roots, face), st) == LIT ? colour : enclosed_colour;
#endif
    colour *= 0.72 + 0.28 * facing;
#elif defined(VISIBILITY)
    vec3 colour = mapped(field(visibility, nodes.xy, st));
#elif defined(ALBEDO)
    vec3 colour = mapped(albedo);
#elif defined(HOURS)
    // This table starts with each face's first node and its steps.
    vec3 colour = mapped(field(hours, vec2(entry(hours, 2 * face), entry(hours, 2 * face + 1)), st));
#elif defined(BOUNCED)
    vec3 colour = mapped(albedo * arriving);
#else
    vec3 colour = mix(mapped(albedo * change), swept_colour, swept);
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
