// The medium in one step: what it dissipates, and the net force and torque that horizontality sets to zero.
#include "body.hpp"

namespace undula {
namespace {

// The tangents that a sketch's drag is taken at, or null for the edges' own.
const Vec* spread_tangents(const Step<PlanarBody>& step) {
    const Body& body = step.body;
    if (body.fidelity.spread == 1) return nullptr;
    std::vector<Vec>& storage = step.scratch;
    storage.resize(2 * body.edges);
    for (int first = 0; first < 2 * body.edges; first += batch) {
        const int count = std::min(batch, 2 * body.edges - first);
        double angles[batch], cosines[batch], sines[batch];
        for (int i = 0; i < count; i += 2) {
            const double before = step.stored[(first + i) / 2], after = step.stored[(first + i) / 2 + body.size];
            const double inward = (1 - body.fidelity.spread) / 2 * (after - before);
            angles[i] = before + inward;
            angles[i + 1] = after - inward;
        }
        kernels().turn(angles, count, cosines, sines);
        for (int i = 0; i < count; ++i) storage[first + i] = {cosines[i], sines[i]};
    }
    return storage.data();
}

DragStep for_kernels(const Step<PlanarBody>& step) {
    const Body& body = step.body;
    return {.edges = body.edges,
            .sides = {step.poses[0]->edges.data(), step.poses[1]->edges.data()},
            .tangents = spread_tangents(step),
            .drag = body.drag.data(),
            .anisotropy = body.anisotropy.data(),
            .shift = step.poses[1]->centre - step.poses[0]->centre,
            .spin = body.spin_share(),
            .spread = body.fidelity.spread};
}

}  // namespace

Measures PlanarBody::measure_outer(const Step<PlanarBody>& step) {
    const Drag found = kernels().drag(for_kernels(step));
    double sweep = 0;
    for (int e = 0; e < step.body.edges; ++e)
        sweep = std::max(sweep, std::abs(step.edge(1, e).angle - step.edge(0, e).angle));
    return {0, found.dissipation, found.gross, sweep, {found.force.x, found.force.y, found.torque}};
}

Vec PlanarBody::add_outer(const Step<PlanarBody>& step, Weights weights, const double* multipliers, EdgeModel* models,
                          EdgeSlope* slopes) {
    return kernels().differentiate_drag(for_kernels(step), weights, multipliers, models, slopes);
}

}  // namespace undula
