#include "costs.hpp"

namespace undula {
namespace {

// g = Σ ⟨t̄, v⟩, with the edge vectors t, which point to the tail, and the midpoints' moves v.
struct HeadFirst : Cost {
    explicit HeadFirst(Hinge given) : hinge(given) {}

    Hinge hinge;

    static Vec mean_vector(const Step& step, int e) {
        return 0.5 * (step.edge(0, e).vector() + step.edge(1, e).vector());
    }
    static Vec move(const Step& step, int e) { return step.arm(1, e) - step.arm(0, e); }
    static double backing(const Step& step) {
        double sum = 0;
        for (int e = 0; e < step.body.edges; ++e) sum += dot(mean_vector(step, e), move(step, e));
        return sum;
    }

    bool suits(const Body&, int) const override { return true; }
    void measure(const Step& step, Toll& toll) const override { hinge.charge(backing(step), toll); }

    void add(const Step& step, Weights weights, StepModel& model) const override {
        const double g = backing(step), slope = weights.energy * hinge.slope(g);
        if (!hinge.acts(g) || slope == 0) return;
        std::vector<EdgeSlope> slopes(step.body.edges);
        for (int e = 0; e < step.body.edges; ++e)
            for (int a = 0; a < 2; ++a) {
                const Mat tau = step.edge(a, e).vector_jacobian();
                EdgeModel& edge = model.edges[e];
                edge.slope.place[a] += slope * (slopes[e].place[a] = side_sign[a] * mean_vector(step, e));
                edge.slope.shape[a] += slope * (slopes[e].shape[a] = 0.5 * (transposed(tau) * move(step, e)));
                edge.curvature.shape[a][a] +=
                    curvature_of_vector(step.edge(a, e).vector(), 0.5 * slope * move(step, e));
                for (int b = 0; b < 2; ++b) edge.curvature.mixed[b][a] += 0.5 * slope * side_sign[b] * tau;
            }
        Numbers gradient(model.index(1, step.body.size));
        model.add_gradient(step, [&](int e) -> const EdgeSlope& { return slopes[e]; }, gradient.data());
        model.add_square(weights.energy * hinge.curvature(g), gradient.data(), 0, int(gradient.size()));
    }
};

}  // namespace

std::shared_ptr<Cost> head_first(Hinge hinge) { return std::make_shared<HeadFirst>(hinge); }

}  // namespace undula
