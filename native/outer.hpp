// The medium in one step: what it dissipates, and the net force and torque that horizontality sets to zero.
#pragma once

#include "kernels/kernels.hpp"
#include "step_model.hpp"

namespace undula {

constexpr int balances = 3;  // two components of force, and the torque

Drag outer_drag(const Step& step);

// The derivatives of a step's force and torque, indexed like a `StepModel`'s gradient.
class BalanceJacobian {
public:
    BalanceJacobian(const Body& body, int later_side);

    const double* row(int r) const { return rows.data() + r * width; }

    // Finds the rows, and adds the outer dissipation and multipliers·(force, torque) to a model that has just begun.
    // This sets the model's edges, so it comes before every other term.
    void add_outer(const Step& step, Weights weights, const double* multipliers, StepModel& model);

private:
    void follow_pivot(const Step& step, Vec force, double twist, StepModel& model);

    const int width;
    Numbers rows;
    std::vector<EdgeSlope> slopes;
};

}  // namespace undula
