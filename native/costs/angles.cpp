// From a chain's poses to its edges' angles, and from derivatives by those back to the moves.
#include "costs/style.hpp"

namespace undula {
namespace {

// From a gradient by the angles to one by their increments, each of which moves all the angles behind it.
void sum_behind(double* values, int gap, long stride = 1) {
    for (int side = 0; side < 2; ++side)
        for (int i = (side + 1) * gap - 1; i > side * gap; --i) values[(i - 1) * stride] += values[i * stride];
}

// The block of a cost's Hessian for the sides a and b.
Block block_of(const Numbers& constant, AngleHessian hessian, const double* vector, int gap, int a, int b) {
    return {hessian.scale,   &constant[2L * gap * b * gap + a * gap], 2 * gap, hessian.weight, vector + a * gap,
            vector + b * gap};
}

template <class B>
struct OnAngles : CostOf<B> {
    OnAngles(AngleCosts given, int about, Numbers origin)
        : costs(std::move(given)), axis(about), reference(std::move(origin)) {
        if constexpr (B::turns > 1)
            for (const auto& cost : costs) {
                Numbers& own = by_increments.emplace_back(cost ? cost->constant : Numbers());
                const int width = int(std::sqrt(own.size()));
                for (long j = 0; j < width; ++j) sum_behind(&own[j * width], width / 2);
                for (int i = 0; i < width; ++i) sum_behind(&own[i], width / 2, width);
            }
    }

    AngleCosts costs;
    int axis;
    Numbers reference;
    std::vector<Numbers> by_increments;  // each cost's constant, in space

    bool fits(const Body& body, int steps) const override {
        const auto suits = [&](const auto& cost) { return cost && cost->fits(body.edges, steps); };
        return body.is_chain && 0 <= axis && axis < B::turns && reference.size() == (steps + 1uL) * body.edges &&
               std::all_of(costs.begin(), costs.end(), suits);
    }

    void measure(const Step<B>& step, CostTotal& total) const override {
        const Angles angles = angles_of(step, 0);
        for (const auto& cost : costs) total.cost += cost->measure(angles);
    }

    void add(const Step<B>& step, Weights weights, StepDerivatives<B>& out) const override {
        add_to(step, weights, out);
    }

    // Behind their `work` come `more` zeros.
    Angles angles_of(const Step<B>& step, long more) const {
        const int edges = step.body.edges, gap = padded(edges);
        double* room = step.zeros(6 * gap + more);
        for (int side = 0; side < 2; ++side) {
            const double* origin = &reference[long(step.index + side) * edges];
            read(step, side, room + side * gap);
            for (int e = 0; e < edges; ++e) room[side * gap + e] -= origin[e];
        }
        return {{room, room + gap}, edges, step.index, room + 2 * gap};
    }

    static void read(const Step<PlanarBody>& step, int side, double* angles) {
        std::copy_n(step.stored + side * step.body.stored, step.body.edges, angles);
    }

    void add_to(const Step<PlanarBody>& step, Weights weights, const DenseDerivatives& out) const {
        const int gap = padded(step.body.edges);
        const Angles angles = angles_of(step, 2 * gap);
        double* vector = angles.work + 4 * gap;
        for (const auto& cost : costs) {
            const AngleHessian hessian = cost->add(angles, weights, {out.gradient, out.gradient + out.gap}, vector);
            for (int b = cost->first_side; b < 2 && !hessian.is_zero(); ++b)
                for (int a = b; a < 2; ++a)
                    kernels().add_block(&out.hessian.lower(out.index(a, 0), out.index(b, 0)), out.hessian.stride,
                                        angles.edges, block_of(cost->constant, hessian, vector, gap, a, b), a == b);
        }
    }

    static Turn head_turn(const Step<SpatialBody>& step) {
        return (step.edge(0, 0).frame.inverse() * step.edge(1, 0).frame).log();
    }

