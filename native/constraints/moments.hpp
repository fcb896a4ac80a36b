// Σᵢ wᵢ (⟨aᵢ, xᵢ − yᵢ⟩ + bᵢ) over a pose's points x, for each row of directions a and offsets b.
// y are the targets. A point's weight w is half the length of its edges.
// Point 0 is the root's head, and point e + 1 edge e's tail. Any other head takes the a, b and y of its parent's tail.
// In space, a row also has Σₑ ⟨cₑ, nₑ⟩ over the edges' normals n.
#pragma once

#include "body/body.hpp"
#include "constraints/constraint.hpp"

namespace undula {

struct MomentRows {
    Numbers directions;  // (rows, points, dimensions)
    Numbers targets;     // (points, dimensions)
    Numbers offsets;     // (rows, points)
    Numbers on_normals;  // (rows, edges, dimensions)
};

template <class B>
std::shared_ptr<PoseKernel> moments(const B& body, MomentRows rows);

}  // namespace undula
