// A body that lies on a floor. Each edge is resisted in proportion to the load that it carries, by drag or dry
// friction.
//
// With u as a point's move, T and n as the edge's tangent and normal, and μ as `forward` or `backward`, the force is
//
//     load · (sideways (u·n) n + μ (u·T) T)
//
// for drag, and that over |u| for dry friction. There, a step is charged its work squared, and its wrench is multiplied
// by the body's speed. Both then grow with the move as they do in drag, which the solvers rely on.
#pragma once

#include "media/drag.hpp"

namespace undula {

// An edge's load is max(0, offset − amplitude · its swing), scaled to a mean of 1. The swing is its angle from the
// body's mean one, as a share of the amplitude of a sine with the same spread.
struct Load {
    double amplitude = 0, offset = 1;
};

struct Contact {
    Numbers forward, backward, sideways;  // of each edge, for a unit of length
    bool is_dry;
    Load load;
    Fidelity fidelity;
    double creep;  // of the body's speed: slower than this, dry friction fades as drag does
};

std::shared_ptr<Medium> planar_contact(Contact contact);

}  // namespace undula
