#include "solver/system.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/kernels.hpp"

namespace undula {
namespace {

constexpr int steps_between_polls = 128;

int count_shared(const Program& program) {
    return std::max(0, *std::max_element(program.slots.begin(), program.slots.end()) + 1);
}

int count_pose_rows(const Program& program) {
    int rows = 0;
    for (const PoseConstraint& constraint : program.constraints) rows += constraint.rows;
    return rows;
}

bool has_wide_border(const Program& program) {
    return count_shared(program) > 0 ||
           std::any_of(program.constraints.begin(), program.constraints.end(),
                       [&](const auto& constraint) { return constraint.pose < program.steps; });
}

}  // namespace

System::System(Program given)
    : program(std::move(given)),
      body(*program.mechanics->body),
      equations(program.mechanics->equations),
      rows(equations * program.steps + count_pose_rows(program)),
      total_drag(program.mechanics->medium->total_drag(body)),
      shared(count_shared(program)),
      pose_rows(count_pose_rows(program)),
      solver(program.steps + 1, padded(body.size + equations), padded(shared + pose_rows), has_wide_border(program)),
      derivatives(program.constraints.size()),
      gradient(long(solver.blocks) * solver.block + solver.border),
      vector(gradient.size()) {}

void System::measure(Iterate& point, bool priced) const {
    program.poll();
    point.residuals.assign(rows, 0.0);
    double *residual = point.residuals.data(), sum = 0, gross = 0, largest = 0, sweep = 0;
    CostTotal total;
    const auto found = [&](const Measures& step) {
        sum += step.outer + step.inner;
        gross += step.gross;
        sweep = std::max(sweep, step.sweep);
        for (int r = 0; r < equations; ++r)
            largest = std::max(largest, std::abs(*residual++ = program.steps * step.residuals[r]));
    };
    program.mechanics->measure(point.coordinates.data(), program.steps, priced ? costs : Costs{}, found, total);
    point.is_priced = priced || costs.empty();
    point.energy = 0.5 * program.steps * sum + total.cost;
    point.size = 0.5 * program.steps * sum + std::abs(total.cost);
    point.sweep = sweep;
    point.violation = largest / std::max(gross, 1e-6 * total_drag);
    for (const PoseConstraint& constraint : program.constraints) {
        constraint.residual(&point.coordinates[long(constraint.pose) * body.stored], residual);
        for (int r = 0; r < constraint.rows; ++r) point.violation = std::max(point.violation, std::abs(*residual++));
    }
    if (!std::isfinite(point.energy)) point.energy = point.size = point.violation = INFINITY;
}

double System::infeasibility(const Iterate& point) const {
    double sum = 0;
    for (int row = 0; row < rows; ++row)
        sum += std::pow(point.residuals[row], 2) *
               (row < rows - pose_rows ? 1 / (program.steps * total_drag) : total_drag);
    return sum;
}

void System::linearise(const Iterate& point, const Numbers& multipliers) {
    const double* own = multipliers.data() + equations * program.steps;
    for (size_t c = 0; c < derivatives.size(); ++c) {
        const PoseConstraint& constraint = program.constraints[c];
        const double* pose = &point.coordinates[long(constraint.pose) * body.stored];
        derivatives[c].jacobian.resize(constraint.rows * body.size);
        derivatives[c].hessian.assign(body.size * body.size, 0.0);
        constraint.jacobian(pose, derivatives[c].jacobian.data());
        if (std::any_of(own, own + constraint.rows, [](double value) { return value != 0; }))
            constraint.hessian(pose, own, derivatives[c].hessian.data());
        own += constraint.rows;
    }
}

bool System::factor(const Iterate& point, const Numbers& multipliers, SystemWeights blend) {
    solver.restart();
    std::fill(gradient.begin(), gradient.end(), 0.0);
    int excess = 0;  // negative pivots beyond one for each row so far
    const auto close = [&](int pose) {
        if (pose % steps_between_polls == 0) program.poll();
        add_pose(pose, multipliers, blend);
        const int negatives = eliminate(pose, blend);
        excess += negatives - equations;
        // Each row that is still to come, and touches the poses so far, can account for one.
        return negatives >= 0 && excess <= equations + pose_rows;
    };
    const Weights weights = {blend.energy, blend.metric};
    const StepSink sink = {
        solver.block, [&](int step) { return StepSink::Target{&gradient[long(step) * solver.block], solver.front()}; },
        [&](int step, const double* jacobian) { return add_jacobian(jacobian), close(step); }};
    const Terms terms = {weights, weights, weights, multipliers.data(), costs};
    return program.mechanics->differentiate(point.coordinates.data(), program.steps, terms, sink) &&
           close(program.steps) && excess == pose_rows;
}

void System::add_jacobian(const double* jacobian) {
    const Symmetric front = solver.front();
    const int width = solver.block + body.size;
    for (int first : {0, solver.block})
        for (int i = first; i < first + body.size; ++i)
            for (int r = 0; r < equations; ++r) front.lower(width + r, i) = program.steps * jacobian[r * width + i];
}

void System::add_pose(int pose, const Numbers& multipliers, SystemWeights blend) {
    const Symmetric front = solver.front();
    for (int e = 0; e < body.edges; ++e) {
        const double proximal = blend.proximal * body.rest[e] / program.steps;
        for (int i = e; i < body.turning; i += body.edges) front.lower(i, i) += proximal;
        if (const int i = body.stretch[e]; i >= 0) front.lower(i, i) += proximal;
    }
    for (int i = body.centre; i < body.size; ++i) front.lower(i, i) += blend.proximal * tether / program.steps;

    for (int c = 0, row = 0; c < int(derivatives.size()); row += program.constraints[c++].rows) {
        if (program.constraints[c].pose != pose) continue;
        for (int j = 0; j < body.size; ++j)
            for (int i = j; i < body.size; ++i) front.lower(i, j) += derivatives[c].hessian[j * body.size + i];
        for (int r = 0; r < program.constraints[c].rows; ++r) {
            const double* jacobian = &derivatives[c].jacobian[r * body.size];
            for (int j = 0; j < body.size; ++j) {
                front.lower(2 * solver.block + shared + row + r, j) += jacobian[j];
                gradient[long(pose) * solver.block + j] +=
                    multipliers[equations * program.steps + row + r] * jacobian[j];
                // These rows are eliminated last. JᵀJ changes no move, and keeps the pivots before them from vanishing.
                for (int i = j; i < body.size; ++i) front.lower(i, j) += total_drag * jacobian[i] * jacobian[j];
            }
        }
    }
}

// Empties the rows of a pose's fixed and tied coordinates, the latter into the border.
void System::apply_slots(int pose, int offset) {
    const Symmetric front = solver.front();
    for (int coordinate = 0; coordinate < body.size; ++coordinate) {
        const int tie = slot(pose, coordinate), i = offset + coordinate, target = 2 * solver.block + tie;
        if (tie == free_slot) continue;
        if (tie != fixed_slot) {
            const double diagonal = front(i, i) + front(i, target);
            for (int j = 0; j < solver.front_size(); ++j)
                if (j != i) front(target, j) += front(i, j);
            front(target, target) += diagonal;
        }
        for (int j = 0; j < solver.front_size(); ++j) front(i, j) = 0;
    }
}

int System::eliminate(int pose, SystemWeights blend) {
    apply_slots(pose, 0);
    if (pose < program.steps) apply_slots(pose + 1, solver.block);

    // Rows that stand for nothing get a unit pivot.
    const Symmetric front = solver.front();
    const double slack = blend.slack * program.steps * total_drag;
    for (int i = 0; i < solver.block; ++i) {
        if (i >= body.size && i < body.size + equations) front(i, i) -= pose > 0 ? slack : 1;
        else if (i >= body.size || slot(pose, i) != free_slot) front(i, i) = 1;
    }
    for (int i = shared; pose == program.steps && i < solver.border; ++i)
        front(2 * solver.block + i, 2 * solver.block + i) += i < shared + pose_rows ? -blend.slack / total_drag : 1;
    return solver.eliminate();
}

long System::place_of_row(int row) const {
    if (row < equations * program.steps) return (row / equations + 1L) * solver.block + body.size + row % equations;
    return long(solver.blocks) * solver.block + shared + row - equations * program.steps;
}

// `vector` comes holding the coordinates' right-hand side, and leaves holding the solution.
void System::solve(const Numbers& residuals, Numbers& move) {
    for (int row = 0; row < rows; ++row) vector[place_of_row(row)] = -residuals[row];
    solver.solve(vector.data());
    move.resize(program.slots.size());
    const double* border = &vector[0] + long(solver.blocks) * solver.block;
    for (int pose = 0; pose <= program.steps; ++pose)
        for (int i = 0; i < body.size; ++i)
            move[long(pose) * body.size + i] =
                slot(pose, i) >= 0 ? border[slot(pose, i)] : vector[long(pose) * solver.block + i];
}

double System::step(const Numbers& residuals, Numbers& move, Numbers& change) {
    std::fill(vector.begin(), vector.end(), 0.0);
    double* border = &vector[0] + long(solver.blocks) * solver.block;
    for (int pose = 0; pose <= program.steps; ++pose)
        for (int i = 0; i < body.size; ++i) {
            const long place = long(pose) * solver.block + i;
            if (slot(pose, i) != fixed_slot)
                (slot(pose, i) == free_slot ? vector[place] : border[slot(pose, i)]) -= gradient[place];
        }
    solve(residuals, move);

    change.resize(rows);
    for (int row = 0; row < rows; ++row)  // less what JᵀJ added
        change[row] = vector[place_of_row(row)] - (row < rows - pose_rows ? 0 : total_drag * residuals[row]);
    double twice = std::inner_product(change.begin(), change.end(), residuals.begin(), 0.0);
    for (int pose = 0; pose <= program.steps; ++pose)
        for (int i = 0; i < body.size; ++i)
            twice -= gradient[long(pose) * solver.block + i] * move[long(pose) * body.size + i];
    return twice / 2;
}

void System::correction(const Numbers& residuals, Numbers& move) {
    std::fill(vector.begin(), vector.end(), 0.0);
    solve(residuals, move);
}

}  // namespace undula
