// Σᵢ wᵢ (⟨aᵢ, xᵢ − yᵢ⟩ + bᵢ) over a pose's points x, for each row of directions a and offsets b.
// y are the targets. A point's weight w is half the length of its edges.
#pragma once

#include "body.hpp"

namespace undula {

struct Moments {
    Body body;
    int rows;
    std::vector<Vec> directions, targets;  // (rows, points) and (points)
    Numbers offsets;                       // (rows, points)

    void residual(const double* coordinates, double* out) const;
    void jacobian(const double* coordinates, double* out) const;
    void hessian(const double* coordinates, const double* multipliers, double* out) const;
};

}  // namespace undula
