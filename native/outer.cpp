#include "outer.hpp"

#include <algorithm>

namespace undula {
namespace {

DragStep for_kernels(const Step& step) {
    const Body& body = step.body;
    return {.edges = body.edges,
            .sides = {step.poses[0]->edges.data(), step.poses[1]->edges.data()},
            .tangents = step.drag_tangents,
            .drag = body.drag.data(),
            .anisotropy = body.anisotropy.data(),
            .shift = step.poses[1]->centre - step.poses[0]->centre,
            .spin = body.scheme == Scheme::segment ? body.fidelity.spin / 12 : 0,
            .spread = body.fidelity.spread};
}

}  // namespace

Drag outer_drag(const Step& step) { return kernels().drag(for_kernels(step)); }

BalanceJacobian::BalanceJacobian(const Body& body, int later_side)
    : width(later_side + body.size), rows(balances * width), slopes(balances * padded(body.edges)) {}

void BalanceJacobian::add_outer(const Step& step, Weights weights, const double* multipliers, StepModel& model) {
    const Vec force =
        kernels().differentiate_drag(for_kernels(step), weights, multipliers, model.edges.data(), slopes.data());
    std::fill(rows.begin(), rows.end(), 0.0);
    for (int r = 0; r < balances; ++r) {
        const EdgeSlope* own = &slopes[r * padded(step.body.edges)];
        model.add_gradient(step, [&](int e) -> const EdgeSlope& { return own[e]; }, rows.data() + r * width);
    }
    follow_pivot(step, force, multipliers[2], model);
}

// So far the pivot stood still. It moves with the centres, which changes the torque by −(its shift) × force.
void BalanceJacobian::follow_pivot(const Step& step, Vec force, double twist, StepModel& model) {
    for (int a = 0; a < 2; ++a)
        for (int axis = 0; axis < 2; ++axis) {
            const int centre = model.index(a, step.body.centre() + axis);
            const double lever = axis ? 0.5 : -0.5, *across = row(1 - axis);
            rows[2 * width + centre] += lever * force[1 - axis];
            model.gradient[centre] += twist * lever * force[1 - axis];
            for (int i = 0; i < centre; ++i) model.hessian.lower(centre, i) += twist * lever * across[i];
            for (int i = centre; i < width; ++i) model.hessian.lower(i, centre) += twist * lever * across[i];
            model.hessian(centre, centre) += twist * lever * across[centre];
        }
}

}  // namespace undula
