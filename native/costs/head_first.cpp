#include "costs/limits.hpp"

namespace undula {
namespace {

// g = Σ share·⟨t̄, v⟩, with the edge vectors t, which point to the tail, and the midpoints' moves v.
template <class B>
struct HeadFirst : CostOf<B> {
    using Vec = typename B::Vec;

    HeadFirst(Penalty given, Numbers each_edge) : penalty(given), shares(std::move(each_edge)) {}

    Penalty penalty;
    Numbers shares;

    bool fits(const Body& body, int) const override { return shares.empty() || int(shares.size()) == body.edges; }
    double share(int e) const { return shares.empty() ? 1 : shares[e]; }

    static Vec mean_vector(const Step<B>& step, int e) {
        return 0.5 * (step.edge(0, e).vector() + step.edge(1, e).vector());
    }
    static Vec move(const Step<B>& step, int e) { return step.arm(1, e) - step.arm(0, e); }
    double backward_travel(const Step<B>& step) const {
        double sum = 0;
        for (int e = 0; e < step.body.edges; ++e) sum += share(e) * dot(mean_vector(step, e), move(step, e));
        return sum;
    }

    void measure(const Step<B>& step, CostTotal& total) const override {
        penalty.accumulate(backward_travel(step), total);
    }

    void add(const Step<B>& step, Weights weights, StepDerivatives<B>& out) const override {
        const double g = backward_travel(step), derivative = weights.energy * penalty.derivative(g);
        if (!penalty.acts(g) || derivative == 0) return;
        auto& by_edges = out.spare;
        for (int e = 0; e < step.body.edges; ++e)
            for (int a = 0; a < 2; ++a) {
                const auto tau = share(e) * step.edge(a, e).vector_jacobian();
                auto& edge = out.edges[e];
                edge.gradient.place[a] +=
                    derivative * (by_edges[e].place[a] = side_sign[a] * share(e) * mean_vector(step, e));
                edge.gradient.shape[a] += derivative * (by_edges[e].shape[a] = 0.5 * (transposed(tau) * move(step, e)));
                edge.hessian.shape[a][a] += step.edge(a, e).vector_hessian(0.5 * derivative * share(e) * move(step, e));
                for (int b = 0; b < 2; ++b) edge.hessian.mixed[b][a] += 0.5 * derivative * side_sign[b] * tau;
            }
        const int count = out.index(1, step.body.size);
        double* gradient = step.zeros(count);
        add_gradient(step, by_edges.data(), gradient, out.gap);
        out.add_square(weights.energy * penalty.second_derivative(g), gradient, 0, count);
    }
};

}  // namespace

template <class B>
std::shared_ptr<Cost> head_first(Penalty penalty, Numbers shares) {
    return std::make_shared<HeadFirst<B>>(penalty, std::move(shares));
}

template std::shared_ptr<Cost> head_first<PlanarBody>(Penalty, Numbers);
template std::shared_ptr<Cost> head_first<SpatialBody>(Penalty, Numbers);

}  // namespace undula
