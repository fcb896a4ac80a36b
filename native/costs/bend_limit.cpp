#include "costs.hpp"

namespace undula {
namespace {

struct BendLimit : Cost {
    BendLimit(Hinge given, Numbers angles) : hinge(given), most(std::move(angles)) {}

    Hinge hinge;
    Numbers most;

    double share(const Step& step, int j) const {
        return (step.edge(1, j + 1).angle - step.edge(1, j).angle) / most[j];
    }

    bool suits(const Body& body, int) const override { return int(most.size()) == body.edges - 1; }

    void measure(const Step& step, Toll& toll) const override {
        for (int j = 0; j + 1 < step.body.edges; ++j) hinge.charge(std::abs(share(step, j)) - 1, toll);
    }

    void add(const Step& step, Weights weights, StepModel& model) const override {
        for (int j = 0; j + 1 < step.body.edges; ++j) {
            const double g = std::abs(share(step, j)) - 1;
            if (!hinge.acts(g)) continue;
            const double slope = std::copysign(weights.energy * hinge.slope(g) / most[j], share(step, j));
            const double curvature = weights.energy * hinge.curvature(g) / (most[j] * most[j]);
            const int i = model.index(1, j);
            model.gradient[i] -= slope;
            model.gradient[i + 1] += slope;
            model.hessian(i, i) += curvature;
            model.hessian(i + 1, i) -= curvature;
            model.hessian(i + 1, i + 1) += curvature;
        }
    }
};

}  // namespace

std::shared_ptr<Cost> bend_limit(Hinge hinge, Numbers most_angles) {
    return std::make_shared<BendLimit>(hinge, std::move(most_angles));
}

}  // namespace undula
