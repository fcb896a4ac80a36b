// Resistive force theory: each edge feels a drag that is linear in its own velocity, and least along its tangent.
#pragma once

#include <numeric>

#include "media/medium.hpp"

namespace undula {

// Most of a scheme's error is drag that the true motion does not have: that of edges which turn as they slide. A sketch
// with few edges and steps keeps only so much of it as the body that it stands for would have. 1 is the model itself.
struct Fidelity {
    double spin = 1;    // scales the drag of an edge's turning about its midpoint
    double spread = 1;  // scales the angle between the two tangents, or frames, that a step's drag is taken at
};

// The drag's coefficients, with one value for each edge.
struct Drag {
    Numbers normal;      // sideways, for a unit of length
    Numbers anisotropy;  // the tangential drag over the normal one
    Fidelity fidelity;

    bool fits(const Body& body) const { return int(normal.size()) == body.edges && anisotropy.size() == normal.size(); }
    double total(const Body& body) const {
        return std::inner_product(normal.begin(), normal.end(), body.rest.begin(), 0.0);
    }
    // The weight of the drag on the change of an edge's vector, beside that on its midpoint's move.
    double spin_share(const Body& body) const { return body.scheme == Scheme::segment ? fidelity.spin / 12 : 0; }
};

std::shared_ptr<Medium> planar_drag(Drag drag);
// `vertical` and `roll` are each edge's further drags, as shares of its sideways one.
std::shared_ptr<Medium> spatial_drag(Drag drag, Numbers vertical, Numbers roll);

}  // namespace undula
