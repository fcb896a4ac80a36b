#include "solver/lift.hpp"

#include <stdexcept>
#include <utility>

#include "body/bodies.hpp"

namespace undula {
namespace {

constexpr int most_iterations = 120;
constexpr int most_tries = 30;        // along one move
constexpr double flattened = 0.3;     // of the slope along a move, at which it may end
constexpr double balanced = 1e-12;    // of the gross force
constexpr int orders = 8;             // of the differences that predict a move
constexpr double widest_turn = 0.5;   // radians, in one iteration
constexpr double smooth_range = 0.1;  // a step that is expected to need a wider move starts from none
constexpr double chord_range = 1e-3;  // after a wider move, the Jacobian is out of date
constexpr double chord_gain = 1e-3;   // so it is if the wrench's square falls by less
constexpr double accuracy = 1e-14;    // of a pose's place
constexpr double noise = 1e-8;        // a move below this that does not shrink is rounding
constexpr double slack = 1e-10;       // of the total drag; a lone edge of the `paper` scheme spins freely

// The x with matrix·x = values, for a matrix given by its rows, by Gauss-Jordan elimination.
template <int n>
Vector<n> solved(Matrix<n, n> rows, Vector<n> values) {
    for (int c = 0; c < n; ++c) {
        int pivot = c;
        for (int r = c + 1; r < n; ++r)
            if (std::abs(rows[r][c]) > std::abs(rows[pivot][c])) pivot = r;
        std::swap(rows[c], rows[pivot]), std::swap(values[c], values[pivot]);
        const double inverse = 1 / rows[c][c];
        rows[c] = inverse * rows[c], values[c] *= inverse;
        for (int r = 0; r < n; ++r)
            if (r != c) values[r] -= rows[r][c] * values[c], rows[r] += -rows[r][c] * rows[c];
    }
    return values;
}

template <class B>
class Lift {
    static constexpr int n = B::dimensions + B::turns;

public:
    explicit Lift(const MechanicsOf<B>& mechanics)
        : body(mechanics.own_body()),
          medium(mechanics.own_medium()),
          jacobian(body, n, body.size),
          least_pivot(slack * medium.total_drag(body)) {}

    // Moves the step's later pose, which is at `stored` and `pose`. Returns the iterations.
    int balance(const Step<B>& step, double* stored, Pose<B>& pose) {
        const auto apply = [&](const Vector<n>& move) {
            body.turn(stored, turn_of(move));
            for (int axis = 0; axis < B::dimensions; ++axis) stored[body.stored - B::dimensions + axis] += move[axis];
            body.place(stored, pose);
            latest += move;
        };
        const Vector<n> expected = extrapolated(std::exchange(latest, {}));
        body.carry(stored, step.stored);
        apply(dot(expected, expected) < smooth_range * smooth_range ? expected : Vector<n>{});
        return medium.sticks() ? by_line_searches(step, apply) : by_chords(step, apply);
    }

private:
    template <class Apply>
    int by_chords(const Step<B>& step, Apply apply) {
        Matrix<n, n> rows;
        Vector<n> taken;
        double before = INFINITY, error = INFINITY;
        for (int count = 1;; ++count) {
            Vector<n> wrench;
            medium.measure(step, wrench.values);
            const double left_over = dot(wrench, wrench);
            if (left_over > error && dot(taken, taken) > noise * noise && count < most_iterations) {
                apply(-1 * (taken = 0.5 * taken));  // it overshot
                continue;
            }
            const bool is_slow = left_over > chord_gain * std::exchange(error, left_over);
            if (before > chord_range || is_slow) rows = by_rigid_moves(step);
            const Vector<n> move = -1 * solved(rows, wrench);
            const double size = std::sqrt(dot(move, move));
            if (!(size > 0 && size < INFINITY) || (size < noise && size > before / 2)) return count;

            apply(taken = 1 / std::max(1.0, std::sqrt(dot(turn_of(move), turn_of(move))) / widest_turn) * move);
            const double left = count > 1 ? size * size / before : size;
            if (left < accuracy || count == most_iterations) return count;
            before = size;
        }
    }

