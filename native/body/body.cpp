#include "body/body.hpp"

#include <stdexcept>

namespace undula {

Body::Body(Material material, int dimensions, int turns, int stored_turns)
    : Material(std::move(material)), edges(int(rest.size())), turning(turns * edges), centre(turning) {
    for (size_t count : {strain.size(), rigid.size(), bend.size() + 1})
        if (count != rest.size()) throw std::invalid_argument("a body needs one value for each edge or joint");

    for (int e = 0; e < edges; ++e) stretch.push_back(rigid[e] ? -1 : centre++);
    size = centre + dimensions;
    stored = size + (stored_turns - turns) * edges;
}

}  // namespace undula
