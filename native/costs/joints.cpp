#include "costs/joints.hpp"

namespace undula {
namespace {

using SpatialStep = Step<SpatialBody>;
using Sums = StepDerivatives<SpatialBody>;

// A rotation vector's Jacobians by the turns of the two frames that it lies between.
struct Ends {
    int first[2];  // each frame's first entry in the step's moves
    Mat3 jacobians[2];
};

Ends ends_of(const SpatialStep& step, int side, int j, const Sums& out) {
    const auto found = step.body.joint_derivatives(*step.poses[side], j);
    return {{out.index(side, step.body.tree.parents[j + 1]), out.index(side, j + 1)},
            {found.jacobians[0], found.jacobians[1]}};
}

// Adds a block, and its mirror image, to the Hessian by two frames' turns.
void add_block(const SpatialStep& step, int rows, int columns, const Mat3& block, const Sums& out) {
    const int edges = step.body.edges;
    for (int w = 0; w < 3; ++w)
        for (int u = 0; u < 3; ++u) out.hessian(rows + u * edges, columns + w * edges) += block[w][u];
    if (rows == columns)
        for (int u = 0; u < 3; ++u) out.hessian(rows + u * edges, rows + u * edges) += block[u][u];
}

// Carries a Hessian by two different rotation vectors to the moves.
void add_between(const SpatialStep& step, const Ends& rows, const Mat3& hessian, const Ends& columns, const Sums& out) {
    for (int b = 0; b < 2; ++b) {
        const Mat3 right = hessian * columns.jacobians[b];
        for (int a = 0; a < 2; ++a)
            add_block(step, rows.first[a], columns.first[b], transposed(rows.jacobians[a]) * right, out);
    }
}

// And that by one with itself.
void add_within(const SpatialStep& step, const Ends& ends, const Mat3& hessian, const Sums& out) {
    for (int b = 0; b < 2; ++b) {
        const Mat3 right = hessian * ends.jacobians[b], block = transposed(ends.jacobians[1]) * right;
        add_block(step, ends.first[b], ends.first[b], 0.5 * (b ? block : transposed(ends.jacobians[0]) * right), out);
        if (b == 0) add_block(step, ends.first[1], ends.first[0], block, out);
    }
}

struct JointLimit : CostOf<SpatialBody> {
    // The excess is slope · (κ[axis] − bound).
    struct Wall {
        int axis;
        double bound, slope;
    };
    struct Bounds {
        double cone;
        std::vector<Wall> walls;
    };

    JointLimit(Penalty given, const std::vector<JointRange>& ranges) : penalty(given) {
        for (const auto& [cone, least, most] : ranges) {
            auto& walls = joints.emplace_back(Bounds{cone, {}}).walls;
            for (int axis = 0; axis < 3; ++axis) {
                const double width = most[axis] - least[axis];
                if (width == 0) continue;
                const double slope = std::isfinite(width) ? 2 / width : 1;
                if (std::isfinite(most[axis])) walls.push_back({axis, most[axis], slope});
                if (std::isfinite(least[axis])) walls.push_back({axis, least[axis], -slope});
            }
        }
    }

    Penalty penalty;
    std::vector<Bounds> joints;

    bool fits(const Body& body, int) const override { return int(joints.size()) + 1 == body.edges; }

    void measure(const SpatialStep& step, CostTotal& total) const override {
        for (size_t j = 0; j < joints.size(); ++j) {
            const Vec3& turn = step.edge(1, j).joint.vector;
            if (std::isfinite(joints[j].cone))
                penalty.accumulate(std::sqrt(dot(turn, turn)) / joints[j].cone - 1, total);
            for (const auto& [axis, bound, slope] : joints[j].walls)
                penalty.accumulate(slope * (turn[axis] - bound), total);
        }
    }

    void add(const SpatialStep& step, Weights weights, Sums& out) const override {
        for (size_t j = 0; j < joints.size(); ++j) {
            const Vec3& turn = step.edge(1, j).joint.vector;
            const double angle = std::sqrt(dot(turn, turn)), cone = joints[j].cone;
            Vec3 gradient;
            Mat3 hessian;
            bool acts = std::isfinite(cone) && angle > 0 && penalty.acts(angle / cone - 1);
            if (acts) {
                const double across = penalty.derivative(angle / cone - 1) / (cone * angle);
                const double along = penalty.second_derivative(angle / cone - 1) / (cone * cone);
                gradient = across * turn;
                hessian = Mat3::diagonal(across) + outer((along - across) / (angle * angle) * turn, turn);
            }
            for (const auto& [axis, bound, slope] : joints[j].walls)
                if (const double excess = slope * (turn[axis] - bound); penalty.acts(excess)) {
                    acts = true;
                    gradient[axis] += slope * penalty.derivative(excess);
                    hessian[axis][axis] += slope * slope * penalty.second_derivative(excess);
                }
            if (!acts) continue;
            out.by_joints[step.body.edges + j] += weights.energy * gradient;
            add_within(step, ends_of(step, 1, j, out), weights.energy * hessian, out);
        }
    }
};

struct JointForm : CostOf<SpatialBody> {
    // Of the matrix's symmetric part, with row >= column.
    struct Coupling {
        int row, column;
        Mat3 block;
    };

