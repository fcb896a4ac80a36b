#include "style.hpp"

namespace undula {
namespace {

struct Upright : CostOf<SpatialBody> {
    static constexpr double overturning = 0.02;
    static constexpr Vec3 side = {{0, 1, 0}}, normal = {{0, 0, 1}};

    explicit Upright(Numbers each_edge) : stiffness(std::move(each_edge)) {}

    Numbers stiffness;

    // The scene's up, in the edge's own frame.
    static Vec3 up(const Step<SpatialBody>& step, int e) { return transposed(step.edge(1, e).axes)[2]; }

    bool fits(const Body& body, int) const override { return int(stiffness.size()) == body.edges; }

    void measure(const Step<SpatialBody>& step, Toll& toll) const override {
        for (int e = 0; e < step.body.edges; ++e) {
            const Vec3 z = up(step, e);
            toll.cost += stiffness[e] * (z[1] * z[1] + overturning * (1 - z[2]));
        }
    }

    void add(const Step<SpatialBody>& step, Weights weights, StepModel<SpatialBody>& model) const override {
        for (int e = 0; e < step.body.edges; ++e) {
            const Vec3 z = up(step, e), rolling = cross(side, z);
            const Vec3 pull = weights.energy * stiffness[e] * (2 * z[1] * side - overturning * normal);
            const Mat3 square = outer(2 * (weights.energy + weights.metric) * stiffness[e] * rolling, rolling);
            model.edges[e].slope.shape[1] += extended(cross(pull, z), 0);
            model.edges[e].curvature.shape[1][1] += extended(square + curvature_of_turning(pull, z), {}, 0);
        }
    }
};

}  // namespace

std::shared_ptr<Cost> upright(Numbers weights) { return std::make_shared<Upright>(std::move(weights)); }

}  // namespace undula
