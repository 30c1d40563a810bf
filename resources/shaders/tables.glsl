// Reading the tables of gui/viewport/tables.py. A table is a texture, 4096 texels wide, with a row in each texel.

const float LIT = -1.0, CAST = -2.0;

vec4 row(sampler2D table, int index) {
    return texelFetch(table, ivec2(index & 4095, index >> 12), 0);
}

// A table of single numbers has four to a row, because VTK would turn narrower rows into colours.
float entry(sampler2D table, int index) {
    return row(table, index >> 2)[index & 3];
}

// Down a face's BSP tree to the state of the cell that holds st.
float state(sampler2D tree, float node, vec2 st) {
    while (node >= 0.0) {
        vec4 line = row(tree, 2 * int(node));
        vec4 children = row(tree, 2 * int(node) + 1);
        node = dot(line.xy, st) + line.z >= 0.0 ? children.y : children.x;
    }
    return node;
}

// The three nodes of a face's lattice around a point, and their weights.
struct Stencil {
    ivec3 nodes;
    vec3 weights;
};

// As Lattice.interpolate does. `lattice` holds the face's first node and its steps.
Stencil stencil_at(vec2 lattice, vec2 st) {
    vec2 at = st * lattice.y * 0.9999;
    vec2 within = fract(at);
    int k = int(lattice.y), i = int(at.x), j = int(at.y);
    int here = int(lattice.x) + j * (k + 1) - (j * (j - 1) >> 1) + i;
    int along = here + min(k, 1);
    int above = here + min(k, 1) * (k + 1 - j);
    bool upper = within.x + within.y > 1.0;
    within = upper ? 1.0 - within.yx : within;
    return Stencil(ivec3(upper ? above + 1 : here, along, above), vec3(1.0 - within.x - within.y, within));
}

float field(sampler2D values, Stencil at) {
    return dot(vec3(entry(values, at.nodes.x), entry(values, at.nodes.y), entry(values, at.nodes.z)), at.weights);
}

vec3 colour_field(sampler2D values, Stencil at) {
    return mat3(row(values, at.nodes.x).rgb, row(values, at.nodes.y).rgb, row(values, at.nodes.z).rgb) * at.weights;
}