    void read(const Step<SpatialBody>& step, int side, double* angles) const {
        double sum = angles[0] = side ? head_turn(step).vector[axis] : 0;
        for (int e = 1; e < step.body.edges; ++e) angles[e] = sum += step.edge(side, e - 1).joint.vector[axis];
    }

    // An edge's turn changes two increments: its own and the next. The earlier head has none of its own, but changes
    // the later head's, of which entry 0 is therefore made a copy.
    void add_to(const Step<SpatialBody>& step, Weights weights, StepDerivatives<SpatialBody>& out) const {
        const int edges = step.body.edges, gap = padded(edges);
        const long width = 2 * gap;
        const Angles angles = angles_of(step, 8 * width + (width + 1) * width + lanes);
        double *vector = angles.work + 2 * width, *gradient = vector + width, *on = gradient + width;
        double *below = on + 3 * width, *square = below + 3 * width;
        for (size_t c = 0; c < costs.size(); ++c) {
            const AngleHessian hessian = costs[c]->add(angles, weights, {gradient, gradient + gap}, vector);
            sum_behind(vector, gap);
            for (int b = costs[c]->first_side; b < 2 && !hessian.is_zero(); ++b)
                for (int a = costs[c]->first_side; a < 2; ++a)
                    kernels().add_block(square + (b * width + a) * gap, int(width), edges,
                                        block_of(by_increments[c], hessian, vector, gap, a, b), false);
        }
        sum_behind(gradient, gap);
        for (long j = 0; j < width; ++j) square[j * width] = square[j * width + gap];
        std::copy_n(square + gap * width, width, square);

        const LogDerivatives<double> head(head_turn(step));
        add_head(step.body, head, gradient[gap], out);
        for (int side = 0; side < 2; ++side) {
            for (int kind = 0; kind < 3; ++kind) on[(3 * side + kind) * gap] = head.jacobians[side][kind][axis];
            for (int j = 0; j + 1 < edges; ++j) {
                const LogDerivatives<double> joint(step.edge(side, j).joint);
                out.by_joints[side * edges + j][axis] += gradient[side * gap + j + 1];
                for (int kind = 0, i = 3 * side * gap + j; kind < 3; ++kind, i += gap)
                    below[i] = joint.jacobians[0][kind][axis], on[i + 1] = joint.jacobians[1][kind][axis];
            }
        }
        for (int b = 0; b < 2; ++b)
            for (int a = b; a < 2; ++a)
                kernels().add_congruent(&out.hessian.lower(out.index(a, 0), out.index(b, 0)), out.hessian.stride, edges,
                                        square + (b * width + a) * gap, int(width),
                                        {on + 3 * a * gap, below + 3 * a * gap},
                                        {on + 3 * b * gap, below + 3 * b * gap}, a == b);
    }

    // The derivatives of weight · (the head's turn about the axis).
    void add_head(const SpatialBody& body, const LogDerivatives<double>& head, double weight,
                  const DenseDerivatives& out) const {
        const auto second = head.hessian(weight * Mat3::identity()[axis]);
        const auto at = [&](int v) { return out.index(v / 3, entry_of(body, 0, v % 3)); };
        for (int v = 0; v < 6; ++v) {
            out.gradient[at(v)] += weight * head.jacobians[v / 3][v % 3][axis];
            for (int w = 0; w <= v; ++w) out.hessian.lower(at(v), at(w)) += second.blocks[v / 3][w / 3][w % 3][v % 3];
        }
    }
};

}  // namespace

template <class B>
std::shared_ptr<Cost> on_angles(AngleCosts costs, int axis, Numbers reference) {
    return std::make_shared<OnAngles<B>>(std::move(costs), axis, std::move(reference));
}

template std::shared_ptr<Cost> on_angles<PlanarBody>(AngleCosts, int, Numbers);
template std::shared_ptr<Cost> on_angles<SpatialBody>(AngleCosts, int, Numbers);

}  // namespace undula
