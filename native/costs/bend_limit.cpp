#include "costs/limits.hpp"

namespace undula {
namespace {

// How far joint j of the later pose is bent. Twist does not count.
double angle(const Step<PlanarBody>& step, int j) {
    return std::abs(step.edge(1, j + 1).angle - step.edge(1, j).angle);
}
double angle(const Step<SpatialBody>& step, int j) {
    const Vec3& joint = step.edge(1, j).joint.vector;
    return std::sqrt(joint[1] * joint[1] + joint[2] * joint[2]);
}

// The angle's derivatives, over the angle. Variable 2·kind + end is that kind of the shape of edge j + end.
template <int count>
struct Bending {
    double gradient[count] = {}, hessian[count][count] = {};
};

Bending<2> bending(const Step<PlanarBody>& step, int j) {
    const double signed_angle = step.edge(1, j + 1).angle - step.edge(1, j).angle;
    return {{-1 / signed_angle, 1 / signed_angle}};
}

Bending<6> bending(const Step<SpatialBody>& step, int j) {
    const Vec3& joint = step.edge(1, j).joint.vector;
    const double scale = std::pow(angle(step, j), -2);
    const Vec3 along = scale * Vec3{{0, joint[1], joint[2]}}, across = scale * Vec3{{0, -joint[2], joint[1]}};
    const LogDerivatives turn(step.edge(1, j).joint);
    const auto second = turn.hessian(along);
    const auto derivative = [&](const Vec3& of, int v) { return dot(of, turn.jacobians[v % 2][v / 2]); };
    Bending<6> result;
    for (int v = 0; v < 6; ++v) {
        result.gradient[v] = derivative(along, v);
        for (int w = 0; w <= v; ++w)
            result.hessian[v][w] =
                derivative(across, v) * derivative(across, w) + second.blocks[v % 2][w % 2][w / 2][v / 2];
    }
    return result;
}

template <class B>
struct BendLimit : CostOf<B> {
    BendLimit(Penalty given, Numbers curvatures) : penalty(given), most(std::move(curvatures)) {}

    Penalty penalty;
    Numbers most;

    static double span(const Step<B>& step, int j) { return step.edge(1, j).length + step.edge(1, j + 1).length; }
    double share(const Step<B>& step, int j) const { return 2 * angle(step, j) / (most[j] * span(step, j)); }

    bool fits(const Body& body, int) const override { return body.is_chain && int(most.size()) == body.edges - 1; }

    void measure(const Step<B>& step, CostTotal& total) const override {
        for (int j = 0; j + 1 < step.body.edges; ++j) penalty.accumulate(share(step, j) - 1, total);
    }

    void add(const Step<B>& step, Weights weights, StepDerivatives<B>& out) const override {
        for (int j = 0; j + 1 < step.body.edges; ++j)
            if (const double f = share(step, j); penalty.acts(f - 1) && f > 0) add_joint(step, j, f, weights, out);
    }

    // The last two variables are the log lengths. `logs` is the gradient of log f.
    void add_joint(const Step<B>& step, int j, double f, Weights weights, const DenseDerivatives& sums) const {
        constexpr int turning = 2 * B::turns;
        const double first = weights.energy * penalty.derivative(f - 1) * f;
        const double second = weights.energy * penalty.second_derivative(f - 1) * f * f;
        const auto bent = bending(step, j);
        const auto logs = [&](int v) {
            return v < turning ? bent.gradient[v] : -step.edge(1, j + v % 2).length / span(step, j);
        };
        for (int v = 0; v < turning + 2; ++v) {
            const int row = entry_of(step.body, j + v % 2, v / 2);
            if (row < 0) continue;
            sums.gradient[sums.index(1, row)] += first * logs(v);
            for (int w = 0; w <= v; ++w)
                if (const int column = entry_of(step.body, j + w % 2, w / 2); column >= 0)
                    sums.hessian(sums.index(1, row), sums.index(1, column)) +=
                        (second + first * (v / turning + w / turning)) * logs(v) * logs(w) +
                        first * (v < turning ? bent.hessian[v][w] : (v == w) * logs(v));
        }
    }
};

}  // namespace

template <class B>
std::shared_ptr<Cost> bend_limit(Penalty penalty, Numbers most) {
    return std::make_shared<BendLimit<B>>(penalty, std::move(most));
}

template std::shared_ptr<Cost> bend_limit<PlanarBody>(Penalty, Numbers);
template std::shared_ptr<Cost> bend_limit<SpatialBody>(Penalty, Numbers);

}  // namespace undula