    // The size of a dry wrench has false minima. So each move goes as far as the wrench resists no more along it.
    template <class Apply>
    int by_line_searches(const Step<B>& step, Apply apply) {
        Vector<n> wrench;
        double gross = medium.measure(step, wrench.values).gross;
        for (int count = 1; count < most_iterations; ++count) {
            if (!(std::sqrt(dot(wrench, wrench)) > balanced * gross)) return count;
            Vector<n> move = solved(by_rigid_moves(step), wrench);
            const double size = std::sqrt(dot(move, move));
            if (!(size > accuracy && size < INFINITY)) return count;
            move = -std::copysign(std::min(1.0, smooth_range / size), dot(move, wrench)) * move;

            const double first = dot(move, wrench) / gross;
            double at = 0, low = 0, high = INFINITY;
            for (int tries = 0; tries < most_tries; ++tries) {
                const double next = high < INFINITY ? (low + high) / 2 : std::max(1.0, 2 * low);
                apply((next - std::exchange(at, next)) * move);
                gross = medium.measure(step, wrench.values).gross;
                const double slope = dot(move, wrench) / gross;
                if (!(std::abs(slope) > -flattened * first) || (slope < 0 && at * at * dot(move, move) > 1)) break;
                (slope < 0 ? low : high) = at;
            }
        }
        return most_iterations;
    }

    static Vector<B::turns> turn_of(const Vector<n>& move) {
        return Vector<B::turns>::read(move.values + B::dimensions);
    }

    // The move that follows this one, by Newton's backward differences for as long as they shrink.
    Vector<n> extrapolated(Vector<n> difference) {
        Vector<n> sum;
        double bound = INFINITY;
        for (Vector<n>& known : differences) {
            const double square = dot(difference, difference);
            bound = square < bound ? square : 0;
            if (bound > 0) sum += difference;
            const Vector<n> before = std::exchange(known, difference);
            difference = difference - before;
        }
        return sum;
    }

    // Each row of the wrench's Jacobian by the later pose's shift and turn.
    Matrix<n, n> by_rigid_moves(const Step<B>& step) {
        jacobian.clear();
        medium.linearise(step, jacobian);
        Matrix<n, n> rows;
        for (int r = 0; r < n; ++r) {
            const double* by_moves = &jacobian.rows[r * jacobian.width + jacobian.gap];
            std::copy_n(by_moves + body.centre, B::dimensions, rows[r].values);
            std::copy_n(body.by_turning(*step.poses[1], by_moves).values, B::turns, rows[r].values + B::dimensions);
            rows[r][r] += least_pivot;
        }
        return rows;
    }

    const B& body;
    const MediumOf<B>& medium;
    StepJacobian<B> jacobian;
    const double least_pivot;
    Vector<n> latest;               // the last step's move away from the nearest fit
    Vector<n> differences[orders];  // of such moves
};

}  // namespace

template <class B>
int lift(const MechanicsOf<B>& mechanics, double* poses, int steps) {
    if (mechanics.equations != B::dimensions + B::turns)
        throw std::invalid_argument("a lift needs a medium whose equations are the wrench");
    const B& body = mechanics.own_body();
    Lift<B> solver(mechanics);
    Pose<B> placed[2];
    Numbers scratch;
    int most = 0;
    body.place(poses, placed[0]);
    for (int k = 0; k < steps; ++k, poses += body.stored) {
        const Step<B> step = {body, {&placed[k % 2], &placed[(k + 1) % 2]}, poses, k, steps, scratch};
        most = std::max(most, solver.balance(step, poses + body.stored, placed[(k + 1) % 2]));
    }
    return most;
}

template int lift(const MechanicsOf<PlanarBody>&, double*, int);
template int lift(const MechanicsOf<SpatialBody>&, double*, int);

}  // namespace undula
