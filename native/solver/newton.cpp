#include "solver/newton.hpp"

#include <algorithm>
#include <cmath>

#include "math/anderson.hpp"

namespace undula {
namespace {

constexpr double widest_move = 1;          // radians, in one iteration
constexpr double widest_sweep = 2.6;       // radians, in one step
constexpr double proximal_share = 0.3;     // of the energy
constexpr double accuracy_share = 0.1;     // of the move, to which it is projected
constexpr double sticky_violation = 0.01;  // where parts stick, a tiny correction may leave far more
constexpr int most_chords = 8;
constexpr double least_damping = 1e-9, least_raised_damping = 1e-4, most_damping = 1e8;
constexpr double feasible = 1e-10, least_slack = 1e-14;

}  // namespace

Newton::Newton(Program program, Numbers guess) : system(std::move(program)), multipliers(system.rows) {
    point.coordinates = std::move(guess);
    system.measure(point);
}

double Newton::energy_scale() const { return point.size + 1e-14 * system.total_drag; }

// Off the constraints, this is the energy that the nearest feasible motion has, to first order.
double Newton::merit(const Iterate& of) const { return of.energy + inner_product(multipliers, of.residuals); }

// Whether an edge turns so far in a step that the scheme, which sees only the two ends, misjudges it.
bool Newton::sweeps_too_far(const Iterate& to) const { return to.sweep > std::max(widest_sweep, point.sweep); }

double Newton::longest_move() const { return std::min(1.0, widest_move / largest(move)); }

void Newton::move_trial(double length) {
    trial.coordinates.resize(point.coordinates.size());
    system.body.move(point.coordinates.data(), move.data(), length, system.program.steps + 1, trial.coordinates.data());
}

Iterate& Newton::priced(Iterate& moved) const {
    if (!moved.is_priced) system.measure(moved);
    return moved;
}

bool Newton::factor_metric(double slack_now) {
    const Numbers none(system.rows);
    ++factorisations;
    system.linearise(point, none);
    return has_factors = system.factor(point, none, {0, 1, proximal_share * energy_scale(), slack_now});
}

// Chord iterations with the factors at hand, until one moves by less than `accuracy`.
bool Newton::project(Iterate& moved, double accuracy, int most) {
    Anderson anderson;
    const double loosest = system.program.mechanics->medium->sticks() ? sticky_violation : INFINITY;
    double smallest = INFINITY;
    for (int count = 0; count < most && std::isfinite(moved.violation); ++count) {
        if (moved.violation <= feasible) return true;
        ++projections;
        system.correction(anderson.next(moved.residuals), correction);
        const double size = largest(correction);
        if (!(size < std::min(2 * smallest, widest_move))) return false;
        smallest = std::min(smallest, size);
        double* poses = moved.coordinates.data();
        system.body.move(poses, correction.data(), 1, system.program.steps + 1, poses);
        const double before = moved.violation;
        system.measure(moved, size <= accuracy);
        if (size <= accuracy && moved.violation < std::min(before, loosest)) return true;
    }
    return false;
}

Outcome Newton::restore(int most) {
    for (int count = 0; count < most; ++count) {
        if (point.violation <= feasible) return Outcome::done;
        if (!std::isfinite(point.violation) || slack > 1e3) return Outcome::stuck;
        ++iterations;
        if (!factor_metric(slack)) {
            slack *= 100;
            continue;
        }
        system.correction(point.residuals, move);
        const double before = system.infeasibility(point);
        double length = longest_move(), after = INFINITY;
        for (int halvings = 0; halvings < 4; ++halvings, length /= 2) {
            move_trial(length);
            system.measure(trial);
            if (!sweeps_too_far(trial) && (after = system.infeasibility(trial)) < before) break;
        }
        if (!(after < before)) {
            if (largest(move) < 1e-12) return Outcome::done;  // only rounding is left
            slack *= 30;
            continue;
        }
        std::swap(point, trial);
        slack = length == 1 ? std::max(slack / 30, 1e-12) : slack * 3;
        if (length == 1 && after < 0.1 * before && project(trial = point, 1e-5, most_chords) &&
            trial.violation < 1e-3) {
            std::swap(point, priced(trial));
            return Outcome::done;
        }
    }
    return Outcome::unfinished;
}

// Raises the damping until the model has a minimum.
bool Newton::factor_convex() {
    system.linearise(point, multipliers);
    for (; damping < most_damping; damping = std::max(4 * damping, least_raised_damping)) {
        ++factorisations;
        const SystemWeights blend = {1, damping, (proximal_share * damping + 1e-8) * energy_scale(), least_slack};
        if ((has_factors = system.factor(point, multipliers, blend))) return true;
    }
    return false;
}

// Shortens the move until its projection is cheaper, and adapts the damping to how that went.
bool Newton::search_line(double predicted) {
    const double before = merit(point), size = largest(move), noise = 1e-13 * energy_scale();
    double length = longest_move();
    const bool is_straight =
        std::any_of(system.costs.begin(), system.costs.end(), [](const auto& cost) { return cost->has_corners(); });
    if (!is_straight) time_shift.split(system.program, point.coordinates, move);
    for (int tries = 0; tries < (is_straight ? 6 : 3); ++tries, length *= 0.4) {
        if (is_straight) move_trial(length);
        else time_shift.apply(system.program, point.coordinates, move, length, trial.coordinates);
        system.measure(trial, false);
        if (!project(trial, length * size * std::min(accuracy_share, size), most_chords) || sweeps_too_far(trial))
            continue;
        // A move that mostly mends feasibility can predict a rise.
        const double expected = length * (2 - length) * predicted, gain = before - merit(priced(trial));
        if (gain < std::min(0.05 * expected, 2 * expected) - noise) continue;
        std::swap(point, trial);
        if (length < 1 || gain < 0.3 * expected)
            damping = std::max(damping, least_raised_damping) * (length < 0.3 ? 4 : 2);
        else if (gain > 0.7 * expected) damping = std::max(damping / 3, least_damping);
        return true;
    }
    damping = 10 * std::max(damping, least_raised_damping);
    return false;
}

Outcome Newton::descend(int most, double tolerance) {
    for (int count = 0; count < most; ++count) {
        if (point.energy == 0) return Outcome::done;
        ++iterations;
        if (!factor_convex()) return Outcome::stuck;
        const double predicted = system.step(point.residuals, move, change);
        if (!std::isfinite(predicted)) return Outcome::stuck;
        const bool converged = std::abs(predicted) * (1 + damping) <= tolerance * energy_scale();

        const Numbers kept = multipliers;
        for (int row = 0; row < system.rows; ++row) multipliers[row] += change[row];
        const bool moved = search_line(predicted);
        if (!moved && has_multipliers) multipliers = kept;
        if (!has_multipliers && moved) damping /= 10;  // it was high for want of multipliers
        if (converged && has_multipliers) return Outcome::done;
        has_multipliers = true;
    }
    return Outcome::unfinished;
}

const Numbers& Newton::correct(const Numbers& residuals) {
    if (has_factors || factor_metric(least_slack)) system.correction(residuals, correction);
    else correction.assign(system.program.slots.size(), 0.0);
    return correction;
}

void Newton::polish() {
    for (int count = 0; count < 4 && point.violation > feasible; ++count) {
        if ((count > 0 || !has_factors) && !factor_metric(least_slack)) return;
        project(trial = point, 0, 12);
        if (trial.violation < point.violation) std::swap(point, priced(trial));
    }
}

}  // namespace undula
