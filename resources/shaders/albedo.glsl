// The albedo, as Albedo.colour_at gives it: the corners' colours, interpolated, times the face's texture.
// The texture is sampled here, at the mipmap level whose texels are about as large as the pixel.
// The tables are those of gui/viewport/albedo_tables.py.

#ifdef TEXTURED
const int REPEAT = 0, MIRROR = 1, BILINEAR = 16;

vec2 wrapped(vec2 place, vec2 size, ivec2 wraps) {
    vec2 repeated = mod(place + 0.5, size);
    vec2 mirrored = size - abs(mod(place + 0.5, 2.0 * size) - size);
    vec2 inside = mix(place, mirrored, equal(wraps, ivec2(MIRROR)));
    return clamp(floor(mix(inside, repeated, equal(wraps, ivec2(REPEAT)))), vec2(0.0), size - 1.0);
}

// The table of texels is an sRGB texture, so they arrive linear.
vec3 texel(vec4 level, float x, float y) {
    return row(texels, 16 * int(level.x) + int(y) * int(level.y) + int(x)).rgb;
}

vec3 texture_colour(int face, float first_level, vec2 st, float footprint) {
    vec4 sides = row(mappings, 2 * face);
    vec4 mapping = row(mappings, 2 * face + 1);
    vec2 uv = mapping.xy + st.x * sides.xy + st.y * sides.zw;
    float detail = log2(max(mapping.z * footprint, 1e-9));
    vec4 level = row(levels, int(max(first_level, 0.0) + clamp(floor(detail + 0.25), 0.0, mapping.w)));
    int sampling = int(level.w);
    ivec2 wraps = ivec2(sampling, sampling >> 2) & 3;

    // A texel's value belongs to its centre. Texels that are as small as pixels are always blended.
    vec2 at = vec2(uv.x, 1.0 - uv.y) * level.yz - 0.5;
    vec2 share = (sampling & BILINEAR) != 0 || detail > -1.0 ? fract(at) : step(0.5, fract(at));
    vec2 low = wrapped(floor(at), level.yz, wraps);
    vec2 high = wrapped(floor(at) + 1.0, level.yz, wraps);
    vec3 upper = mix(texel(level, low.x, low.y), texel(level, high.x, low.y), share.x);
    vec3 lower = mix(texel(level, low.x, high.y), texel(level, high.x, high.y), share.x);
    return mix(upper, lower, share.y);
}
#endif

vec3 unpacked(float bits) {
    vec3 root = vec3(ivec3(bits) >> ivec3(0, 8, 16) & 255) / 255.0;
    return root * root;
}

// `footprint` is the side of the pixel on the surface.
vec3 albedo_at(int face, vec2 st, float footprint) {
#ifdef PAINTED
    vec4 paint = row(paints, face);
    vec3 albedo = mat3(unpacked(paint.x), unpacked(paint.y), unpacked(paint.z)) * vec3(1.0 - st.x - st.y, st);
#ifdef TEXTURED
    vec3 textured = min(albedo * texture_colour(face, paint.w, st, footprint), 0.99);
    albedo = paint.w < 0.0 ? albedo : textured + max(0.01 - luminance(textured), 0.0);
#endif
    return albedo;
#else
    return vec3(one_albedo);
#endif
}
