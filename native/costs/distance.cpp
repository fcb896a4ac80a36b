// Limits on the distance from the body to a track: a least one for obstacles, and a most for a path.
#include "costs.hpp"

namespace undula {
namespace {

// `Limit::each_near` visits the samples that cost anything, with their excess. It grows as sign · distance.
template <class Limit, int sign>
struct DistanceLimit : Cost {
    DistanceLimit(Hinge given, Samples points) : hinge(given), samples(std::move(points)) {}

    Hinge hinge;
    Samples samples;

    void measure(const Step& step, Toll& toll) const override {
        static_cast<const Limit*>(this)->each_near(
            step, [&](const Sample&, const Nearest&, double g) { hinge.charge(g, toll); });
    }

    void add(const Step& step, Weights weights, StepModel& model) const override {
        if (weights.energy == 0) return;
        static_cast<const Limit*>(this)->each_near(step, [&](const Sample& sample, const Nearest& nearest, double g) {
            const double distance = std::sqrt(nearest.squared) + 1e-12, push = sign * weights.energy * hinge.slope(g);
            const Vec out = 1 / distance * nearest.away, slope = push * out;
            const Mat curvature = weights.energy * hinge.curvature(g) * outer(out, out) +
                                  (nearest.at_corner ? push / distance : 0) * outer(left(out), left(out));

            const Edge& edge = step.edge(1, sample.edge);
            const Mat tau = sample.offset * edge.vector_jacobian();
            EdgeModel& local = model.edges[sample.edge];
            local.slope.place[1] += slope;
            local.slope.shape[1] += transposed(tau) * slope;
            local.curvature.place[1][1] += curvature;
            local.curvature.mixed[1][1] += curvature * tau;
            local.curvature.shape[1][1] +=
                transposed(tau) * curvature * tau + curvature_of_vector(edge.vector(), sample.offset * slope);
        });
    }
};

struct Box {
    Vec low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};

    Box& cover(Vec point, double radius) {
        low = {std::min(low.x, point.x - radius), std::min(low.y, point.y - radius)};
        high = {std::max(high.x, point.x + radius), std::max(high.y, point.y + radius)};
        return *this;
    }
    Box& cover(const Track::Piece& piece, double radius) {
        return cover(piece.from, radius).cover(piece.from + piece.length * piece.direction, radius);
    }
    bool meets(const Box& other) const {
        return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y && other.low.y <= high.y;
    }
};

struct Avoidance : DistanceLimit<Avoidance, -1> {
    Avoidance(Hinge given, Samples points, std::vector<Obstacle> all)
        : DistanceLimit(given, std::move(points)), obstacles(std::move(all)) {
        for (const Obstacle& obstacle : obstacles) {
            Box& box = boxes.emplace_back();
            for (const Track::Piece& piece : obstacle.track.pieces) box.cover(piece, obstacle.radius);
        }
        for (const Sample& sample : samples) reach = std::max(reach, sample.radius + hinge.margin);
    }

    std::vector<Obstacle> obstacles;
    std::vector<Box> boxes;
    double reach = 0;

    bool suits(const Body& body, int) const override { return lie_on(samples, body); }

    template <class Visit>
    void each_near(const Step& step, Visit visit) const {
        const Pose& pose = *step.poses[1];
        Box around;
        for (const Edge& edge : pose.edges) around.cover(pose.centre + edge.offset, edge.length / 2 + reach);
        Track::Pieces near;
        for (size_t o = 0; o < obstacles.size(); ++o) {
            if (!boxes[o].meets(around)) continue;
            near.clear();
            for (const Track::Piece& piece : obstacles[o].track.pieces)
                if (Box().cover(piece, obstacles[o].radius).meets(around)) near.push_back(piece);
            for (const Sample& sample : samples) {
                const Vec point = pose.centre + sample.from_centre(step);
                if (!Box().cover(point, reach).meets(boxes[o])) continue;
                const Nearest nearest = Track::nearest(near, point);
                const double g = obstacles[o].radius + sample.radius - std::sqrt(nearest.squared);
                if (hinge.acts(g)) visit(sample, nearest, g);
            }
        }
    }
};

struct Corridor : DistanceLimit<Corridor, 1> {
    Corridor(Hinge given, Samples points, Track track, double most, Numbers places)
        : DistanceLimit(given, std::move(points)), path(std::move(track)), width(most), stretches(std::move(places)) {}

    Track path;
    double width;
    Numbers stretches;

    bool suits(const Body& body, int steps) const override {
        return lie_on(samples, body) && int(stretches.size()) == 2 * (steps + 1);
    }

    template <class Visit>
    void each_near(const Step& step, Visit visit) const {
        Track::Pieces stretch;
        path.cut(stretches[2 * step.index + 2], stretches[2 * step.index + 3], stretch);
        for (const Sample& sample : samples) {
            const Nearest nearest = Track::nearest(stretch, step.poses[1]->centre + sample.from_centre(step));
            if (const double g = std::sqrt(nearest.squared) - width; hinge.acts(g)) visit(sample, nearest, g);
        }
    }
};

}  // namespace

std::shared_ptr<Cost> avoidance(Hinge hinge, Samples samples, std::vector<Obstacle> obstacles) {
    return std::make_shared<Avoidance>(hinge, std::move(samples), std::move(obstacles));
}

std::shared_ptr<Cost> corridor(Hinge hinge, Samples samples, Track path, double width, Numbers stretches) {
    return std::make_shared<Corridor>(hinge, std::move(samples), std::move(path), width, std::move(stretches));
}

}  // namespace undula
