// Costs of style. They are sums of squares in the edges' angles, so they have a part in the Gauss-Newton matrix.
#include <numeric>

#include "costs.hpp"

namespace undula {
namespace {

struct AngleForm : Cost {
    explicit AngleForm(Numbers given)
        : edges(int(std::sqrt(given.size())) / 2), matrix(std::move(given)), hessian(matrix.size()) {
        for (int i = 0; i < 2 * edges; ++i)
            for (int j = 0; j < 2 * edges; ++j) {
                const auto at = [&](int row, int column) {
                    return matrix[(row * edges + i % edges) * 2 * edges + column * edges + j % edges];
                };
                const double a = side_sign[i / edges], b = side_sign[j / edges];
                hessian[i * 2 * edges + j] = 2 * a * b * at(0, 0) + a * at(0, 1) + b * at(1, 0) + at(1, 1) / 2;
            }
    }

    int edges;
    Numbers matrix, hessian;  // the latter by the angles of both poses

    // x, and then matrix·x. The mean is taken from the first edge's, which spares digits after many turns.
    Numbers apply(const Step& step) const {
        Numbers both(4 * edges);
        const double base = step.edge(0, 0).angle;
        for (int e = 0; e < edges; ++e) {
            both[e] = step.edge(1, e).angle - step.edge(0, e).angle;
            both[edges + e] = step.edge(0, e).angle - base + both[e] / 2;
        }
        for (int i = 0; i < 2 * edges; ++i)
            both[2 * edges + i] = std::transform_reduce(&both[0], &both[2 * edges], &matrix[i * 2 * edges], 0.0);
        return both;
    }

    bool suits(const Body& body, int) const override { return int(matrix.size()) == 4 * body.edges * body.edges; }

    void measure(const Step& step, Toll& toll) const override {
        const Numbers both = apply(step);
        toll.cost += std::transform_reduce(&both[0], &both[2 * edges], &both[2 * edges], 0.0);
    }

    void add(const Step& step, Weights weights, StepModel& model) const override {
        const Numbers both = apply(step);
        const double weight = weights.energy + weights.metric;
        for (int b = 0; b < 2; ++b)
            for (int j = 0; j < edges; ++j) {
                model.gradient[model.index(b, j)] +=
                    weights.energy * (2 * side_sign[b] * both[2 * edges + j] + both[3 * edges + j]);
                for (int a = b; a < 2; ++a) {
                    double* column = &model.hessian.lower(model.index(a, 0), model.index(b, j));
                    const double* own = &hessian[(b * edges + j) * 2 * edges + a * edges];
                    for (int i = a == b ? j : 0; i < edges; ++i) column[i] += weight * own[i];
                }
            }
    }
};

struct WaveSize : Cost {
    WaveSize(Numbers each_step, Numbers rows) : stiffness(std::move(each_step)), parts(std::move(rows)) {}

    Numbers stiffness, parts;

    Vec part(int e) const { return {parts[e], parts[parts.size() / 2 + e]}; }
    Vec wave(const Step& step) const {
        Vec sum;
        for (int e = 0; e < step.body.edges; ++e) sum += step.edge(1, e).angle * part(e);
        return sum;
    }

    bool suits(const Body& body, int steps) const override {
        return int(stiffness.size()) == steps && int(parts.size()) == 2 * body.edges;
    }

    void measure(const Step& step, Toll& toll) const override {
        const Vec a = wave(step);
        toll.cost += stiffness[step.index] * std::pow(dot(a, a) - 1, 2);
    }

    void add(const Step& step, Weights weights, StepModel& model) const override {
        const int edges = step.body.edges, first = model.index(1, 0);
        const Vec a = wave(step);
        const double pull = 4 * weights.energy * stiffness[step.index] * (dot(a, a) - 1);
        Numbers outward(edges);
        for (int e = 0; e < edges; ++e) model.gradient[first + e] += pull * (outward[e] = dot(a, part(e)));
        model.add_square(8 * (weights.energy + weights.metric) * stiffness[step.index], outward.data(), first, edges);
        for (int row = 0; row < 2; ++row) model.add_square(pull, &parts[row * edges], first, edges);
    }
};

struct Glide : Cost {
    Glide(Numbers each_step, Numbers wanted) : stiffness(std::move(each_step)), changes(std::move(wanted)) {}

    Numbers stiffness, changes;

    double miss(const Step& step, int e) const {
        return step.edge(1, e).angle - step.edge(0, e).angle - changes[long(step.index) * step.body.edges + e];
    }

    bool suits(const Body& body, int steps) const override {
        return int(stiffness.size()) == steps && changes.size() == stiffness.size() * body.edges;
    }

    void measure(const Step& step, Toll& toll) const override {
        for (int e = 0; e < step.body.edges; ++e) toll.cost += stiffness[step.index] * miss(step, e) * miss(step, e);
    }

    void add(const Step& step, Weights weights, StepModel& model) const override {
        const double twice = 2 * stiffness[step.index];
        for (int e = 0; e < step.body.edges; ++e)
            for (int a = 0; a < 2; ++a) {
                model.edges[e].slope.shape[a].x += weights.energy * twice * side_sign[a] * miss(step, e);
                for (int b = 0; b <= a; ++b)
                    model.edges[e].curvature.shape[a][b].x.x +=
                        (weights.energy + weights.metric) * twice * side_sign[a] * side_sign[b];
            }
    }
};

}  // namespace

std::shared_ptr<Cost> angle_form(Numbers matrix) { return std::make_shared<AngleForm>(std::move(matrix)); }
std::shared_ptr<Cost> wave_size(Numbers weights, Numbers parts) {
    return std::make_shared<WaveSize>(std::move(weights), std::move(parts));
}
std::shared_ptr<Cost> glide(Numbers weights, Numbers changes) {
    return std::make_shared<Glide>(std::move(weights), std::move(changes));
}

}  // namespace undula
