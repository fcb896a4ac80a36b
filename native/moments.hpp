// Σᵢ wᵢ (⟨aᵢ, xᵢ − yᵢ⟩ + bᵢ) over a pose's points x, for each row of directions a and offsets b.
// y are the targets. A point's weight w is half the length of its edges.
// In space, a row also has Σₑ ⟨cₑ, nₑ⟩ over the edges' normals n.
#pragma once

#include "body.hpp"

namespace undula {

// Each function takes a stored pose first, and its output last.
class PoseKernel {
public:
    virtual ~PoseKernel() = default;
    virtual void residual(const double* stored, double* out) const = 0;
    virtual void jacobian(const double* stored, double* out) const = 0;
    virtual void hessian(const double* stored, const double* multipliers, double* out) const = 0;

    int rows = 0, size = 0, stored_size = 0;
};

struct MomentRows {
    Numbers directions;  // (rows, points, dimensions)
    Numbers targets;     // (points, dimensions)
    Numbers offsets;     // (rows, points)
    Numbers on_normals;  // (rows, edges, dimensions)
};

template <class B>
std::shared_ptr<PoseKernel> moments(const B& body, MomentRows rows);

}  // namespace undula
