// A polyline in the plane, and the nearest point on it.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "../plane.hpp"

namespace undula {

struct Nearest {
    double squared = INFINITY;
    Vec away;  // from the track to the point
    double place = 0;
    bool at_corner = true;
};

class Track {
public:
    // Needs at least one point.
    explicit Track(const std::vector<Vec>& points) {
        double place = 0;
        for (size_t i = 0; i == 0 || i + 1 < points.size(); ++i) {
            const Vec vector = points[std::min(i + 1, points.size() - 1)] - points[i];
            const double length = std::sqrt(dot(vector, vector));
            pieces.push_back({points[i], length > 0 ? 1 / length * vector : Vec{}, length, place});
            place += length;
        }
    }

    struct Piece {
        Vec from, direction;
        double length, place;

        void approach(Vec point, Nearest& best) const {
            const double free = dot(point - from, direction), along = std::min(std::max(free, 0.0), length);
            const Vec away = point - from - along * direction;
            if (dot(away, away) < best.squared)
                best = {dot(away, away), away, place + along, along != free || length == 0};
        }
    };
    using Pieces = std::vector<Piece>;

    Pieces pieces;

    static Nearest nearest(const Pieces& among, Vec point) {
        Nearest best;
        for (const Piece& piece : among) piece.approach(point, best);
        return best;
    }

    // The stretch between two places. It is never empty.
    void cut(double begin, double end, Pieces& out) const {
        const auto after = [](double place, const Piece& piece) { return place < piece.place; };
        out.clear();
        for (auto piece = std::upper_bound(pieces.begin() + 1, pieces.end(), begin, after) - 1;
             piece != pieces.end() && (out.empty() || piece->place < end); ++piece) {
            const double skipped = std::clamp(begin - piece->place, 0.0, piece->length);
            const double kept = std::max(std::min(end - piece->place, piece->length) - skipped, 0.0);
            out.push_back({piece->from + skipped * piece->direction, piece->direction, kept, piece->place + skipped});
        }
    }

    // Each point's nearest place within `reach` of the one before, so that a crossing is no short cut.
    std::vector<double> follow(const std::vector<Vec>& points, double place, double reach) const {
        std::vector<double> places;
        Pieces stretch;
        for (Vec point : points) {
            cut(place - reach, place + reach, stretch);
            places.push_back(place = nearest(stretch, point).place);
        }
        return places;
    }
};

}  // namespace undula
