#include "sliding.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace undula {
namespace {

void smooth(Numbers& values) {
    double before = values[0];
    for (size_t k = 0; k + 1 < values.size(); ++k) before = std::exchange(values[k], (before + 2 * values[k] + values[k + 1]) / 4);
}

}  // namespace

void Sliding::split(const Program& program, const Numbers& coordinates, const Numbers& move) {
    const int steps = program.steps, size = program.body.size;
    Numbers speeds(steps + 1);
    shifts.assign(steps + 1, 0.0);
    for (int k = 1; k < steps; ++k)
        for (long i = long(k) * size; i < long(k) * size + program.body.edges; ++i) {
            const double velocity = (coordinates[i + size] - coordinates[i - size]) / 2;
            shifts[k] += velocity * move[i];
            speeds[k] += velocity * velocity;
        }
    for (int pass = 0; pass < 3; ++pass) smooth(shifts), smooth(speeds);

    // A pose whose shape is fixed or tied stays in its place in time, and its neighbours do not pass it.
    double room = 0;
    for (int k = 0; k <= steps; ++k) {
        room = k == 0 || k == steps || program.slots[long(k) * size] != free_slot ? 0 : room + 0.5;
        shifts[k] = std::clamp(shifts[k] / (speeds[k] + 1e-30), -room, room);
    }
    for (int k = steps; k >= 0; --k) {
        room = k == steps || program.slots[long(k) * size] != free_slot ? 0 : room + 0.5;
        shifts[k] = std::clamp(shifts[k], -room, room);
    }
}

void Sliding::apply(const Program& program, const Numbers& coordinates, const Numbers& move, double length, Numbers& out) {
    const int steps = program.steps, size = program.body.size;
    reshaped.resize(coordinates.size());
    for (int k = 0; k <= steps; ++k)
        for (long i = long(k) * size; i < (k + 1L) * size; ++i) {
            const double slid = shifts[k] == 0 ? 0 : shifts[k] * (coordinates[i + size] - coordinates[i - size]) / 2;
            reshaped[i] = coordinates[i] + length * (move[i] - slid);
        }

    out = reshaped;
    for (int k = 1; k < steps; ++k) {
        if (shifts[k] == 0) continue;
        const double place = k + length * shifts[k];
        const int step = std::clamp(int(place), 0, steps - 1);
        const double t = place - step, s = 1 - t;
        const double weights[] = {-t * s * s / 2, s + t * s * (1 - 1.5 * t), t + t * s * (1 - 1.5 * s), -t * t * s / 2};  // Catmull-Rom
        const double* poses[4];
        for (int node = 0; node < 4; ++node) poses[node] = &reshaped[long(std::clamp(step + node - 1, 0, steps)) * size];
        for (int i = 0; i < size; ++i)
            if (program.slots[long(k) * size + i] == free_slot)
                out[long(k) * size + i] = weights[0] * poses[0][i] + weights[1] * poses[1][i] + weights[2] * poses[2][i] + weights[3] * poses[3][i];
    }
}

}  // namespace undula
