// Drag on edges of any shape. The law itself is in kernels/tensor_drag.cpp.
#pragma once

#include "body/spatial.hpp"
#include "media/medium.hpp"

namespace undula {

struct TensorDrag : MediumOf<SpatialBody> {
    explicit TensorDrag(std::vector<Tensor> given) : tensors(std::move(given)) {}

    std::vector<Tensor> tensors;

    bool fits(const Body& body) const override { return int(tensors.size()) == body.edges; }
    double total_drag(const Body&) const override {
        double sum = 0;
        for (const Tensor& each : tensors)
            sum += std::max({each.sliding[0][0], each.sliding[1][1], each.sliding[2][2]});
        return sum;
    }

    MediumMeasures measure(const Step<SpatialBody>& step, double* wrench) const override {
        const SpatialDragTotals found = kernels().tensor_drag(for_kernels(step));
        std::copy_n(found.wrench, 6, wrench);
        return {found.dissipation, found.gross};
    }

    void linearise(const Step<SpatialBody>& step, StepJacobian<SpatialBody>& jacobian) const override {
        jacobian.of_wrench(step, kernels().differentiate_tensor_drag(for_kernels(step), {}, nullptr, nullptr,
                                                                     jacobian.by_edges.data()));
    }

    void add(const Step<SpatialBody>& step, Weights weights, const double* multipliers,
             StepDerivatives<SpatialBody>& out, StepJacobian<SpatialBody>& jacobian) const override {
        const Vec3 force = kernels().differentiate_tensor_drag(for_kernels(step), weights, multipliers,
                                                               out.edges.data(), jacobian.by_edges.data());
        jacobian.of_wrench(step, force);
        jacobian.follow_pivot(step.body, force, multipliers, out);
    }

    TensorStep for_kernels(const Step<SpatialBody>& step) const {
        return {.edges = step.body.edges,
                .sides = {step.poses[0]->edges.data(), step.poses[1]->edges.data()},
                .tensors = tensors.data(),
                .shift = step.poses[1]->centre - step.poses[0]->centre};
    }
};

// Each tensor is about its edge's midpoint, in its own axes, and does not change with stretch.
std::shared_ptr<Medium> tensor_drag(std::vector<Tensor> tensors);
// The tensors are inertias, and `spin` is the angular momentum over the whole time. See air.cpp.
std::shared_ptr<Medium> air(std::vector<Tensor> tensors, Vec3 spin);

}  // namespace undula