    JointForm(Numbers each_step, const Numbers& matrix, Numbers origin, bool of_change)
        : weights(std::move(each_step)),
          reference(std::move(origin)),
          joints(int(std::sqrt(matrix.size() / 9))),
          first_side(of_change ? 0 : 1) {
        const auto entry = [&](long i, long j) {
            return (matrix[i * 3 * joints + j] + matrix[j * 3 * joints + i]) / 2;
        };
        for (int row = 0; row < joints; ++row)
            for (int column = 0; column <= row; ++column) {
                Mat3 block;
                bool any = false;
                for (int w = 0; w < 3; ++w)
                    for (int u = 0; u < 3; ++u) any |= (block[w][u] = entry(3 * row + u, 3 * column + w)) != 0;
                if (any) couplings.push_back({row, column, block});
            }
    }

    Numbers weights, reference;
    int joints, first_side;
    std::vector<Coupling> couplings;

    bool fits(const Body& body, int steps) const override {
        return joints + 1 == body.edges && int(weights.size()) == steps &&
               reference.size() == (steps + 1uL) * 3 * joints;
    }

    Vec3 residual(const SpatialStep& step, int j) const {
        Vec3 sum;
        for (int side = first_side; side < 2; ++side) {
            const Vec3 origin = Vec3::read(&reference[3 * (long(step.index + side) * joints + j)]);
            sum += side_sign[side] * (step.edge(side, j).joint.vector - origin);
        }
        return sum;
    }

    void measure(const SpatialStep& step, CostTotal& total) const override {
        double sum = 0;
        for (const auto& [row, column, block] : couplings)
            sum += (row == column ? 1 : 2) * dot(residual(step, row), block * residual(step, column));
        total.cost += weights[step.index] * sum;
    }

    void add(const SpatialStep& step, Weights of, Sums& out) const override {
        const double twice = 2 * weights[step.index], curvature = twice * (of.energy + of.metric);
        if (twice == 0) return;
        for (const auto& [row, column, block] : couplings) {
            const Vec3 by_row = twice * of.energy * (block * residual(step, column));
            const Vec3 by_column = twice * of.energy * (transposed(block) * residual(step, row));
            Ends rows[2], columns[2];
            for (int a = first_side; a < 2; ++a) {
                out.by_joints[a * step.body.edges + row] += side_sign[a] * by_row;
                rows[a] = ends_of(step, a, row, out);
                if (row == column) continue;
                out.by_joints[a * step.body.edges + column] += side_sign[a] * by_column;
                columns[a] = ends_of(step, a, column, out);
            }
            for (int a = first_side; a < 2; ++a)
                for (int b = first_side; b < 2; ++b) {
                    const Mat3 hessian = side_sign[a] * side_sign[b] * curvature * block;
                    if (row != column) add_between(step, rows[a], hessian, columns[b], out);
                    else if (a > b) add_between(step, rows[a], hessian, rows[b], out);
                    else if (a == b) add_within(step, rows[a], hessian, out);
                }
        }
    }
};

struct Steadiness : CostOf<SpatialBody> {
    explicit Steadiness(Vec3 weights) {
        for (int axis = 0; axis < 3; ++axis) stiffness[axis][axis] = weights[axis];
    }

    Mat3 stiffness;

    static Turn turn_of(const SpatialStep& step) {
        return (step.edge(0, 0).frame.inverse() * step.edge(1, 0).frame).log();
    }

    void measure(const SpatialStep& step, CostTotal& total) const override {
        const Vec3 turn = turn_of(step).vector;
        total.cost += dot(turn, stiffness * turn);
    }

    void add(const SpatialStep& step, Weights weights, Sums& out) const override {
        const Turn turn = turn_of(step);
        const LogDerivatives found(turn);
        const Vec3 moment = 2 * weights.energy * (stiffness * turn.vector);
        const auto second = found.hessian(moment);
        const Mat3 curvature = 2 * (weights.energy + weights.metric) * stiffness;
        for (int a = 0; a < 2; ++a) {
            const Mat3 left = transposed(found.jacobians[a]);
            out.edges[0].gradient.shape[a] += extended(left * moment, 0);
            for (int b = 0; b <= a; ++b)
                out.edges[0].hessian.shape[a][b] +=
                    extended(left * curvature * found.jacobians[b] + second.blocks[a][b], {}, 0);
        }
    }
};

}  // namespace

std::shared_ptr<Cost> joint_limit(Penalty penalty, std::vector<JointRange> ranges) {
    return std::make_shared<JointLimit>(penalty, ranges);
}

std::shared_ptr<Cost> joint_form(Numbers weights, const Numbers& matrix, Numbers reference, bool of_change) {
    return std::make_shared<JointForm>(std::move(weights), matrix, std::move(reference), of_change);
}

std::shared_ptr<Cost> steadiness(Vec3 weights) { return std::make_shared<Steadiness>(weights); }

}  // namespace undula
