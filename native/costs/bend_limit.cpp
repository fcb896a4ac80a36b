#include "costs.hpp"

namespace undula {
namespace {

struct BendLimit : Cost {
    BendLimit(Hinge given, double curvature) : hinge(given), most(curvature) {}

    Hinge hinge;
    double most;

    static double angle(const Step& step, int j) { return step.edge(1, j + 1).angle - step.edge(1, j).angle; }
    static double span(const Step& step, int j) { return step.edge(1, j).length + step.edge(1, j + 1).length; }
    double share(const Step& step, int j) const { return 2 * std::abs(angle(step, j)) / (most * span(step, j)); }

    bool suits(const Body&, int) const override { return true; }

    void measure(const Step& step, Toll& toll) const override {
        for (int j = 0; j + 1 < step.body.edges; ++j) hinge.charge(share(step, j) - 1, toll);
    }

    void add(const Step& step, Weights weights, StepModel& model) const override {
        for (int j = 0; j + 1 < step.body.edges; ++j)
            if (const double f = share(step, j); hinge.acts(f - 1) && f > 0) add_joint(step, j, f, weights, model);
    }

    // Variables 0 and 1 are the two edges' angles, and 2 and 3 their log lengths. `logs` is the gradient of log f.
    void add_joint(const Step& step, int j, double f, Weights weights, StepModel& model) const {
        const double slope = weights.energy * hinge.slope(f - 1) * f;
        const double curvature = weights.energy * hinge.curvature(f - 1) * f * f;
        const double logs[] = {-1 / angle(step, j), 1 / angle(step, j), -step.edge(1, j).length / span(step, j),
                               -step.edge(1, j + 1).length / span(step, j)};
        for (int v = 0; v < 4; ++v) {
            const int row = step.body.coordinate(j + v % 2, v / 2);
            if (row < 0) continue;
            model.gradient[model.index(1, row)] += slope * logs[v];
            for (int w = 0; w <= v; ++w)
                if (const int column = step.body.coordinate(j + w % 2, w / 2); column >= 0)
                    model.hessian(model.index(1, row), model.index(1, column)) +=
                        (curvature + slope * (v / 2 + w / 2)) * logs[v] * logs[w] +
                        (v == w && v >= 2) * slope * logs[v];
        }
    }
};

}  // namespace

std::shared_ptr<Cost> bend_limit(Hinge hinge, double most) { return std::make_shared<BendLimit>(hinge, most); }

}  // namespace undula
