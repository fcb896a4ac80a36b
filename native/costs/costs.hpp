// The costs there are. Those of a pose are charged to the step that ends in it.
#pragma once

#include "../cost.hpp"
#include "track.hpp"

namespace undula {

// A point of the body, `offset` edge lengths behind the edge's midpoint and `along` body lengths behind the head.
struct Sample {
    int edge;
    double offset, along, radius;

    Vec from_centre(const Step& step) const { return step.edge(1, edge).offset + offset * step.edge(1, edge).vector(); }
};

using Samples = std::vector<Sample>;

inline bool lie_on(const Samples& samples, const Body& body) {
    return std::all_of(samples.begin(), samples.end(),
                       [&](const Sample& s) { return 0 <= s.edge && s.edge < body.edges; });
}

// All within `radius` of a track, which may be one point.
struct Obstacle {
    Track track;
    double radius;
};

// The excess is the mean slide towards the tail in one step.
std::shared_ptr<Cost> head_first(Hinge hinge);
// The excess is a joint's curvature over the most, less 1.
std::shared_ptr<Cost> bend_limit(Hinge hinge, double most);
// The excess is the overlap of two samples that are more than twice their radii apart along the body.
std::shared_ptr<Cost> self_contact(Hinge hinge, Samples samples);
// The excess is the overlap of a sample and an obstacle.
std::shared_ptr<Cost> avoidance(Hinge hinge, Samples samples, std::vector<Obstacle> obstacles);
// The excess is how much farther than `width` a sample is from the pose's own stretch of the path, given by two places.
std::shared_ptr<Cost> corridor(Hinge hinge, Samples samples, Track path, double width, Numbers stretches);
// xᵀ·matrix·x, with x the change of the edges' angles and then their mean. Turning the pose must not change it.
std::shared_ptr<Cost> angle_form(Numbers matrix);
// weights[step] · (|a|² − 1)², where the two numbers a are `parts` (2, edges) times the edges' angles
std::shared_ptr<Cost> wave_size(Numbers weights, Numbers parts);
// weights[step] · |the change of the edges' angles − changes[step]|²
std::shared_ptr<Cost> glide(Numbers weights, Numbers changes);

}  // namespace undula
