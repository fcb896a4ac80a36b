#include "sliding.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace undula {
namespace {

bool is_periodic(const Program& program) {
    return program.slots[0] >= 0 && program.slots[long(program.steps) * program.body.size] == program.slots[0];
}

void smooth(Numbers& values, bool periodic) {
    const size_t last = values.size() - 1;
    double before = values[periodic ? last - 1 : 0];
    for (size_t k = 0; k < last; ++k) {
        const double after = periodic && k + 1 == last ? values[0] : values[k + 1];
        before = std::exchange(values[k], (before + 2 * values[k] + after) / 4);
    }
    if (periodic) values[last] = values[0];
}

// Poses with two more at each end, where the cycle is carried on. Only a periodic motion slides onto them.
constexpr int spare = 2;

void extend(const Program& program, Numbers& poses) {
    const long size = program.body.size, cycle = program.steps * size, first = spare * size;
    for (long i = first - 1; i >= 0; --i) {
        const double drift = poses[first + cycle + i % size] - poses[first + i % size];
        poses[i] = poses[i + cycle] - drift;
    }
    for (long i = first + cycle + size; i < long(poses.size()); ++i)
        poses[i] = poses[i - cycle] + poses[first + cycle + i % size] - poses[first + i % size];
}

}  // namespace

void Sliding::split(const Program& program, const Numbers& coordinates, const Numbers& move) {
    const int steps = program.steps, size = program.body.size;
    reshaped.resize(coordinates.size() + 2 * spare * size);
    std::copy(coordinates.begin(), coordinates.end(), &reshaped[spare * size]);
    extend(program, reshaped);
    velocities.resize(coordinates.size());
    for (size_t i = 0; i < velocities.size(); ++i)
        velocities[i] = (reshaped[i + (spare + 1) * size] - reshaped[i + (spare - 1) * size]) / 2;

    Numbers speeds(steps + 1);
    shifts.assign(steps + 1, 0.0);
    for (int k = 0; k <= steps; ++k)
        for (long i = long(k) * size; i < long(k) * size + program.body.edges; ++i) {
            shifts[k] += velocities[i] * move[i];
            speeds[k] += velocities[i] * velocities[i];
        }
    const bool periodic = is_periodic(program);
    for (int pass = 0; pass < 3; ++pass) smooth(shifts, periodic), smooth(speeds, periodic);
    for (int k = 0; k <= steps; ++k) shifts[k] /= speeds[k] + 1e-30;

    // A pose whose shape is held stays in its place in time, and its neighbours do not pass it.
    for (int direction : {1, -1}) {
        double room = 0;
        for (int k = direction > 0 ? 0 : steps; 0 <= k && k <= steps; k += direction) {
            if (k == 0 || k == steps) room = periodic ? spare - 1 : 0;
            else room = program.slots[long(k) * size] == free_slot ? room + 0.5 : 0;
            shifts[k] = std::clamp(shifts[k], -room, room);
        }
    }
}

void Sliding::apply(const Program& program, const Numbers& coordinates, const Numbers& move, double length,
                    Numbers& out) {
    const int steps = program.steps, size = program.body.size;
    for (int k = 0; k <= steps; ++k)
        for (long i = long(k) * size; i < (k + 1L) * size; ++i)
            reshaped[spare * size + i] = coordinates[i] + length * (move[i] - shifts[k] * velocities[i]);
    extend(program, reshaped);

    out.resize(coordinates.size());
    for (int k = 0; k <= steps; ++k) {
        const double place = k + length * shifts[k];
        const int step = int(std::floor(std::fmin(std::fmax(place, 1 - spare), steps + spare - 2)));
        const double t = place - step, s = 1 - t;
        const double weights[] = {-t * s * s / 2, s + t * s * (1 - 1.5 * t), t + t * s * (1 - 1.5 * s),
                                  -t * t * s / 2};  // Catmull-Rom
        const double* from = &reshaped[long(spare + step - 1) * size];
        for (long i = long(k) * size; i < (k + 1L) * size; ++i, ++from)
            out[i] = program.slots[i] == fixed_slot ? coordinates[i]
                                                    : weights[0] * from[0] + weights[1] * from[size] +
                                                          weights[2] * from[2 * size] + weights[3] * from[3 * size];
    }
    // Rounding must not loosen the ties of the last pose to the first.
    for (long i = 0, last = long(steps) * size; i < size; ++i)
        if (program.slots[i] >= 0 && program.slots[last + i] == program.slots[i])
            out[last + i] = coordinates[last + i] + (out[i] - coordinates[i]);
}

}  // namespace undula
