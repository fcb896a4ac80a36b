// A body's coordinates and material, in the plane or in space. It knows nothing of the medium around it.
//
// A pose is stored as its edges' turns, the log lengths of its elastic edges, and its centre. A move has the same three
// parts, and all derivatives are by moves. The turns come part by part, each part with a number for every edge.
// The centre weighs the edges by their rest lengths, which keeps the points linear in the edge vectors.
#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "math/edge_derivatives.hpp"
#include "math/symmetric.hpp"
#include "math/tree.hpp"

namespace undula {

using Numbers = std::vector<double>;

enum class Scheme { segment, paper };

// One value for each edge, and `bend` for each joint.
struct Material {
    Numbers rest, strain;
    std::vector<bool> rigid;
    Numbers bend;
    Scheme scheme;
};

class Body : public Material {
public:
    virtual ~Body() = default;

    int edges;
    int turning;               // entries of a move that turn edges
    int centre;                // where a move's shift of the centre begins
    int size, stored;          // entries in a move, and in a pose
    std::vector<int> stretch;  // each edge's entry for its log length in a move, or -1 if it is rigid
    std::vector<int> hinges;   // the edges that store their turn from their parent's, in order
    bool is_chain = true;      // each edge begins where the one before it ends, and is in line with it at rest

    bool is_elastic() const { return centre > turning; }

    // Each takes `count` poses in a row. `to` may be `from`.
    virtual void move(const double* from, const double* moves, double length, int count, double* to) const = 0;
    virtual void difference(const double* from, const double* to, int count, double* moves) const = 0;

protected:
    Body(Material material, int dimensions, int turns, int stored_turns);
};

}  // namespace undula
