// Costs on the rotation vectors of a body in space. Those of a pose are charged to the step that ends in it.
#pragma once

#include "body/spatial.hpp"
#include "costs/cost.hpp"

namespace undula {

// What a joint's rotation vector κ must keep to. An infinite bound is none.
struct JointRange {
    double cone;       // the most |κ|
    Vec3 least, most;  // about each axis
};

// Each excess is a share: of the cone, or of half the width between an axis's bounds, or of a radian if it has but one.
// An axis whose bounds are equal is held by other means, and costs nothing.
std::shared_ptr<Cost> joint_limit(Penalty penalty, std::vector<JointRange> ranges);
// weights[step] · rᵀ·matrix·r, where r is the joints' vectors less the `reference` (steps + 1, joints, 3), or the
// change of that in the step. The work is in proportion to the matrix's 3 × 3 blocks that are not zero.
std::shared_ptr<Cost> joint_form(Numbers weights, const Numbers& matrix, Numbers reference, bool of_change);
// Σ weights[axis] · (the first edge's turn in the step, about that axis of its own)²
std::shared_ptr<Cost> steadiness(Vec3 weights);

}  // namespace undula
