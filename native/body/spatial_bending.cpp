// The dissipation of bending and twisting. The law itself is in kernels/joints.cpp.
#include "body/spatial.hpp"

namespace undula {
namespace {

BendStep for_kernels(const Step<SpatialBody>& step) {
    const SpatialBody& body = step.body;
    return {.edges = body.edges,
            .sides = {step.poses[0]->edges.data(), step.poses[1]->edges.data()},
            .parents = body.tree.parents.data() + 1,
            .into_rests = body.into_rests.data(),
            .weights = {body.twist.data(), body.vertical_bend.data(), body.bend.data()},
            .shares = {DualLength::share(body, 0), DualLength::share(body, 1)},
            .stretch = body.is_elastic() ? body.stretch.data() : nullptr};
}

}  // namespace

double SpatialBody::bend_dissipation(const Step<SpatialBody>& step) { return kernels().bend(for_kernels(step)); }

void SpatialBody::add_bend(const Step<SpatialBody>& step, Weights weights, StepDerivatives<SpatialBody>& sums) {
    kernels().differentiate_bend(for_kernels(step), weights, sums.by_joints.data(),
                                 {sums.gradient, sums.hessian.data, sums.hessian.stride, sums.gap});
    std::fill(sums.by_joints.begin(), sums.by_joints.end(), Vec3{});
}

}  // namespace undula
